"""A job's result rows on their way out. Batch and busy hour share it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import polars as pl

from trunking._measuring.hours import BusyHours
from trunking._rows import limits
from trunking._rows.dialect import Dialect, StrPath
from trunking._writing import output, results_csv
from trunking._writing.totals import Sections


@dataclass
class Report:
    """Each of ``frames`` has a column for each heading first. ``sections`` is called once they have been read."""

    title: str
    headings: list[str]
    frames: Iterable[pl.DataFrame]
    dialect: Dialect
    sections: Callable[[], Sections]
    # The frames' columns that hold the user's own text, and the decimal mark of those read as quantities.
    passed_through: list[str] = field(default_factory=list)
    marks: Mapping[str, str] = field(default_factory=dict)
    is_from_text: bool = True
    # For a busy hour: the measurement, and each group's name.
    busy: BusyHours | None = None
    group_names: list[str] = field(default_factory=list)

    def shown(self) -> Iterator[pl.DataFrame]:
        return (frame[:, : len(self.headings)] for frame in self.frames)

    def piped(self, *, escape: bool = False) -> Iterator[bytes]:
        return results_csv.lines(self.headings, self.shown(), Dialect(), escape=escape)

    def save(self, path: StrPath, *, escape: bool) -> None:
        if output.format_of(path) == ".csv":
            with output.replacing(path) as file:
                file.writelines(results_csv.lines(self.headings, self.shown(), self.dialect, escape=escape))
            return
        from trunking._writing import package, profile_sheet, results_xlsx, sheet_cells  # openpyxl is slow

        passing = partial(sheet_cells.passed_through, self.dialect.decimal if self.is_from_text else None)
        typers: dict[str, sheet_cells.Typer] = dict.fromkeys(self.passed_through, passing)
        typers |= {name: partial(sheet_cells.quantity, mark) for name, mark in self.marks.items()}
        with package.writing(path) as book:
            results_xlsx.add_results(book, self.headings, self.frames, typers)
            if self.busy:
                profile_sheet.add(book, self.busy, self.group_names)
            results_xlsx.add_summary(book, self.title, self.sections())


def check_fits_sheet(rows: int, columns: int) -> None:
    if rows >= limits.SHEET_ROWS or columns > limits.SHEET_COLUMNS:
        raise ValueError(
            f"the results do not fit on an Excel sheet, which holds {limits.SHEET_ROWS - 1:,} rows under its "
            f"headings and {limits.SHEET_COLUMNS:,} columns. Write a .csv file instead"
        )
