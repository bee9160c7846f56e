"""The revisions of records, and how old ones are read under a newer DTD."""
