"""An opened input table: its headings, and its rows in blocks as often as they are asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl

from trunking._quantities import units
from trunking._reading.containers import footer, layout
from trunking._reading.file_options import FileOptions
from trunking._rows import blocks, limits
from trunking._rows.dialect import Dialect

Progress = Callable[[str, float], None]
Reader = Callable[[], Iterator[tuple[pl.DataFrame, float]]]


@dataclass
class Table:
    """``read`` gives raw blocks, each with the share of the file done.

    ``dialect`` is None for all but delimited text. ``header_row`` is 0 where the headings are the names of
    fields, and so on no row. ``locate`` names a row's place, if that is not a line or a row of ``name``.
    """

    name: str
    container: str
    header: layout.Header
    header_row: int
    read: Reader
    sample: list[layout.Row]
    dialect: Dialect | None
    notes: list[str] = field(default_factory=list)
    has_footer: bool = True
    locate: Callable[[int], str] | None = None
    sheets: Sequence[str] = ()  # unless one was named: this one, then the others, hidden ones too
    rival_sheets: Sequence[str] = ()

    def __post_init__(self) -> None:
        check_width(self.name, len(self.headings))

    @property
    def headings(self) -> list[str]:
        return self.header.names

    def place(self, line: int, column: int | None = None) -> str:
        where = (
            self.locate(line) if self.locate else f"{self.name}, {'line' if self.dialect else 'row'} {line}"
        )
        return where if column is None else f"{where}, {self.header.label(column)}"

    def blocks(self, progress: Progress | None = None, stage: str = "") -> Iterator[pl.DataFrame]:
        """The data rows, without blank rows and the footer. Skipped footer rows are added to ``notes``."""
        held: pl.DataFrame | None = None
        for block, done in self.read():
            if held is not None and (len(block) > footer.ROWS or not self.has_footer):
                if len(held):
                    yield held
                held = None
            held = block if held is None else pl.concat([held, block])
            if progress:
                progress(stage, done)
        if held is not None and len(held := self._without_footer(held) if self.has_footer else held):
            yield held

    def _without_footer(self, block: pl.DataFrame) -> pl.DataFrame:
        tail = block.tail(2000)
        rows = blocks.text_rows(tail, len(self.headings))
        lines = tail["line"].to_list()
        count = footer.count(rows, lines)
        for row, line in list(zip(rows, lines, strict=True))[len(rows) - count :]:
            text = units.quoted(", ".join(layout.filled(row)))
            if (note := f"{self.place(line)}: skipped {text} as a total or footer.") not in self.notes:
                self.notes.append(note)
        return block.head(len(block) - count)


def of_records(
    name: str,
    container: str,
    headings: list[str],
    read: Reader,
    first_rows: pl.DataFrame,
    expectation: layout.Expectation,
) -> Table:
    """A table whose fields have names, so that no row is a title, a header or a footer."""
    if not headings:
        raise ValueError(f"{name} is empty. It needs at least one column and one row")
    header = layout.Header(headings, 0, 1, (len(headings) > 1, expectation.score(headings), 1))
    sample: list[layout.Row] = list(blocks.text_rows(first_rows.head(layout.HEAD_ROWS), len(headings)))
    return Table(name, container, header, 0, read, sample, None, has_footer=False)


def check_width(name: str, width: int) -> None:
    if width > limits.COLUMNS:
        raise ValueError(
            f"{name} has {width:,} columns, past the limit of {limits.COLUMNS:,}. "
            "Export fewer columns, with one group a row"
        )


def refuse_options(name: str, what: str, options: FileOptions, *useless: str) -> None:
    for option in useless:
        if getattr(options, option) is not None:
            raise ValueError(
                f"{name} is {what}, so --{option.replace('_', '-')} would be ignored. Leave it out"
            )
