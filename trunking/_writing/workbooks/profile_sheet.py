"""The mean day of the busiest groups, as a chart with each busy hour marked."""

import math
from collections.abc import Callable, Iterable

from openpyxl import Workbook
from openpyxl.chart import Reference, ScatterChart
from openpyxl.chart.axis import NumericAxis
from openpyxl.chart.series_factory import SeriesFactory

from trunking._measuring import hours
from trunking._rows.records import GROUP_SEPARATOR
from trunking._writing.workbooks import cell_text, charts, sheets

_CHART_ROWS = 23
_MARK_WIDTH = 57150


def add(book: Workbook, busy: hours.BusyHours, names: list[str]) -> Callable[[], ScatterChart]:
    """Gives a way to make the chart again, for another sheet."""
    grid, groups, widths = busy.grid, list(busy.profiles), [14.0] * 8
    labels = [names[group].replace(GROUP_SEPARATOR, ", ")[:60] or "Mean load" for group in groups]
    sheet = sheets.add_sheet(book, "Profile", widths)
    which = f" These are the {len(groups)} busiest groups." if (busy.days > 0).sum() > len(groups) else ""
    about = f"The mean load of each interval over the days. A thick bar marks the busy hour, at the design load.{which}"
    sheets.add_heading(sheet, widths, "Mean daily profile", about)
    for _ in range(_CHART_ROWS):
        sheet.append([])

    def table(headings: list[str], rows: Iterable[list[str | float]]) -> None:
        sheet.append([sheets.cell(sheet, text, **sheets.HEADING) for text in headings])
        for row in rows:
            known = [None if isinstance(value, float) and math.isnan(value) else value for value in row]
            sheet.append(
                [sheets.cell(sheet, value, number_format="0.000", **sheets.RIGHT) for value in known]
            )
        sheet.append([])

    clocks = [grid.clock(busy.slot[group]) for group in groups]
    starts = [float(grid.phase + busy.slot[group] * grid.interval) / 60 for group in groups]
    marks: list[list[str | float]] = [
        [label, clock, start, start + 1, *[float(busy.load[group])] * 2]
        for label, clock, start, group in zip(labels, clocks, starts, groups, strict=True)
    ]
    table(["Group", "Busy hour", "From hour", "To hour", "Load", "Load"], marks)
    # A busy hour that crosses midnight is drawn whole, with the day's first hour again after its last.
    is_late = max(starts, default=0) > 23
    slots = range(grid.slots + (max(60 // grid.interval, 1) if is_late else 0))
    profile: list[list[str | float]] = [
        [
            grid.clock(slot % grid.slots),
            (grid.phase + (slot + 0.5) * grid.interval) / 60,
            *(float(busy.profiles[group][slot % grid.slots]) for group in groups),
        ]
        for slot in slots
    ]
    table(["Interval", "Mid hour", *labels], profile)

    def make_chart() -> ScatterChart:
        chart = charts.line_chart("Mean daily profile", "Hour of the day", "Load (Erl)")
        assert isinstance(chart.x_axis, NumericAxis)
        chart.x_axis.scaling.max, chart.x_axis.majorUnit = 25 if is_late else 24, 2
        chart.x_axis.number_format = chart.y_axis.number_format = "General"
        first_mark = _CHART_ROWS + 4
        top = first_mark + len(groups) + 2
        for index, label in enumerate(labels):
            x, y = (Reference(sheet, column, top, column, top + len(slots) - 1) for column in (2, 3 + index))
            charts.add_line(chart, SeriesFactory(y, x, title=cell_text.legal(label)), index)
        for index, clock in enumerate(clocks):
            row = first_mark + index
            x, y = (Reference(sheet, column, row, column + 1, row) for column in (3, 5))
            charts.add_line(chart, SeriesFactory(y, x, title=f"Busy hour {clock}"), index, width=_MARK_WIDTH)
        return chart

    sheet.add_chart(make_chart(), "A3")
    sheet.print_area = f"A1:H{_CHART_ROWS + 2}"  # without the chart's figures
    return make_chart
