"""The forms of the site, other than those of the editor, which come from the model."""
