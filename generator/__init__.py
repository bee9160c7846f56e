"""From a DTD to tables: the parser, the mapping, Django models, migrations and SQL scripts."""
