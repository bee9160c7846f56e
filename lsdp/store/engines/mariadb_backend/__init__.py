"""Django's MySQL backend, for a cluster as well as for one server."""
