"""Queueing and running long work."""
