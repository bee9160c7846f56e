"""Moves the data of a station to another DTD."""
