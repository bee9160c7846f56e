"""The one dialect of regular expressions, which docs/patterns.md describes."""
