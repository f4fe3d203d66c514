"""Bytes to typed columns, and a Reading that says what they mean."""
