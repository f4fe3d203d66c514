"""Results in words, and as delimited text."""
