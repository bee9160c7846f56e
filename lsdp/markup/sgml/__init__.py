"""Reads SGML documents, whose tags may be shortened or left out."""
