"""MILE: bilingual correspondences, with transfer conditions, over two monolingual stations."""
