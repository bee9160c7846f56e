"""Reads whole documents, and samples of records, out of a station."""
