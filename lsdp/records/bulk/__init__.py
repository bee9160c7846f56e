"""Bulk edit: one operation on all that a query finds, as one change that can be undone."""
