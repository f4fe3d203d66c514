"""A group's growth: Theil and Sen's line through its weekly busy hours, where chance does not explain it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trunking._domain import Floats, Ints
from trunking._sizing.season import RUN, Season

FEWEST_WEEKS, YEAR = 12, 365
_SURE = 2.58  # standard deviations: one level record in a hundred passes by chance
_PLAIN = 6.0
_MOST_WEEKS = 520  # the latest; every pair of them is looked at


class Line(NamedTuple):
    last_day: int
    last_load: float
    slope: float  # erlangs a day

    @property
    def trend(self) -> float:
        return YEAR * self.slope / self.last_load

    def at(self, day: float) -> float:
        return self.last_load + self.slope * (day - self.last_day)

    @property
    def _lately(self) -> float:
        """In the middle of the last four weeks."""
        return self.at(self.last_day - (RUN - 1) / 2)

    def scale_to(self, day: int) -> float:
        """Of the last four weeks. A falling line lowers nothing."""
        return max(self.at(day) / self._lately, 1.0) if self.slope > 0 else 1.0

    def day_past(self, headroom: float) -> int | None:
        """The first on which the last four weeks would have grown by more than this, within a century."""
        days = (self._lately * (1 + headroom) - self.last_load) / self.slope
        return self.last_day + max(math.floor(days) + 1, 1) if self.slope > 0 and days < 100 * YEAR else None


def _weeks(days: Ints, loads: Floats) -> tuple[Floats, Floats]:
    """Each one's mean day and load, counting back from the end. One that lacks some days is left out."""
    week = (days[-1] - days) // 7
    counts = np.bincount(week)
    whole = np.flatnonzero(counts >= 0.8 * np.median(counts[counts > 0]))[:_MOST_WEEKS][::-1]
    return np.bincount(week, days)[whole] / counts[whole], np.bincount(week, loads)[whole] / counts[whole]


def fitted(days: Ints, loads: Floats) -> Line | None:
    """Kendall's test, with its variance widened as far as each week follows the one before.

    Ranks cannot show how far a rise exceeds the scatter, so smooth growth, whose weeks follow closely, could never
    pass. It passes by the slope's own standard error, widened alike, at a much higher bar.
    """
    when, load = _weeks(days, loads) if len(days) else (days, loads)
    if (count := len(when)) < FEWEST_WEEKS:
        return None
    earlier, later = np.triu_indices(count, 1)
    slopes = (load[later] - load[earlier]) / (when[later] - when[earlier])
    slope = float(np.median(slopes))
    levels = load - slope * (when - days[-1])
    rest = levels - levels.mean()
    following = float(rest[1:] @ rest[:-1]) / max(float(rest @ rest), 1e-300)
    following = min(max(following + (2 + 4 * following) / count, 0.0), 0.9)  # a fitted line hides some of it
    widening = math.sqrt((1 + following) / (1 - following))
    by_rank = abs(np.sign(slopes).sum()) / math.sqrt(count * (count - 1) * (2 * count + 5) / 18)
    error = rest.std() / when.std() / math.sqrt(count - 2)
    is_sure = by_rank > _SURE * widening or abs(slope) > _PLAIN * widening * error
    last_load = float(np.median(levels))
    return Line(int(days[-1]), last_load, slope) if is_sure and slope and last_load > 0 else None


def of_each(season: Season) -> list[Line | None]:
    first, last = season.ends
    rows = np.flatnonzero((season.hours[:, 0] > 0) & (last - first >= 7 * FEWEST_WEEKS - 7))
    groups, starts = np.unique(season.group[rows], return_index=True)
    found: list[Line | None] = [None] * season.count
    for group, own in zip(groups, np.split(rows, starts[1:]), strict=False):
        found[group] = fitted(season.day[own], season.hours[own, 0])
    return found


def last_weeks(season: Season) -> Season:
    return season.days(season.day > season.ends[1] - RUN)


def carried_to(season: Season, lines: Sequence[Line | None], day: int) -> Season:
    """With one more stretch for each group that is growing: its last four weeks, as they would be by that day."""
    scales = np.array([line.scale_to(day) if line else 1.0 for line in lines])
    later = last_weeks(season).scaled(scales)
    later = later.days(scales[later.group] > 1)
    group = np.concatenate([season.group, later.group])
    stretch = np.concatenate([2 * season.group, 2 * later.group + 1])
    days = np.concatenate([season.day, later.day + day - later.ends[1]])
    whole = Season(season.count, group, stretch, days, np.concatenate([season.hours, later.hours]))
    return whole.days(np.argsort(stretch, kind="stable"))
