"""Creating a station, customising it, and changing its DTD."""
