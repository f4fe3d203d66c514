"""Measure call records: the load in each quarter of an hour, the most calls at once, and a replay."""

import numpy as np
import polars as pl

from trunking._amounts import Mask
from trunking._domain import Floats, Ints
from trunking._kernels import jit, replay
from trunking._measuring import hours
from trunking._quantities import calendar
from trunking._quantities.calendar import DAY, HOUR, MINUTE, SECOND, Period
from trunking._rows.records import Numbers, Records

GRID = hours.Grid(15)
_QUARTER = GRID.interval * MINUTE
# Each group's times are moved into a stretch of their own, so that one sort orders every group. It reaches 2109.
STRETCH = 2**42
MOST_GROUPS = 2**21 - 1
LONG_CALL = 6 * HOUR
# Calls before this hour, on a last day that has no others, are the end of the night before.
DAWN = 6 * HOUR


def in_progress(starts: Ints, ends: Ints) -> Ints:
    """Just after each start; both are sorted. Among equal starts only the last is complete, and it is the greatest."""
    found: Ints = np.searchsorted(ends, starts, "right")
    return np.subtract(np.arange(1, len(starts) + 1), found, out=found)


def spells(records: Records, rows: Mask | slice) -> tuple[Ints, Ints]:
    """These calls' starts and ends, each group's in a stretch of its own."""
    arrays = records.arrays
    starts = np.multiply(arrays.group[rows], STRETCH, dtype=np.int64)
    starts += arrays.time[rows]
    ends = arrays.value[rows].astype(np.int64)
    ends += starts
    return starts, ends


class _Occupancy:
    """Sorted starts and ends, from which the calls in progress and their total time follow at any moment."""

    def __init__(self, starts: Ints, ends: Ints) -> None:
        """They are sorted in place."""
        starts.sort()
        ends.sort()
        self.starts, self.ends = starts, ends

    def accumulate(self) -> None:
        # These sums wrap round in int64, but the differences that are taken from them are exact.
        self.sums = np.zeros((2, len(self.starts) + 1), np.int64)
        for times, sums in zip((self.starts, self.ends), self.sums, strict=True):
            np.cumsum(times, out=sums[1:])

    def _held_until(self, moments: Ints) -> Ints:
        begun, ended = np.searchsorted(self.starts, moments), np.searchsorted(self.ends, moments)
        return np.asarray((begun - ended) * moments - self.sums[0][begun] + self.sums[1][ended])

    def load(self, moments: Ints) -> Floats:
        """The mean calls in progress in the quarter of an hour from each moment."""
        return (self._held_until(moments + _QUARTER) - self._held_until(moments)) / _QUARTER


def _quarters(occupancy: _Occupancy, days: hours.Days, period: Period) -> Floats:
    wall = days.day[:, None] * DAY + np.arange(GRID.slots + GRID.width - 1) * _QUARTER
    shift = days.group[:, None] * STRETCH
    if not period.zone:
        return occupancy.load(shift + wall)
    # A quarter that the clocks repeat is the mean of the two, and one that they skip is unknown.
    both = [
        calendar.instants(pl.Series(wall.ravel()), period.zone, which) for which in ("earliest", "latest")
    ]
    first, second = (
        occupancy.load(shift + times.fill_null(0).to_numpy().reshape(wall.shape)) for times in both
    )
    return np.where(both[0].is_null().to_numpy().reshape(wall.shape), np.nan, (first + second) / 2)


def measure(
    records: Records, wall: Ints, period: Period, method: str, trunks: int | None
) -> tuple[hours.BusyHours, pl.DataFrame]:
    """The busy hours, and each group's other columns. ``wall`` is each call's start by the answer's clock."""
    count, group, length = len(records.names), records.arrays.group, records.arrays.value
    day = wall // DAY
    last_day, held = day.max(), period.holds(day)
    is_tail = last_day - 1 in day and bool((wall[day == last_day] % DAY < DAWN).all())
    # A call from before the period still loads its first minutes, but is not counted among its calls.
    rows = slice(None) if (is_all := held.all()) else held
    days = hours.days_of(group[rows], day[rows])[0]
    del day
    group, length = group[rows], length[rows]
    calls = np.bincount(group, minlength=count)
    bounds, columns = np.concatenate([[0], np.cumsum(calls)]), _counts(calls, group, length)
    starts, ends = spells(records, rows)
    lost = np.zeros(count, np.int64)
    if trunks is not None:
        order, play = np.argsort(starts, kind="stable"), jit.for_arrays(replay.count_lost, len(starts))
        play(starts[order], ends[order], bounds, lost, trunks)
    counted = _Occupancy(starts, ends)
    most = np.zeros(count, np.int64)
    most[calls > 0] = np.maximum.reduceat(
        in_progress(counted.starts, counted.ends), bounds[:-1][calls > 0]
    ).clip(0)
    columns = columns.with_columns(peak_calls=most)

    busy = hours.BusyHours(count, GRID, method)
    everything = counted if is_all else _Occupancy(*spells(records, slice(None)))
    everything.accumulate()
    for part in days.pieces(GRID):
        loads = _quarters(everything, days.of(part), period)
        if is_tail:  # the export stopped there, so the rest of that day is unknown and not idle
            loads[days.day[part] == last_day, DAWN // _QUARTER :] = np.nan
        busy.add(days.of(part), loads)
    return busy, columns if trunks is None else columns.with_columns(replay_lost=lost)


def measure_by_hours(
    records: Records, wall: Ints, period: Period, method: str
) -> tuple[hours.BusyHours, pl.DataFrame]:
    """For starts that give only the hour: the whole of a call counts in that hour."""
    held, count, grid = period.holds(wall // DAY), len(records.names), hours.Grid(60)
    group, length, wall = records.arrays.group[held], records.arrays.value[held], wall[held]
    days, row = hours.days_of(group, wall // DAY)
    loads = np.bincount(row * grid.slots + wall % DAY // HOUR, length, len(days.day) * grid.slots) / HOUR
    busy = hours.BusyHours(count, grid, method)
    busy.add(days, loads.reshape(-1, grid.slots))
    columns = _counts(np.bincount(group, minlength=count), group, length)
    return busy, columns.with_columns(peak_calls=pl.lit(None, pl.Int64))


def _counts(calls: Ints, group: Numbers, length: Floats) -> pl.DataFrame:
    total_length = np.bincount(group, length, len(calls))
    return pl.DataFrame({"calls": calls, "hold": total_length / np.maximum(calls, 1) / SECOND})
