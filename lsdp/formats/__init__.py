"""Between the bytes of files and trees of elements."""
