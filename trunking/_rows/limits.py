"""The sizes past which a file or a table is refused. Each is above what users bring."""

# Excel's own limits.
SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
SHEET_CELL_LENGTH = 32_767

TABLE_CELLS = 20_000_000

# An input file. A row this long is nearly always a quote that was never closed, or not a table at all.
ROW_BYTES = 2**20
COLUMNS = SHEET_COLUMNS
# A workbook is read whole, as a rectangle from A1 to its last filled cell.
WORKBOOK_BYTES = 2**30
WORKBOOK_CELLS = 50_000_000

# The files in folders and zips, in one run.
FILES = 200_000
# What one zip or gzip file unpacks to. It passes through the temporary folder.
UNPACKED_BYTES = 2**35
# A zip may hold zips, but those may not.
ZIP_DEPTH = 2
# Objects within objects, in JSON, Parquet or a data frame.
NESTING = 32
