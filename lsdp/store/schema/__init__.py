"""Creates a station's tables, and changes them: for a new model, a new release, or a restored backup."""
