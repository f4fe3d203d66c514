"""What every workbook that we write shares: styles, safe cells, print set-up and charts."""

import datetime as dt
import math
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.chart import ScatterChart
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from trunking._quantities import figures
from trunking._writing import cell_text

Sheet = Any  # openpyxl's types for a sheet refuse much that it takes
Value = str | float | dt.datetime | dt.timedelta | None


def font(*, bold: bool = False, size: int = 11, color: str | None = None) -> Font:
    return Font(name="Calibri", size=size, bold=bold, color=color)


def fill(colour: str) -> PatternFill:
    return PatternFill("solid", start_color=colour, end_color=colour)


TITLE = {"font": font(bold=True, size=14)}
BOLD = {"font": font(bold=True)}
PROSE = {"font": font(color="555555"), "alignment": Alignment(wrap_text=True, vertical="top")}
HEADING = {
    "font": font(bold=True, color="FFFFFF"),
    "fill": fill("1F4E78"),
    "alignment": Alignment(horizontal="right", vertical="center", wrap_text=True),
}
LEFT = {"alignment": Alignment(horizontal="left", vertical="center", wrap_text=True)}
LINE_COLOURS = ["1F4E78", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9"]


def put(cell: Cell, value: Value) -> Cell:
    """Set a cell so that text stays text and a float keeps every digit."""
    if isinstance(value, str):
        cell.value = cell_text.legal(value)
        cell.data_type = "s"
    elif isinstance(value, float):
        if not math.isfinite(value):
            return put(cell, "unbounded")
        cell.value = float.__repr__(value)  # openpyxl would cut it to 16 digits
        cell.data_type = "n"
    else:
        cell.value = value
    return cell


def cell(sheet: Sheet, value: Value, /, **style: object) -> Cell:
    """A styled cell, to append to the sheet."""
    made = put(WriteOnlyCell(sheet), value)
    for name, setting in style.items():
        setattr(made, name, setting)
    return made


def style_id(sheet: Sheet, **style: object) -> int:
    """What a cell that is written as XML says to have this style."""
    return cell(sheet, None, **style).style_id


def formula(sheet: Sheet, text: str, **style: object) -> Cell:
    made = cell(sheet, None, **style)
    made.value = "=" + text
    return made


def percent_format(share: float) -> str:
    """The percent format that shows every digit of ``share``."""
    text = figures.exact(share, 2)
    return "0.00E+00" if "e" in text else f"0.{'0' * len(text.partition('.')[2])}".rstrip(".") + "%"


def add_sheet(book: Workbook, name: str, widths: Sequence[float], *, freeze: str | None = None) -> Sheet:
    """A sheet that prints one page wide."""
    sheet = book.create_sheet(name)
    for index, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(index)].width = width
    sheet.freeze_panes = freeze
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
    sheet.page_setup.orientation = "landscape" if sum(widths) > 135 else "portrait"
    sheet.page_margins.left = sheet.page_margins.right = 0.5
    sheet.oddFooter.center.text = "&A, page &P of &N"
    return sheet


def add_heading(sheet: Sheet, widths: Sequence[float], title: str, *lines: str) -> None:
    """Open a sheet with a title and lines of prose, each wrapped across its first columns."""
    span = widths[:13]
    for row, text in enumerate([title, *lines], 1):
        if len(span) > 1:
            sheet.merged_cells.add(f"A{row}:{get_column_letter(len(span))}{row}")
        sheet.row_dimensions[row].height = 22 if row == 1 else 15 * math.ceil(len(text) / sum(span))
        sheet.append([cell(sheet, text, **(TITLE if row == 1 else PROSE))])


def line_chart(title: str, x_title: str, y_title: str) -> ScatterChart:
    chart = ScatterChart(scatterStyle="lineMarker")
    chart.width, chart.height = 19, 10.5
    chart.title, chart.x_axis.title, chart.y_axis.title = title, x_title, y_title
    for part in (chart.title, chart.x_axis.title, chart.y_axis.title, chart.legend):
        assert part is not None
        part.overlay = False  # else Excel draws them over the plot
    for axis in (chart.x_axis, chart.y_axis):
        axis.delete = False  # else Excel hides the axis
        assert axis.majorGridlines is not None
        axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E0E0E0"))
    chart.x_axis.axPos = "b"
    chart.x_axis.scaling.min = chart.y_axis.scaling.min = 0
    return chart


def add_line(chart: ScatterChart, series: Series, colour: int, *, width: int = 19050) -> None:
    series.marker, series.smooth = Marker(symbol="none"), False
    series.graphicalProperties.line.solidFill = LINE_COLOURS[colour]
    series.graphicalProperties.line.width = width
    chart.series.append(series)
