"""Calls or counters to each group's busy hour."""
