"""Adds, replaces and removes records and documents, with all that is derived from them."""
