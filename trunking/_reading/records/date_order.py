"""Whether dates such as 03/04/2026 have the day or the month first."""

from collections import Counter

import numpy as np
import polars as pl

from trunking._quantities import calendar
from trunking._quantities.calendar import DAY
from trunking._reading.questions import OpenQuestionError, Setting, choice
from trunking._reading.reading import Reading
from trunking._reading.values import row_times, timestamps
from trunking._reading.values.dates import DAY_FIRST, MONTH_FIRST, YEAR_FIRST
from trunking._rows import blocks

_FIRST = {DAY_FIRST: "day", MONTH_FIRST: "month", YEAR_FIRST: "year"}


def _first_dates(reading: Reading) -> pl.Series:
    rows = reading.sample.rows
    role = next(role for role in ("date", "start", "end") if role in reading.columns)
    return row_times.cells_of(reading, blocks.from_rows(rows, len(reading.headings), range(len(rows))), role)


def likeliest(reading: Reading) -> str:
    """By the first rows, until all have been seen."""
    return timestamps.likely_order(_first_dates(reading).to_list())


def settled(reading: Reading, votes: Counter[str], *, is_needed: bool) -> tuple[str, str]:
    """The order, and a line that says so. ``votes`` count the dates that only one order can read.

    With none, the order that puts the days closest together will do, unless the answer needs the calendar.
    """
    runner_up, winner = sorted((votes[order], order) for order in _FIRST)[-2:]
    if winner[0] > runner_up[0]:
        return winner[1], f"dates: {_FIRST[winner[1]]} first"
    cells = _first_dates(reading)
    is_compact = cells.str.contains(r"^\s*\d{6}\b").any()
    orders = [YEAR_FIRST if is_compact else likeliest(reading), DAY_FIRST, MONTH_FIRST]
    days = {order: (timestamps.parse(cells, order).wall // DAY).drop_nulls().to_numpy() for order in orders}
    orders = (
        sorted((order for order in days if len(days[order])), key=lambda order: np.ptp(days[order])) or orders
    )
    if is_needed or winner[0]:
        spans = {
            order: sorted({days[order].min(), days[order].max()}) for order in orders if len(days[order])
        }
        raise OpenQuestionError(
            "in which order are the dates written?",
            *(
                choice(
                    f"the {_FIRST[order]} first: {' to '.join(str(calendar.date_of(day)) for day in span)}",
                    Setting("--date-order", order),
                )
                for order, span in spans.items()
            ),
        )
    return orders[
        0
    ], f"dates: taken as {_FIRST[orders[0]]} first, which the file leaves open and no figure needs"
