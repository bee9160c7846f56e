"""Reads, writes and reasons about XML and SGML document type definitions."""
