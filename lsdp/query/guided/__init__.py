"""Guided queries: what they are, how they are written and worded, and how the database answers them."""
