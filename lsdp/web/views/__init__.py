"""A view reads the request, calls one action, and picks a template."""
