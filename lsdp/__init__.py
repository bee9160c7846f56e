"""The LSDP site: a Django project that holds many lexicographic stations."""
