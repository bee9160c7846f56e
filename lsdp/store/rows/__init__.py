"""Turns element trees into table rows, and back."""
