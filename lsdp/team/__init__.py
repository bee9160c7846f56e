"""Working together: roles, the state of each record, comments, and who is doing what."""
