"""Doubts about the period that a figure covers, which batch and busy hour share."""

from trunking._quantities import units
from trunking._reading.evidence import headings
from trunking._reading.meaning import load_columns
from trunking._reading.reading import SPACING, Reading, Setting
from trunking._reading.values import shapes

_LONG_PERIODS = ["week", "weekly", "month", "monthly", "year", "yearly", "annual"]


def is_ccs_rate(reading: Reading) -> bool:
    load = reading.columns.get("load")
    return bool(load and not load.is_stated and load.unit is units.LOAD.units["ccs"])


def _may_number_intervals(reading: Reading) -> bool:
    start = reading.columns.get("start")
    if not start or (reading.period and reading.period.evidence != SPACING):
        return False
    cells = shapes.Shape(reading.sample, start.position).cells
    is_numbered = all(cell.isdecimal() and len(cell) < 3 for cell in cells)
    return is_numbered and bool(headings.closeness(start.heading, "interval"))


def raise_them(reading: Reading, *, is_daily: bool, shortest: float | None = None) -> None:
    """``is_daily`` says that rows have dates and no times. ``shortest`` is their spacing in minutes, if known."""
    count, period, load = load_columns.counted(reading), reading.period, reading.columns.get("load")
    if count:
        says_daily = headings.split(count.heading).has(["day", "daily"])
        is_long = bool(
            period and period.minutes and period.minutes >= 1440 and period.evidence != "--interval"
        )
        if is_long or (not period and (is_daily or says_daily)):
            remedy = count.as_role("daily_minutes" if count.is_total else "daily_calls")
            taken = "spread over the whole period" if is_long else "taken as one busy hour's"
            reading.doubt(
                f"{count.label} is {taken}, but may be daily totals, or longer ones. If they are daily, add {remedy}; "
                "otherwise give the period with --interval",
                remedy,
                is_likely=True,
            )
        elif not period and headings.split(count.heading).has(_LONG_PERIODS):
            reading.doubt(
                f"{count.label} is taken as one busy hour's. Give the hours that its calls are spread over with "
                "--interval, such as 40h, and allow for the busy hour with --growth"
            )
        elif _may_number_intervals(reading):
            reading.doubt(
                f"{reading.columns['start'].label} is read as the hour of the day, and so {count.label} as an hour's. "
                "If it numbers shorter intervals, give their length with --interval; if not, --interval 60"
            )
        elif not period and count.is_total and not count.is_stated:
            reading.doubt(f"{count.label} is taken as one hour's total. Give its period with --interval")
    if load and is_ccs_rate(reading) and shortest and shortest < 60:
        remedy = Setting("--unit", "load=ccs/interval")
        reading.doubt(
            f"{load.label} is taken as an hourly rate. If each row holds only its own interval's usage, "
            f"add {remedy}; if not, --unit load=ccs",
            remedy,
        )
