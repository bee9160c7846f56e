"""A record being changed in memory: the edits that its model allows, checks, and merging."""
