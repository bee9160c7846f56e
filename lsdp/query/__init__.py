"""Reads a station: lists, search, guided queries and the model browser. It knows nothing of HTTP."""
