"""Which columns say when a row is, and for how long. The cells decide, whatever the columns are called."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from trunking._quantities import units
from trunking._reading.evidence import headings
from trunking._reading.meaning.finder import Finder, Kinds
from trunking._reading.reading import Column, Covered
from trunking._reading.values import shapes, time_cells, timestamps

KINDS: Kinds = {
    "start": None,
    "date": None,
    "time": None,
    "end": None,
    "end_date": None,
    "interval": units.PERIOD,
}
START_AND_END = "its start and end"
# The lengths that counters report, in minutes and in seconds.
_MINUTES = {1, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 360, 480, 720, 1440}
_SECONDS = {300, 600, 900, 1800, 3600, 86_400}


def find(finder: Finder, *, needed: bool) -> None:
    """Take "start" or "end" or both, "date" if those are times of day, and "interval"."""
    finder.take("interval", _interval(finder))

    def mostly(test: Callable[[str], bool], column: Column | None) -> bool:
        return bool(column and finder.shape(column.position).mostly(test))

    def named(word: str) -> Column | None:
        return finder.find(word, needed=needed)

    def clock_named(word: str) -> Column | None:
        among = [index for index in finder.matches(word) if finder.shape(index).mostly(_is_time)]
        return finder.find(word, among, needed=needed)

    chosen = finder.chosen
    time = clock_named("time") or _busy_hour(finder)
    start = (
        time
        if chosen.get("time") and not chosen.get("start")
        else finder.find("start", needed=False) or time or named("time")
    )
    dates = [
        index for index in finder.matches("date") if not finder.shape(index).mostly(time_cells.is_weekday)
    ]
    date = finder.find("date", dates, needed=needed) or named("date")
    if mostly(time_cells.is_date_alone, start) and mostly(time_cells.is_time_of_day, time):
        start, date = time, date if chosen.get("date") else start
    elif mostly(time_cells.is_time_of_day, start) and mostly(time_cells.has_clock, date):
        is_users = chosen.get("start") or chosen.get("time")
        start, date = (start, date) if is_users else (date, None)
    finder.taken.update(column.position for column in (start, date) if column)
    end = finder.take("end", named("end"))
    if not start and mostly(time_cells.has_clock, date):
        start, date = date, None
    if not (start or end or "start" in chosen):
        start = _by_cells(finder, date)
    if mostly(time_cells.is_time_of_day, start or end):
        date = date or (None if "date" in chosen else _lone(finder, "date", shapes.DATE))
    elif start:
        date = None
    elif date and not end:
        start, date = date, None
    finder.reading.columns.pop("end", None)
    start = start and _with_minute(finder, start)
    for role, column in {"start": start, "date": date, "end": end}.items():
        finder.take(role, column)
    if mostly(time_cells.is_time_of_day, end):
        finder.take("end_date", named("end_date"))
    finder.reading.has_dates = bool(date) or not mostly(time_cells.is_time_of_day, start or end)
    finder.reading.has_weekdays = mostly(time_cells.is_weekday, date or start)
    finder.reading.has_times = bool(end) or mostly(_is_time, start)


def _with_minute(finder: Finder, hour: Column) -> Column:
    if len(hour.positions) > 1 or not finder.shape(hour.position).mostly(
        lambda cell: cell.isdecimal() and len(cell) < 3
    ):
        return hour
    minutes = [
        index for index in finder.matches("minute") if max(finder.shape(index).values, default=60) < 60
    ]
    return finder.column("", [hour.position, minutes[0]], hour.evidence) if minutes else hour


def _is_time(cell: str) -> bool:
    return time_cells.is_time_of_day(cell) or time_cells.has_clock(cell)


def _busy_hour(finder: Finder) -> Column | None:
    named = [
        index for index in finder.free if headings.closeness(finder.table.headings[index], "busy_hour") > 1
    ]
    among = [index for index in named if finder.shape(index).mostly(_is_time)]
    return finder.find("busy_hour", among, needed=False)


def _lone(finder: Finder, role: str, kind: str) -> Column | None:
    found = [index for index in finder.free if finder.shape(index).kind == kind]
    return finder.column(role, found, "its cells") if len(found) == 1 else None


def _by_cells(finder: Finder, date: Column | None) -> Column | None:
    """A start whose heading we do not know: the only timestamps, or times of day in even steps."""
    stamps = _lone(finder, "start", shapes.STAMP)
    is_other = stamps and headings.split(stamps.heading).has(
        ["answer", "answered", "connect", "end", "updated"]
    )
    if stamps and not date and not is_other and not finder.shape(stamps.position).mostly(str.isdecimal):
        return stamps
    for index in finder.free:
        if finder.shape(index).kind == shapes.CLOCK and _steps_evenly(finder.shape(index).cells):
            return finder.column("start", [index], "its cells")
    return None if date else _lone(finder, "start", shapes.DATE)


def _steps_evenly(cells: list[str]) -> bool:
    return bool(_even_step(list(dict.fromkeys(timestamps.minutes_of_day(cells)))))


def _even_step(minutes: Sequence[float]) -> float | None:
    steps = [later - earlier for earlier, later in pairwise(minutes)]
    is_even = len(steps) > 1 and steps[0] in _MINUTES - {1} and 2 * steps.count(steps[0]) > len(steps)
    return steps[0] if is_even else None


def _interval(finder: Finder) -> Column | None:
    """A column of lengths. One called "Interval" or "Period" is more often a time of day."""
    if "interval" in finder.chosen:
        return finder.find("interval")
    for index in finder.matches("interval"):
        column, shape = finder.column("interval", [index], "its heading and its cells"), finder.shape(index)
        lengths = {_minutes(cell, column.unit) for cell in shape.cells}
        is_bare = column.unit is units.BARE and shape.kind == shapes.NUMBER
        if is_bare and lengths and lengths <= _SECONDS and len(lengths) == 1:
            return replace(column, unit=units.PERIOD.units["s"])
        if not lengths or None in lengths:
            continue
        if shape.kind == shapes.CLOCK:
            is_length = (
                len(lengths) == 1 and lengths <= {5, 10, 15, 20, 30, 60} and not _lacks_time(finder, index)
            )
        elif is_bare and shape.mostly(lambda cell: bool(re.fullmatch(r"[\d.,]+", cell))):
            is_length = lengths <= _MINUTES - {1} or (column.heading == "interval" and min(shape.values) > 24)
        else:
            is_length = shape.kind in (shapes.NUMBER, shapes.TEXT)
        if is_length:
            return column
    return None


def _lacks_time(finder: Finder, index: int) -> bool:
    """Whether this column is the only one that could give the time of day of a row."""
    others = [
        finder.shape(other).kind
        for other in finder.free
        if other != index and other not in finder.matches("hold")
    ]
    is_timed = shapes.CLOCK in others or shapes.STAMP in others
    return not is_timed and (
        shapes.DATE in others or not finder.table.headings[index].lower().startswith(("per", "gran"))
    )


def _minutes(cell: str, unit: units.Unit) -> float | None:
    try:
        return units.parse(cell, units.PERIOD, mark=".", bare=unit)
    except ValueError:
        return None


def period(finder: Finder, count: Column, interval: float | None) -> Covered | None:
    """What a count covers, short of the spacing of the rows. ``interval`` is the option."""
    reading, stated = finder.reading, finder.stated.get("calls")
    in_heading = None if stated == "per-interval" else headings.minutes_in(count.heading)
    if stated == "per-hour":
        return Covered(60, "--unit")
    if in_heading and (in_heading == 60 or in_heading <= 1 or not interval):  # the first two are rates
        return Covered(in_heading, "the heading")
    own = reading.columns.get("interval")
    if own and (not interval or own.heading == "interval" or "interval" in finder.chosen):
        return Covered(None, own.label)
    if interval:
        return Covered(interval, "--interval")
    start = reading.columns.get("start")
    if start and finder.shape(start.position).mostly(time_cells.has_range):
        return Covered(None, f"the range in {start.label}")
    if start and "end" in reading.columns:
        return Covered(None, START_AND_END)
    if start and headings.closeness(start.heading, "busy_hour"):
        return Covered(60, start.label)
    return None


def step_in(shape: shapes.Shape) -> int | None:
    """The minutes, under an hour, by which times of day advance, whatever else their cells hold."""
    is_compact = any(re.fullmatch(r"0\d\.?\d\d|\d{12}", cell) for cell in shape.cells)
    clock = r"([0-2]?\d)\.?([0-5]\d)$" if is_compact else r"(?<![\d:])([0-2]?\d)[:h]([0-5]\d)"
    found = (
        re.search(clock, cell[-5 if "." in cell else -4 :] if is_compact else cell) for cell in shape.cells
    )
    minutes = list(dict.fromkeys(60 * int(match[1]) + int(match[2]) for match in found if match))
    step = _even_step(minutes)
    return int(step) if step and step < 60 and not any(minute % step for minute in minutes) else None


def period_by_steps(finder: Finder) -> Covered | None:
    """For times in a form that cannot be read whole, such as "Mon 16 Mar 08:00"."""
    columns = finder.reading.columns
    times = [columns[role].position for role in ("start", "end", "date") if role in columns]
    if any(finder.shape(index).mostly(_is_time) for index in times):
        return None
    for index in (*times, *finder.free):
        is_length = finder.shape(index).kind == shapes.CLOCK
        if not is_length and (step := step_in(finder.shape(index))):
            return Covered(step, f"the steps of {finder.table.column(index)}")
    return None


def labels(finder: Finder) -> list[Column]:
    """The columns that might name a group, those headed like one first."""
    named = finder.matches("group")
    texts = [
        index
        for index in finder.free
        if finder.shape(index).kind == shapes.TEXT and not finder.shape(index).mostly(time_cells.is_weekday)
    ]
    figures = [index for index in named if finder.shape(index).is_whole and not _is_numbering(finder, index)]
    ordered = sorted([*texts, *figures], key=lambda index: (index not in named, index))
    return [finder.column("", [i], "its heading" if i in named else "its cells") for i in ordered[:6]]


def _is_numbering(finder: Finder, index: int) -> bool:
    """A column called just "ID" numbers the rows."""
    return headings.key(finder.table.headings[index]) == "id" and finder.shape(index).is_row_number
