"""Dumping a station, or part of it. `dump.py` is the way in; the other files write the core's own formats."""
