"""What is wrong in a station, free of HTTP."""
