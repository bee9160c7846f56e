"""What is derived from the data for quick answers, and can be rebuilt."""
