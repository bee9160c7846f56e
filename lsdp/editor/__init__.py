"""A draft as a form, and the posted form back into the draft."""
