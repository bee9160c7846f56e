"""Reads XML documents with expat. docs/architecture.md says why not with libxml2."""
