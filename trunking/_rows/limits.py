"""The sizes past which a file or a table is refused. Each is above what users bring."""

# Excel's own limits.
SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
SHEET_CELL_LENGTH = 32_767

TABLE_CELLS = 20_000_000

# An input file. A row this long is nearly always a quote that was never closed, or not a table at all.
ROW_BYTES = 2**20
COLUMNS = SHEET_COLUMNS
# A sheet is held whole. Its size is its filled rows times its filled columns.
WORKBOOK_BYTES = 2**30
WORKBOOK_CELLS = 50_000_000

# The files in folders and zips, in one run.
FILES = 200_000
# What one zip or gzip file unpacks to. It passes through the temporary folder.
UNPACKED_BYTES = 2**35
# A packed file may unpack to this many times its size, through all its layers. A very repetitive export
# packs 100 to 1, and one repeated byte 1,000 to 1.
EXPANSION = 250
# Any file may unpack to this much.
ANY_EXPANSION_BYTES = 2**28
# A zip may hold zips, but those may not.
ZIP_DEPTH = 2
# Objects within objects, in JSON, Parquet or a data frame.
NESTING = 32
# JSON streams, but one value is held whole: a record, or an object that wraps the list of them.
JSON_VALUE_BYTES = 2**28
# More distinct fields than this are nearly always ids used as keys.
JSON_FIELDS = 2_000
# A few bytes of Parquet can stand for any number of rows.
PARQUET_CELLS = 2_000_000_000
# The tables in a web page.
PAGE_TABLES = 2_000
