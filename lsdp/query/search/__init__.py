"""The alphabetical list, and searching it."""
