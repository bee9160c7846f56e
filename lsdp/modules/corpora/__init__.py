"""Evidence from corpora of any kind: the concordance, and its link to a dictionary."""
