"""Readers and writers of file formats other than XML and SGML, and the files that they write. They use no database.

The formats that `load` and `dump` offer are listed in `lsdp.registry.formats`.
"""
