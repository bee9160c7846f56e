"""PanLex: who says that which expressions, in which language varieties, share a meaning."""
