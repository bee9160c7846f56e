"""Writing records: drafts, the edits that the model allows, checks, merging and saving."""
