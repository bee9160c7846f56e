"""Checks records against the model as they are stored, and notes their IDs, links and problems."""
