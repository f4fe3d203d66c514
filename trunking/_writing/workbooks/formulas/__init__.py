"""Erlang B and C as spreadsheet formulas: one source, for cells and for named functions."""
