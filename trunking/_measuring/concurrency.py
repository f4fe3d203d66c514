"""What only call records show: when the most calls were in progress, the starts in a second, and the calls lost."""

from bisect import bisect_left

import numpy as np
import polars as pl

from trunking._domain import Ints
from trunking._kernels import jit, replay
from trunking._measuring import calls, hours, strays
from trunking._quantities.calendar import DAY, MINUTE, SECOND, Period
from trunking._rows.records import Records


def _held(records: Records, period: Period) -> tuple[Ints, Ints]:
    held = period.holds(period.wall_clock(records.arrays.time) // DAY)
    return calls.spells(records, slice(None) if held.all() else held)


def chosen(records: Records, period: Period) -> tuple[Ints, Ints]:
    """The sorted starts and ends of the period's calls, each group's in a stretch of its own."""
    starts, ends = _held(records, period)
    starts.sort()
    ends.sort()
    return starts, ends


def has_seconds(records: Records) -> bool:
    return not strays.are_all_on(records.arrays.time, MINUTE)


def seconds_of(starts: Ints) -> tuple[Ints, Ints]:
    """The first start in each clock second that has any, and how many it has."""
    firsts = hours.run_starts(starts - starts % calls.STRETCH % SECOND)
    return starts[firsts], np.diff(firsts, append=len(starts))


def peaks(records: Records, period: Period, share: float | None) -> pl.DataFrame:
    """For each group. ``share`` is that of the calls which a limit on the calls a second may turn away."""
    (starts, ends), count = chosen(records, period), len(records.names)
    moments, most, least = np.full((3, count), np.nan)
    bounds = np.searchsorted(starts, np.arange(count + 1) * calls.STRETCH)
    for group in np.flatnonzero(np.diff(bounds)):
        own = slice(bounds[group], bounds[group + 1])
        moments[group] = starts[own][calls.in_progress(starts[own], ends[own]).argmax()] % calls.STRETCH
        seconds = np.bincount(seconds_of(starts[own])[1])
        turned_away = np.cumsum(np.cumsum(seconds[::-1]))[::-1][1:]  # by a limit of 0, 1, 2, ...
        most[group] = len(seconds) - 1
        least[group] = np.nan if share is None else np.count_nonzero(turned_away > share * turned_away[0])
    wall = pl.Series(period.wall_clock(np.nan_to_num(moments).astype(np.int64))).cast(pl.Datetime("ms"))
    rates = (pl.Series(values, nan_to_null=True).cast(pl.Int64) for values in (most, least))
    found = pl.DataFrame(dict(zip(["peak_cps", "required_cps"], rates, strict=True)))
    peak_at = wall.dt.strftime("%Y-%m-%d %H:%M:%S").set(pl.Series(np.isnan(moments)), None)
    return found.select(peak_at.alias("peak_at"), pl.when(has_seconds(records)).then(pl.all()).name.keep())


class Replay:
    """The period's calls, to be played one by one against a number of trunks."""

    def __init__(self, records: Records, period: Period) -> None:
        self._starts, self._ends = _held(records, period)
        if (self._starts[1:] < self._starts[:-1]).any():
            self._ends = self._ends[np.argsort(self._starts, kind="stable")]
            self._starts.sort()
        self._play = jit.for_arrays(replay.count_lost, len(self._starts))

    def lost(self, group: int, trunks: int) -> int:
        bounds = np.searchsorted(self._starts, np.array([group, group + 1]) * calls.STRETCH)
        self._play(self._starts, self._ends, bounds, lost := np.zeros(1, np.int64), trunks)
        return int(lost[0])

    def least(self, group: int, counts: range, most_lost: float) -> int:
        """The last of the counts must be enough."""
        return counts[bisect_left(counts, True, key=lambda trunks: self.lost(group, trunks) <= most_lost)]
