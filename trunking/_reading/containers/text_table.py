"""An opened input table: its headings, and its rows in blocks as often as they are asked for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import polars as pl

from trunking._quantities import units
from trunking._reading.containers import footer, layout
from trunking._reading.reading import Reading
from trunking._rows import blocks, limits
from trunking._rows.dialect import Dialect

Progress = Callable[[str, float], None]


@dataclass
class Table:
    """``read`` gives raw blocks, each with the share of the file done. ``dialect`` is None for a workbook."""

    name: str
    container: str
    header: layout.Header
    header_row: int
    read: Callable[[], Iterator[tuple[pl.DataFrame, float]]]
    sample: list[layout.Row]
    dialect: Dialect | None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if len(self.headings) > limits.COLUMNS:
            raise ValueError(
                f"{self.name} has {len(self.headings):,} columns, past the limit of {limits.COLUMNS:,}. "
                "Export fewer columns, with one group a row"
            )

    @property
    def headings(self) -> list[str]:
        return self.header.names

    def reading(self) -> Reading:
        """What is known before any column has a role."""
        return Reading(
            self.name, self.container, None if self.header.is_absent else self.header_row, self.headings
        )

    def place(self, line: int, column: int | None = None) -> str:
        where = f"{self.name}, {'line' if self.dialect else 'row'} {line}"
        return where if column is None else f"{where}, {self.column(column)}"

    def column(self, index: int) -> str:
        heading = self.headings[index].strip()
        unique = heading and [name.strip() for name in self.headings].count(heading) == 1
        return f"column {units.quoted(heading)}" if unique else f"column {index + 1}"

    def blocks(self, progress: Progress | None = None, stage: str = "") -> Iterator[pl.DataFrame]:
        """The data rows, without blank rows and the footer. Skipped footer rows are added to ``notes``."""
        held: pl.DataFrame | None = None
        for block, done in self.read():
            if held is not None and len(block) > footer.ROWS:
                yield held
                held = None
            held = block if held is None else pl.concat([held, block])
            if progress:
                progress(stage, done)
        if held is not None and len(held := self._without_footer(held)):
            yield held

    def _without_footer(self, block: pl.DataFrame) -> pl.DataFrame:
        tail = block.tail(2000)
        rows = tail.select(map(blocks.cell, range(len(self.headings)))).fill_null("").rows()
        lines = tail["line"].to_list()
        count = footer.count(rows, lines)
        for row, line in list(zip(rows, lines, strict=True))[len(rows) - count :]:
            text = units.quoted(", ".join(layout.filled(row)))
            if (note := f"{self.place(line)}: skipped {text} as a total or footer.") not in self.notes:
                self.notes.append(note)
        return block.head(len(block) - count)
