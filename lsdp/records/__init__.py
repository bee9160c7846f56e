"""Saving, deleting and restoring records, singly or in bulk."""
