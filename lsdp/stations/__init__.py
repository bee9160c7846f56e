"""The catalogue of a site: its stations, their members, and the jobs that work on them."""
