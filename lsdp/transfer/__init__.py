"""Load, dump, backup and restore."""
