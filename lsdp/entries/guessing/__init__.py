"""Guesses a customisation (records, headwords, glosses and styles) from a DTD and a sample of the data."""
