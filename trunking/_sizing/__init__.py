"""A typed question to a typed answer. Nothing here knows a file."""
