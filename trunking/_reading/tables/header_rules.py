"""What a header looks like to us: how well a row names our roles, and the formats that have none."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from trunking._quantities.catalogue import QUANTITIES
from trunking._reading.containers import layout
from trunking._reading.containers.text_table import Table
from trunking._reading.evidence import headings
from trunking._reading.file_options import FileOptions
from trunking._reading.formats import vendors
from trunking._reading.tables import keyed_cells
from trunking._rows import blocks

_ROLES = (
    *QUANTITIES,
    "model",
    "start",
    "date",
    "time",
    "end",
    "duration",
    "active",
    "usage",
    "total_hold",
    "channel",
)
_WIDEST = 300
# A figure, with or without a unit, or cells that the wrong delimiter has left joined.
_NO_HEADING = re.compile(
    r'^\s*[-+]?[\d.,]+(?:\s*[A-Za-z]+\s*$|\s*$|[-/:][\d])|"[,;|\t]"|[,;|\t][\d.]+(?:[,;|\t]|$)'
)


def expectation(options: FileOptions) -> layout.Expectation:
    named = {headings.key(part) for wanted in options.columns.values() for part in str(wanted).split("+")}
    named = {key for key in named if key and not key.isdecimal()}
    only = vendors.named(options.format) if options.format else None

    def score(row: layout.Row) -> int:
        cells = tuple(cell for cell in row[:_WIDEST] if cell and not _NO_HEADING.search(cell))
        return _naming(cells) + headings.EXACT * len(
            named.intersection(map(headings.key, cells)) if named else ()
        )

    def headerless(rows: Sequence[layout.Row]) -> list[str] | None:
        found = vendors.by_fields(rows, only)
        return found[1] if found else keyed_cells.names(rows)

    return layout.Expectation(score, headerless)


def without_banner(table: Table) -> Table:
    """In a file of hardly any records, a switch's opening line looks like a header. The sample has them all."""
    if table.header.is_absent or len(table.sample) >= layout.HEAD_ROWS // 2:
        return table
    lines = enumerate([table.headings, *table.sample], table.header_row)
    rows = {line: row for line, row in lines if layout.filled(row)}
    for form in vendors.formats().values():
        if form.is_banner(table.headings) and (names := form.names_for(list(rows.values()))):
            break
    else:
        return table
    block = blocks.from_rows(list(rows.values()), len(names), list(rows))
    header = layout.Header(names, 0, 0, table.header.merit)
    return replace(table, header=header, read=lambda: iter([(block, 1.0)]), sample=list(rows.values()))


@lru_cache(maxsize=256)  # a switch writes thousands of files with one header
def _naming(cells: tuple[str, ...]) -> int:
    closest = (max((headings.closeness(cell, name) for cell in cells), default=0) for name in _ROLES)
    return sum(min(rank, headings.EXACT) for rank in closest)
