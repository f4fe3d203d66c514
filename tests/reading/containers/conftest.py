from typing import NamedTuple

import pytest

from trunking._reading.containers import layout, opening
from trunking._reading.file_options import FileOptions
from trunking._rows import blocks

KNOWN = {"load", "gos", "start", "duration"}
EXPECTATION = layout.Expectation(lambda row: sum(cell.strip().lower() in KNOWN for cell in row))


class Read(NamedTuple):
    headings: list
    rows: list
    tags: list
    lines: list
    problems: list
    notes: str


@pytest.fixture
def read(tmp_path):
    """Everything that a container gives for some bytes, text or a frame."""

    def whole(source, expectation=EXPECTATION, **options):
        if isinstance(source, str | bytes):
            (tmp_path / "in").write_bytes(source.encode() if isinstance(source, str) else source)
            source = tmp_path / "in"
        with opening.open_table(source, FileOptions(**options), expectation) as table:
            found = [row for block in table.blocks() for row in block.iter_rows(named=True)]
            places = range(len(table.headings))
            return Read(
                table.headings,
                [[row[blocks.cell(j)] or None for j in places] for row in found],
                [[row.get(blocks.tag(j)) for j in places] for row in found],
                [row["line"] for row in found],
                [row["problem"] for row in found],
                "\n".join(table.notes),
            )

    return whole
