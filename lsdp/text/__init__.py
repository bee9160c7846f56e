"""Text in any script: folding, collation, word breaks and patterns."""
