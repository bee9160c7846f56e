"""Keeps alive one path that is stored in the task queue. Nothing else belongs here."""
