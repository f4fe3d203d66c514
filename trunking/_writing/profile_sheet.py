"""The mean day of the busiest groups, as a chart with each busy hour marked."""

import math

from openpyxl import Workbook
from openpyxl.chart import Reference
from openpyxl.chart.axis import NumericAxis
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.styles import Alignment

from trunking._measuring import hours
from trunking._rows.records import GROUP_SEPARATOR
from trunking._writing import cell_text, charts, sheets

_CHART_ROWS = 23
_MARK_WIDTH = 57150


def add(book: Workbook, busy: hours.BusyHours, names: list[str]) -> None:
    grid, groups, widths = busy.grid, list(busy.profiles), [14.0] * 8
    labels = [names[group].replace(GROUP_SEPARATOR, ", ")[:60] or "Mean load" for group in groups]
    sheet = sheets.add_sheet(book, "Profile", widths)
    which = f" These are the {len(groups)} busiest groups." if (busy.days > 0).sum() > len(groups) else ""
    about = f"The mean load of each interval over the days. A thick bar marks the busy hour, at the design load.{which}"
    sheets.add_heading(sheet, widths, "Mean daily profile", about)
    for _ in range(_CHART_ROWS):
        sheet.append([])
    chart = charts.line_chart("Mean daily profile", "Hour of the day", "Load (Erl)")
    assert isinstance(chart.x_axis, NumericAxis)
    chart.x_axis.scaling.max, chart.x_axis.majorUnit = 24, 2
    chart.x_axis.number_format = chart.y_axis.number_format = "General"

    right = Alignment(horizontal="right")

    def table(headings: list[str], rows: list[list[str | float]]) -> None:
        sheet.append([sheets.cell(sheet, text, **sheets.HEADING) for text in headings])
        for row in rows:
            known = [None if isinstance(value, float) and math.isnan(value) else value for value in row]
            sheet.append(
                [sheets.cell(sheet, value, number_format="0.000", alignment=right) for value in known]
            )
        sheet.append([])

    starts = [(grid.phase + busy.slot[group] * grid.interval) / 60 for group in groups]
    marks: list[list[str | float]] = [
        [label, grid.clock(busy.slot[group]), float(start), float(start + 1), *[float(busy.load[group])] * 2]
        for label, group, start in zip(labels, groups, starts, strict=True)
    ]
    table(["Group", "Busy hour", "From hour", "To hour", "Load", "Load"], marks)
    middles = [(grid.phase + (slot + 0.5) * grid.interval) / 60 for slot in range(grid.slots)]
    profile: list[list[str | float]] = [
        [grid.clock(i), x, *(float(busy.profiles[g][i]) for g in groups)] for i, x in enumerate(middles)
    ]
    table(["Interval", "Mid hour", *labels], profile)

    first_mark = _CHART_ROWS + 4
    top = first_mark + len(groups) + 2
    for index, label in enumerate(labels):
        x, y = (Reference(sheet, column, top, column, top + grid.slots - 1) for column in (2, 3 + index))
        charts.add_line(chart, SeriesFactory(y, x, title=cell_text.legal(label)), index)
    for index, (_, clock, *_) in enumerate(marks):
        x, y = (
            Reference(sheet, column, first_mark + index, column + 1, first_mark + index) for column in (3, 5)
        )
        charts.add_line(chart, SeriesFactory(y, x, title=f"Busy hour {clock}"), index, width=_MARK_WIDTH)
    sheet.add_chart(chart, "A3")
