"""A plan's first sheet, to hand to a manager: the order, the reasons, the charts and the assumptions."""

import math
from collections.abc import Mapping, Sequence

from openpyxl.worksheet.pagebreak import Break

from trunking._writing.advice import Advice
from trunking._writing.text import order_text
from trunking._writing.workbooks import plan_charts, saving, sheets

_WIDTHS = [26.0, 26.0, 11.0, 11.0, 15.0, 15.0]
_IN_TABLE, _EXPLAINED = 500, 30  # groups
_LINE = 116  # characters
_CHART_ROWS, _PAGE_POINTS = 17, 800


class _Page:
    """Rows on a sheet, with a break before whatever would not fit on its page."""

    def __init__(self, sheet: sheets.Sheet) -> None:
        self.sheet, self.row, self._points = sheet, 0, 0.0

    def keep_together(self, points: float) -> None:
        if self._points + points > _PAGE_POINTS:
            self.sheet.row_breaks.append(Break(id=self.row))
            self._points = 0

    def add(self, cells: Sequence[object] = (), points: float = 15) -> None:
        self.keep_together(points)
        self.sheet.append(list(cells))
        self.row, self._points = self.row + 1, self._points + points
        self.sheet.row_dimensions[self.row].height = points

    def prose(self, text: str, points: float = 15, /, **style: object) -> None:
        wrapped = {**sheets.PROSE, **style}
        self.add(
            [sheets.cell(self.sheet, text, **wrapped)], points * math.ceil(len(text) * points / 15 / _LINE)
        )
        self.sheet.merge_cells(f"A{self.row}:F{self.row}")

    def section(self, title: str, points_below: float = 45) -> None:
        self.add()
        self.keep_together(20 + points_below)
        self.prose(title, 20, font=sheets.font(bold=True, size=13, color="1F4E78"))


def add(book: saving.Book, advice: Advice, assumptions: Sequence[str]) -> None:
    page = _Page(sheet := sheets.add_sheet(book, "Plan", _WIDTHS))
    sheet.sheet_view.showGridLines = False
    page.prose(order_text.headline(advice), 22, **sheets.TITLE)
    page.add()
    _add_table(page, advice)
    page.section("Why")
    for row in advice.rows.head(_EXPLAINED).iter_rows(named=True):
        order, reasons, _ = order_text.entry(row, advice)
        if len(advice.rows) > 1:
            page.keep_together(15 * (1 + len(reasons)))
            page.prose(order, **sheets.BOLD)
        for reason in reasons:
            page.prose(reason)
    for title, chart in plan_charts.of(book, advice):
        if title:
            page.section(title, 15 * _CHART_ROWS)
        page.keep_together(15 * _CHART_ROWS)
        sheet.add_chart(chart, f"A{page.row + 1}")
        for _ in range(_CHART_ROWS):
            page.add()
    page.section("Assumptions")
    for text in (*order_text.closing(advice), *assumptions):
        page.prose(text)
    book.move_sheet("Plan", -book.sheetnames.index("Plan"))
    for other in book.worksheets:
        other.sheet_view.tabSelected = other is sheet


def _add_table(page: _Page, advice: Advice) -> None:
    lost = "Calls kept waiting" if advice.model.has_queue else "Calls lost"
    worst = ", at worst" if advice.is_history else ""
    headings = ["Group", "What to do", "In place", "Needed", f"{lost} now{worst}", f"{lost} after{worst}"]
    styles: list[Mapping[str, object]] = [
        sheets.PROSE,
        sheets.PROSE,
        {},
        {},
        {"number_format": "0.00%"},
        {"number_format": "0.00%"},
    ]
    page.add(
        [
            sheets.cell(page.sheet, h, **sheets.HEADING | (sheets.LEFT if n < 2 else {}))
            for n, h in enumerate(headings)
        ],
        46,
    )
    for row in advice.rows.head(_IN_TABLE).iter_rows(named=True):
        required, spare = row["required_servers"], row.get("spare_servers")
        action = order_text.action(row, advice.noun)
        values = [
            row["name"] or "All the traffic",
            action[0].upper() + action[1:],
            None if spare is None else required + spare,
            required,
            row.get("current_gos"),
            row["achieved_gos"],
        ]
        colour = sheets.RED if required is None else sheets.AMBER if (spare or 0) < 0 else None
        shade = {"fill": sheets.fill(colour)} if colour else {}
        cells = [
            sheets.cell(page.sheet, v, border=sheets.BOX, **shade, **s)
            for v, s in zip(values, styles, strict=True)
        ]
        page.add(cells, 15 * math.ceil(max(len(str(values[0])), len(action)) / _WIDTHS[0]))
    if len(advice.rows) > _IN_TABLE:
        page.prose(f"The Results sheet has the other {len(advice.rows) - _IN_TABLE:,} groups.")
