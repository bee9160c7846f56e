"""The pages of MILE."""
