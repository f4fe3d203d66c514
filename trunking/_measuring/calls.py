"""Measure call records: the load in each quarter of an hour, the most calls at once, and a replay."""

import numpy as np
import polars as pl

from trunking._domain import Floats, Ints
from trunking._kernels import jit, replay
from trunking._measuring import hours
from trunking._quantities.calendar import DAY, HOUR, MINUTE, SECOND, Period
from trunking._rows.records import Records

GRID = hours.Grid(15)
_QUARTER = GRID.interval * MINUTE
# Each group's times are moved into a stretch of their own, so that one sort orders every group. It reaches 2109.
_STRETCH = 2**42
MOST_GROUPS = 2**21 - 1
LONG_CALL = 6 * HOUR


def join_legs(records: Records) -> int:
    """Make the rows that share a linkedid one call, in the place of the first. Returns how many rows went."""
    arrays = records.arrays
    if arrays.link is None:
        return 0
    link = np.where(arrays.link == 0, np.arange(len(arrays), dtype=np.uint64), arrays.link + arrays.group)
    arrays.link = None
    order = np.argsort(link)
    starts = hours.run_starts(link[order])
    del link
    first = np.minimum.reduceat(order, starts)
    end = np.maximum.reduceat((arrays.time + arrays.value.astype(np.int64))[order], starts)
    start = np.minimum.reduceat(arrays.time[order], starts)
    arrays.time[first], arrays.value[first] = start, np.minimum(end - start, DAY + 1)
    if arrays.wanted is not None:
        arrays.wanted[first] = np.logical_or.reduceat(arrays.wanted[order], starts)
    is_first = np.zeros(len(order), bool)
    is_first[first] = True
    arrays.keep(is_first)
    records.reject(arrays.value > DAY, "the rows with this linkedid span more than 24 hours")
    return len(order) - len(first)


class _Occupancy:
    """Sorted starts and ends, from which the calls in progress and their total time follow at any moment."""

    def __init__(self, starts: Ints, ends: Ints) -> None:
        self.starts, self.ends = np.sort(starts), np.sort(ends)

    def in_progress(self) -> Ints:
        """Just after each start. Among equal starts only the last is complete, and it is the greatest."""
        return np.arange(1, len(self.starts) + 1) - np.searchsorted(self.ends, self.starts, "right")

    def accumulate(self) -> None:
        # These sums wrap round in int64, but the differences that are taken from them are exact.
        self.sums = [np.concatenate([[0], np.cumsum(times)]) for times in (self.starts, self.ends)]

    def _held_until(self, moments: Ints) -> Ints:
        begun, ended = np.searchsorted(self.starts, moments), np.searchsorted(self.ends, moments)
        return np.asarray((begun - ended) * moments - self.sums[0][begun] + self.sums[1][ended])

    def load(self, moments: Ints) -> Floats:
        """The mean calls in progress in the quarter of an hour from each moment."""
        return (self._held_until(moments + _QUARTER) - self._held_until(moments)) / _QUARTER


def _quarters(occupancy: _Occupancy, days: hours.Days, part: slice, period: Period) -> Floats:
    wall = days.day[part, None] * DAY + np.arange(GRID.slots) * _QUARTER
    shift = days.group[part, None] * _STRETCH
    if not period.zone:
        return occupancy.load(shift + wall)
    # A quarter that the clocks repeat is the mean of the two, and one that they skip is unknown.
    both = [period.instants(pl.Series(wall.ravel()), which) for which in ("earliest", "latest")]
    first, second = (
        occupancy.load(shift + times.fill_null(0).to_numpy().reshape(wall.shape)) for times in both
    )
    return np.where(both[0].is_null().to_numpy().reshape(wall.shape), np.nan, (first + second) / 2)


def measure(
    records: Records, day: Ints, period: Period, method: str, trunks: int | None
) -> tuple[hours.BusyHours, pl.DataFrame]:
    """The busy hours, and each group's other columns. ``day`` is the day on which each call starts."""
    count, group, length = len(records.names), records.arrays.group, records.arrays.value.astype(np.int64)
    if count > MOST_GROUPS:
        raise ValueError(
            f"--by makes {count:,} groups, past the limit of {MOST_GROUPS:,}. Choose another column"
        )
    starts: Ints = group.astype(np.int64) * _STRETCH + records.arrays.time
    # A call from before the period still loads its first minutes, but is not counted among its calls.
    everything = counted = _Occupancy(starts, starts + length)
    if not (held := period.holds(day)).all():
        group, length, starts, day = group[held], length[held], starts[held], day[held]
        counted = _Occupancy(starts, starts + length)
    calls = np.bincount(group, minlength=count)
    bounds = np.concatenate([[0], np.cumsum(calls)])
    columns = {"calls": calls, "hold": np.bincount(group, length, count) / np.maximum(calls, 1) / SECOND}
    columns["peak_calls"] = np.zeros(count, np.int64)
    columns["peak_calls"][calls > 0] = np.maximum.reduceat(
        counted.in_progress(), bounds[:-1][calls > 0]
    ).clip(0)
    if trunks is not None:
        order, columns["replay_lost"] = np.argsort(starts, kind="stable"), np.zeros(count, np.int64)
        play = jit.for_arrays(replay.count_lost, len(order))
        play(
            counted.starts,
            np.add(starts, length, dtype=np.int64)[order],
            bounds,
            columns["replay_lost"],
            trunks,
        )

    del starts, counted
    days, busy = hours.days_of(group, day)[0], hours.BusyHours(count, GRID, method)
    everything.accumulate()
    for part in days.pieces(GRID):
        busy.add(days, part, _quarters(everything, days, part, period))
    return busy, pl.DataFrame(columns)
