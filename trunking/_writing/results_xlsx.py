"""Write result rows, and the summary that goes with them, as sheets of a workbook."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import chain

import polars as pl
from openpyxl import Workbook
from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter

from trunking import __version__
from trunking._writing import package, row_xml, sheet_cells, sheets, totals

_COLOURS = [None, sheets.AMBER, sheets.RED]
_PLAIN, _SHORT, _ERROR = range(3)
_LEGEND = ("Colours", "Amber rows are short of servers. Red rows have an error.")
_CELLS_AT_A_TIME = 500_000


def add_results(
    book: package.Book,
    headings: list[str],
    frames: Iterable[pl.DataFrame],
    typers: Mapping[str, sheet_cells.Typer],
) -> None:
    """Each frame has a column for each heading, and then any tags. ``typers`` type the input columns."""
    frames = iter(frames)
    first = next(frames)
    names = first.columns[: len(headings)]
    widths = [_width(heading, first[name].head(500)) for heading, name in zip(headings, names, strict=True)]
    sheet = sheets.add_sheet(book, "Results", widths, freeze="A2")
    sheet.print_title_rows = "1:1"
    sheet.row_dimensions[1].height = 32
    # Each heading stands over its cells: on the right for numbers, and above the filter's button.
    sides = ["right" if c.number.count() else "left" for c in sheet_cells.of(first.head(20), names, typers)]
    styles = [sheets.HEADING | {"alignment": Alignment(side, "top", wrap_text=True)} for side in sides]
    sheet.append([sheets.cell(sheet, text, **style) for text, style in zip(headings, styles, strict=True)])

    @cache
    def style(number_format: str, colour: int) -> int:
        shading = {"fill": sheets.fill(shade)} if (shade := _COLOURS[colour]) else {}
        return sheets.style_id(sheet, number_format=number_format, **shading)

    def pieces() -> Iterator[tuple[bytes, int]]:
        row = 2
        for frame in chain([first], frames):
            for part in frame.iter_slices(max(_CELLS_AT_A_TIME // len(names), 1000)):
                yield (
                    row_xml.render(row, sheet_cells.of(part, names, typers), _colours(part), style),
                    len(part),
                )
                row += len(part)

    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{book.add_rows(sheet, pieces())}"


def _colours(frame: pl.DataFrame) -> pl.Series:
    short = pl.col("spare_servers") < 0 if "spare_servers" in frame.columns else pl.lit(False)
    failed = pl.col("error").is_not_null() if "error" in frame.columns else pl.lit(False)
    colour = pl.when(failed).then(_ERROR).when(short).then(_SHORT).otherwise(_PLAIN)
    return frame.with_columns(colour=colour)["colour"]


def _width(heading: str, column: pl.Series) -> float:
    longest = max(map(len, column.drop_nulls()), default=0) if column.dtype == pl.String else 8
    word = max(map(len, heading.split()), default=0)
    return min(max(longest + 3, word + 5, len(heading) / 2 + 7), 70)  # the filter's button needs room


def add_summary(book: Workbook, title: str, sections: totals.Sections) -> None:
    widths = [26.0, 80.0]
    sheet = sheets.add_sheet(book, "Summary", widths)
    sheets.add_heading(sheet, widths, title)
    row = 1
    about: list[totals.Line] = [_LEGEND, ("Made with", f"trunking {__version__}")]
    for section, lines in (sections | {"This workbook": about}).items():
        sheet.append([])
        sheet.append([sheets.cell(sheet, section, **sheets.BOLD)])
        row += 2
        for label, value in lines:
            row += 1
            sheet.row_dimensions[row].height = 15 * (len(str(value)) // 80 + 1)
            sheet.append([sheets.cell(sheet, text, **sheets.LEFT) for text in (label, value)])
