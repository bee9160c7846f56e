"""Corpora in the Salt model."""
