"""Spreadsheets in and out: columns are paths in a record, and the rows of one headword are its senses."""
