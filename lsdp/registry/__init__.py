"""The installed modules and file formats, and the types that they share with the core."""
