"""Write result rows, and the summary that goes with them, as sheets of a workbook."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import chain

import polars as pl
from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter

from trunking import __version__
from trunking._quantities import units
from trunking._rows import blocks
from trunking._writing import sheets, totals

_SHORT, _ERROR = "FFE9B3", "F8CBC4"
_LEGEND = ("Colours", "Amber rows are short of servers. Red rows have an error.")
# Past eleven digits a number is an identifier, which Excel would show as 1.23E+11.
_PLAIN_NUMBER = r"-?(?:0|[1-9][0-9]{0,10})(?:[%s]([0-9]{1,12}))?( ?%%)?"

Typed = tuple[sheets.Value, str]  # a value and its number format
Converter = Callable[[str, str | None], Typed]


def _from_tag(text: str, tag: str) -> Typed:
    if tag == blocks.NUMBER:
        return float(text), "0" if text.isdecimal() else "General"
    if tag == blocks.PERCENT:
        return (share := units.PERCENT.apply(text[:-1])), sheets.percent_format(round(share, 6))
    if tag == blocks.MOMENT:
        return dt.datetime.fromisoformat(text), "yyyy-mm-dd hh:mm:ss" if " " in text else "yyyy-mm-dd"
    if tag == blocks.DURATION:
        return dt.timedelta(seconds=units.parse(text, units.DURATION)), "[h]:mm:ss"
    return text == "TRUE", "General"


def passed_through(mark: str | None) -> Converter:
    """A cell becomes a number only if it then shows just what it said. ``mark`` is None for a workbook."""
    pattern = re.compile(_PLAIN_NUMBER % (mark or "."))

    def convert(text: str, tag: str | None) -> Typed:
        if tag:
            return _from_tag(text, tag)
        match = pattern.fullmatch(text) if mark else None
        if not match or sum(map(str.isdigit, text)) > 15:
            return text, "General"
        number_format = f"0.{'0' * len(match[1] or '')}".rstrip(".")
        digits = text.rstrip(" %").replace(",", ".")
        return (
            (units.PERCENT.apply(digits), number_format + "%") if match[2] else (float(digits), number_format)
        )

    return convert


def quantity(mark: str) -> Converter:
    """A cell that was read as a quantity: its number as written, if it has no unit but %."""

    def convert(text: str, tag: str | None) -> Typed:
        if tag:
            return _from_tag(text, tag)
        number, suffix = units.split(text)
        found = units.readings(number)
        digits = found.get(mark) or found.get(units.OTHER_MARK[mark])
        if digits and suffix == "%":
            return (share := units.PERCENT.apply(digits)), sheets.percent_format(share)
        return (float(digits) if digits and not suffix else text), "General"

    return convert


def _result_format(name: str) -> str:
    if name == "hold":
        return "0.0"
    if name.endswith("gos"):
        return "0.000%"
    if "headroom" in name:
        return "0.0%"
    return "0.000" if "load" in name else "General"


def add_results(
    book: Workbook, headings: list[str], frames: Iterable[pl.DataFrame], converters: Mapping[str, Converter]
) -> None:
    """Each frame has a column for each heading, and then any tags. ``converters`` type the input columns."""
    frames = iter(frames)
    first = next(frames)
    names = first.columns[: len(headings)]
    widths = [_width(heading, first[name].head(500)) for heading, name in zip(headings, names, strict=True)]
    sheet = sheets.add_sheet(book, "Results", widths, freeze="A2")
    sheet.print_title_rows = "1:1"
    sheet.row_dimensions[1].height = 32
    # Each heading stands over its cells: on the right for numbers, and above the filter's button.
    samples = [_typed(first.head(20), name, converters.get(name)) for name in names]
    sides = [
        "right" if any(isinstance(value, int | float) for value, _ in some) else "left" for some in samples
    ]
    styles = [sheets.HEADING | {"alignment": Alignment(side, "top", wrap_text=True)} for side in sides]
    sheet.append([sheets.cell(sheet, text, **style) for text, style in zip(headings, styles, strict=True)])

    cells: dict[tuple[int, str, str | None], Cell] = {}

    def styled(column: int, value: sheets.Value, number_format: str, colour: str | None) -> Cell | None:
        if value is None and colour is None:
            return None
        if (key := (column, number_format, colour)) not in cells:
            shading = {"fill": sheets.fill(colour)} if colour else {}
            cells[key] = sheets.cell(sheet, None, number_format=number_format, **shading)
        return sheets.put(cells[key], value)

    count = 1
    for frame in chain([first], frames):
        count += len(frame)
        columns = [_typed(frame, name, converters.get(name)) for name in names]
        for colour, row in zip(_colours(frame), zip(*columns, strict=True), strict=True):
            sheet.append([styled(column, value, form, colour) for column, (value, form) in enumerate(row)])
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{count}"


def _typed(frame: pl.DataFrame, name: str, convert: Converter | None) -> list[Typed]:
    values = frame[name].to_list()
    if convert is None:
        number_format = _result_format(name)
        return [(value, number_format) for value in values]
    tag = name.replace("cell", "tag")
    tags = frame[tag].to_list() if tag in frame.columns else [None] * len(values)
    return [convert(text, t) if text else (None, "General") for text, t in zip(values, tags, strict=True)]


def _colours(frame: pl.DataFrame) -> list[str | None]:
    short = pl.col("spare_servers") < 0 if "spare_servers" in frame.columns else pl.lit(False)
    failed = pl.col("error").is_not_null() if "error" in frame.columns else pl.lit(False)
    colour = pl.when(failed).then(pl.lit(_ERROR)).when(short).then(pl.lit(_SHORT))
    return frame.with_columns(colour=colour)["colour"].to_list()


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
