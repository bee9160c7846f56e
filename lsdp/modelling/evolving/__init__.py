"""Changes the DTD of a station that is in use: a proposal, a plan in words, and then the change."""
