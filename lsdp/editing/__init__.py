"""What people do to a station, free of HTTP: create, load, dump and customise."""
