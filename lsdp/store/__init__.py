"""Between trees of elements and the rows of a station's database."""
