"""A job's result rows on their way out."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from trunking._rows import limits
from trunking._rows.dialect import Dialect, StrPath
from trunking._writing import output
from trunking._writing.contents import Contents
from trunking._writing.text import results_csv


class Report(Contents):
    def rows(self) -> list[dict[str, Any]]:
        return [dict(zip(self.headings, row, strict=True)) for frame in self.shown() for row in frame.rows()]

    def shown(self) -> Iterator[pl.DataFrame]:
        return (frame[:, : len(self.headings)] for frame in self.frames)

    def piped(self, *, escape: bool = False) -> Iterator[bytes]:
        return results_csv.lines(self.headings, self.shown(), Dialect(), escape=escape)

    def save(self, path: StrPath, *, escape: bool) -> None:
        if output.format_of(path) == ".csv":
            with output.replacing(path) as file:
                file.writelines(results_csv.lines(self.headings, self.shown(), self.dialect, escape=escape))
            return
        if isinstance(self.frames, list):  # a job that streams has checked as it went
            check_fits_sheet(sum(map(len, self.frames)), len(self.headings))
        from trunking._writing.workbooks import report_workbook

        report_workbook.write(self, path)


def check_fits_sheet(rows: int, columns: int) -> None:
    if rows >= limits.SHEET_ROWS or columns > limits.SHEET_COLUMNS:
        raise ValueError(
            f"the results do not fit on an Excel sheet, which holds {limits.SHEET_ROWS - 1:,} rows under its "
            f"headings and {limits.SHEET_COLUMNS:,} columns. Write a .csv file instead"
        )
