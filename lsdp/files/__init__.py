"""The files that users hand in: folders, zips, encodings and size limits."""
