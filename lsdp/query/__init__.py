"""What people ask of a station, free of HTTP."""
