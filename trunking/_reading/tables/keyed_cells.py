"""Turn a log whose cells are like StartTime='...' into a table whose headings are the keys."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from trunking._reading.containers import layout
from trunking._reading.containers.text_table import Table
from trunking._reading.values import shapes
from trunking._rows import blocks

_BETWEEN = "\x1f"


def names(rows: Sequence[layout.Row]) -> list[str] | None:
    """If most cells have keys: numbers for the columns, with room for longer rows further down."""
    cells = [cell for row in rows[:20] for cell in layout.filled(row)]
    keyed = sum(bool(shapes.KEYED.match(cell)) for cell in cells)
    if 2 * keyed <= len(cells) or keyed <= len(rows[:20]):
        return None
    return [f"column {n + 1}" for n in range(2 * max(map(len, rows)))]


def by_key(table: Table) -> Table:
    """The cells before a row's first key keep their places. The keys may differ from row to row."""
    if not (table.header.is_absent and table.dialect and names(table.sample)):
        return table
    matches = [list(map(shapes.KEYED.match, row)) for row in table.sample]
    keys = list(dict.fromkeys(match[1] for row in matches for match in row if match))
    plain = min(next(i for i, match in enumerate(row) if match) for row in matches if any(row))
    width, delimiter = len(table.headings), table.dialect.delimiter
    headings = [*table.headings[:plain], *keys]

    def keyed(block: pl.DataFrame) -> pl.DataFrame:
        row = pl.concat_str(map(blocks.cell, range(width)), separator=_BETWEEN, ignore_nulls=True)
        values = (_value(key, delimiter).alias(blocks.cell(i)) for i, key in enumerate(keys, plain))
        return block.with_columns(row=row).select(*map(blocks.cell, range(plain)), *values, "line", "problem")

    def read() -> Iterator[tuple[pl.DataFrame, float]]:
        return ((keyed(block), done) for block, done in table.read())

    first = keyed(blocks.from_rows(table.sample, width, range(len(table.sample))))
    return replace(
        table,
        header=layout.Header(headings, 0, 1, table.header.merit),
        header_row=0,
        read=read,
        sample=list(blocks.text_rows(first, len(headings))),
    )


def _value(key: str, delimiter: str) -> pl.Expr:
    """One in quotes may hold the delimiter, and so have been split."""
    end = rf"\s*(?:{_BETWEEN}|$)"
    pattern = rf"""(?:^|{_BETWEEN})\s*{re.escape(key)}=('.*?'|".*?"|[^{_BETWEEN}]*){end}"""
    value = pl.col("row").str.extract(pattern).str.replace(r"""^'(.*)'$|^"(.*)"$""", "${1}${2}")
    return value.str.replace_all(_BETWEEN, delimiter, literal=True).replace("", None)
