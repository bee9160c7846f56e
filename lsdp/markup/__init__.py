"""Element trees, and reading and writing them as XML and SGML."""
