"""Containers of cells in rows and columns. Each gives a list of sheets, and ``sheet_table`` makes the table."""
