"""A file that is sized row by row."""
