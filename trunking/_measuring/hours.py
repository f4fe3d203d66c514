"""The busy hour of each group, from its days of interval loads."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trunking._domain import Floats, Ints
from trunking._rows.records import Numbers

PROFILES_KEPT = 6
_CELLS_AT_A_TIME = 1_000_000


class Grid(NamedTuple):
    """A day's intervals: their length, and the start of the first, in minutes."""

    interval: int
    phase: int = 0

    @property
    def slots(self) -> int:
        return 1440 // self.interval

    def clock(self, slot: int) -> str:
        return "{:02}:{:02}".format(*divmod(self.phase + slot * self.interval, 60))


class Days(NamedTuple):
    """The days of each group, sorted by group."""

    group: Ints
    day: Ints

    def pieces(self, grid: Grid) -> Iterator[slice]:
        """Runs of whole groups, small enough that their intervals fit in a little memory."""
        start = 0
        while start < len(self.group):
            last = self.group[min(start + _CELLS_AT_A_TIME // grid.slots, len(self.group) - 1)]
            stop = int(np.searchsorted(self.group, last, "right"))
            yield slice(start, stop)
            start = stop


def days_of(group: Numbers, day: Ints) -> tuple[Days, Ints]:
    """The days on which each group has records, and each record's place among them."""
    first = int(day.min())
    span = int(day.max()) - first + 1
    keys = np.multiply(group, span, dtype=np.int64)
    keys += day - first
    if (size := (int(group.max()) + 1) * span) > len(keys):
        distinct, places = np.unique(keys, return_inverse=True)
    else:  # a table of every possible key is no larger than the records, and needs no sort
        present = np.zeros(size, bool)
        present[keys] = True
        distinct, places = np.flatnonzero(present), (np.cumsum(present) - 1)[keys]
    return Days(distinct // span, distinct % span + first), places


def run_starts(values: NDArray[np.generic]) -> Ints:
    """Where each run of equal values begins."""
    return np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]]))


class BusyHours:
    """For each group: ``load`` (NaN without a whole hour), the ``slot`` where its hour starts, and its ``days``.

    ``profiles`` holds the mean day of the busiest few, and ``dates`` every day that was used.
    """

    def __init__(self, groups: int, grid: Grid, method: str) -> None:
        self.grid, self.method = grid, method
        self.load = np.full(groups, np.nan)
        self.slot, self.days = np.zeros(groups, np.int64), np.zeros(groups, np.int64)
        self.hidden = 0  # groups in which an hour with gaps looks busier than the answer
        self.dates: set[int] = set()
        self.profiles: dict[int, Floats] = {}

    def _hours(self, loads: Floats) -> Floats:
        """The mean of each hour that lies within the day, NaN if any of it is unknown."""
        width = 60 // self.grid.interval
        count = self.grid.slots - width + 1 - bool(self.grid.phase)
        return sum((loads[:, i : i + count] for i in range(1, width)), loads[:, :count]) / width

    def _best_with_gaps(self, loads: Floats, starts: Ints) -> Floats:
        """Each group's highest mean over the known intervals of an hour, where over half of them are known."""
        share = self._hours(1.0 * ~np.isnan(loads))
        best = np.max(
            np.where(share > 0.5, self._hours(np.nan_to_num(loads)) / np.maximum(share, 0.5), 0), axis=1
        )
        return np.asarray(best if len(best) == len(starts) else np.maximum.reduceat(best, starts))

    def add(self, of: Days, part: slice, loads: Floats) -> None:
        """``loads`` has a row for each day of some whole groups, with NaN for an unknown interval."""
        group = of.group[part]
        self.dates.update(np.unique(of.day[part]).tolist())
        starts = run_starts(group)
        ids, known = group[starts], ~np.isnan(loads)
        profile, days = _mean(loads, starts), known.any(axis=1)
        hours = self._hours(profile)
        if self.method != "tcbh":
            daily = self._hours(loads)
            peaks = np.fmax.reduce(daily, axis=1)
            days = ~np.isnan(peaks)
            if self.method == "peak":
                hours = np.fmax.reduceat(daily, starts)
        best = np.fmax.reduce(hours, axis=1)
        if not known.all():
            self.hidden += int(
                (self._best_with_gaps(loads if self.method == "peak" else profile, starts) > 1.1 * best).sum()
            )
        # The earliest of hours that are equal but for rounding.
        self.slot[ids] = (hours >= best[:, None] * (1 - 1e-13)).argmax(axis=1)
        self.load[ids] = _mean(peaks, starts) if self.method == "adph" else best
        self.days[ids] = np.add.reduceat(days, starts, dtype=np.int64)
        for index in np.argsort(-self.load[ids], kind="stable")[:PROFILES_KEPT]:
            if not np.isnan(self.load[ids[index]]):
                self.profiles[int(ids[index])] = profile[index]
        self.profiles = dict(
            sorted(self.profiles.items(), key=lambda item: -self.load[item[0]])[:PROFILES_KEPT]
        )


def _mean(values: Floats, starts: Ints) -> Floats:
    """Over each run of rows, leaving out what is unknown."""
    known = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return np.add.reduceat(np.where(known, values, 0), starts) / np.add.reduceat(
            known, starts, dtype=np.int64
        )
