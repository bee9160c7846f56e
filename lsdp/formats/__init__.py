"""Readers and writers of file formats other than XML and SGML. They use no database."""
