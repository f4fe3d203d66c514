"""Counters and call records, from any number of files to arrays."""
