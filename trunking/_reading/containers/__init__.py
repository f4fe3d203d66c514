"""Bytes to a table of text cells. Nothing here knows what a column means."""
