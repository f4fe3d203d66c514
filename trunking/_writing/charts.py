"""Line charts, and the copy of their figures that a previewer draws them from."""

from collections.abc import Callable

from openpyxl.chart import ScatterChart
from openpyxl.chart.data_source import NumData, NumVal
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties

LINE_COLOURS = ["1F4E78", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9"]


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


def fill_caches(chart: ScatterChart, values_of: Callable[[str], list[object]]) -> None:
    """``values_of`` gives the cells of a reference such as Chart!$A$1:$A$9."""
    for series in chart.series:
        for reference in (series.xVal.numRef, series.yVal.numRef):
            values = values_of(reference.f)
            points = [NumVal(i, v=value) for i, value in enumerate(values) if isinstance(value, int | float)]
            reference.numCache = NumData("General", len(values), points)
