"""What a DTD cannot say: records, headwords, labels, value types and reference targets."""
