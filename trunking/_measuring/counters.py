"""Measure interval counters: find their interval, and lay each group's days out on it."""

import numpy as np
import polars as pl

from trunking._amounts import Mask
from trunking._domain import Ints
from trunking._measuring import hours
from trunking._measuring.choices import INTERVALS
from trunking._quantities import calendar, units
from trunking._quantities.calendar import MINUTE, Period, weekday
from trunking._rows.records import Records

# Counters fit an interval if this share of them do; the rest are reported.
_MOSTLY = 0.95


def minutes_of(wall: Ints) -> Ints:
    """To the nearest, since collectors stamp a few seconds early or late."""
    return ((wall + MINUTE // 2) // MINUTE).astype(np.int32)


def remainder(values: Ints, divisor: int) -> Ints:
    """``values % divisor``, which NumPy does several times slower than this."""
    return values - values // divisor * divisor


def find_grid(minutes: Ints, interval: int | None) -> hours.Grid:
    """The longest interval on which the timestamps lie."""
    counts = np.bincount(remainder(minutes, 60), minlength=60)
    for length in [interval] if interval else INTERVALS:
        phases = counts.reshape(-1, length).sum(axis=0)
        if phases.max() >= _MOSTLY * len(minutes):
            break
    return hours.Grid(length, int(phases.argmax()))


def _clocks_go_back(minutes: Ints, period: Period) -> bool:
    """Whether these repeated minutes all lie in hours that a change of clocks could repeat."""
    if period.zone:
        wall = pl.Series(minutes.astype(np.int64) * MINUTE)
        return bool(
            (period.instants(wall, "earliest") != period.instants(wall, "latest")).fill_null(False).all()
        )
    # Without a zone: one hour, at night, on a weekend in spring or autumn.
    day, hour = np.divmod(np.unique(minutes // 60), 24)
    months = [calendar.date_of(number).month for number in day[:1000]]
    at_night, weekend = (hour < 4) | (hour == 23), weekday(day) >= 5
    return bool(
        (at_night & weekend).all() and (np.diff(day) > 100).all() and set(months) <= {2, 3, 4, 9, 10, 11}
    )


def _check_repeats(records: Records, minutes: Ints, rows: Ints, cells: Ints, period: Period) -> None:
    """``rows`` are records, and ``cells`` their places among the groups' intervals."""
    order = np.argsort(cells, kind="stable")
    pairs = np.flatnonzero(np.diff(cells[order]) == 0)
    earlier, later = rows[order[pairs]], rows[order[pairs + 1]]
    if (np.diff(pairs) > 1).all() and _clocks_go_back(minutes[later], period):
        return
    pair = next(
        (i for i in range(min(len(pairs), 100)) if not _clocks_go_back(minutes[later[i : i + 1]], period)), 0
    )
    day, minute = divmod(int(minutes[later[pair]]), 1440)
    name = records.names[records.arrays.group[later[pair]]]
    within = f" for {units.quoted(name)}" if name else ""
    raise ValueError(
        f"{records.place(later[pair])} repeats the time {calendar.date_of(day)} {hours.Grid(1).clock(minute)}"
        f"{within} ({records.place(earlier[pair])}). If the file holds several groups, add --by and the column "
        "that names them; otherwise remove the repeats"
    )


def _check_one_interval(taken: Mask, day: Ints, grid: hours.Grid) -> None:
    """Refuse a day whose rows, a dozen or more, all lie evenly on a longer interval."""
    for longer in (n for n in INTERVALS if n > grid.interval and n % grid.interval == 0):
        on_longer = taken[:, :: longer // grid.interval].sum(axis=1)
        if (coarse := (on_longer >= 12) & (on_longer == taken.sum(axis=1))).any():
            raise ValueError(
                f"rows are {longer} minutes apart on {calendar.date_of(day[coarse.argmax()])}, but {grid.interval} "
                "elsewhere. Run each kind separately, or give --interval if the rest of that day is missing"
            )


def measure(
    records: Records, minutes: Ints, grid: hours.Grid, period: Period, method: str, *, interval_is_sure: bool
) -> hours.BusyHours:
    """``minutes`` is where each row's interval starts. Unless the interval is sure, the rows must bear it out."""
    day = minutes // 1440
    days, row = hours.days_of(records.arrays.group, day)
    cells = row * grid.slots + (minutes - day * 1440) // grid.interval
    parts, busy = list(days.pieces(grid)), hours.BusyHours(len(records.names), grid, method)
    # Sorting by piece alone, a small number, is a quick radix sort.
    piece = np.repeat(
        np.arange(len(parts), dtype=np.min_scalar_type(len(parts))), [p.stop - p.start for p in parts]
    )[row]
    order, adjoining = np.argsort(piece, kind="stable"), False
    for part, rows in zip(parts, np.split(order, np.cumsum(np.bincount(piece))[:-1]), strict=True):
        places, values = cells[rows] - part.start * grid.slots, records.arrays.value[rows]
        loads = np.full((part.stop - part.start) * grid.slots, np.nan)
        taken = np.zeros(len(loads), bool)
        loads[places], taken[places] = values, True
        if np.count_nonzero(taken) < len(places):
            _check_repeats(records, minutes, rows, places, period)
            np.fmax.at(loads, places, values)  # the repeated hour counts as the higher of the two
        adjoining |= bool((taken[1:] & taken[:-1]).any())
        if not interval_is_sure:
            _check_one_interval(taken.reshape(-1, grid.slots), days.day[part], grid)
        busy.add(days, part, loads.reshape(-1, grid.slots))
    if not (interval_is_sure or adjoining):
        raise ValueError(
            "no two rows are consecutive, so the time that each one counts over is unknown. Add --interval"
        )
    return busy
