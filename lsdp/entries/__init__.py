"""What a tree means as a dictionary entry. It uses no database."""
