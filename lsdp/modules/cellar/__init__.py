"""CELLAR: stations that are described by classes, and not by a DTD."""
