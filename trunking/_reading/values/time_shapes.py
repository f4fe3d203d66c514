"""What a column's first cells show of its times: their steps, and how they lie beside another column's."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from statistics import median

from trunking._reading.values import dates, shapes, timestamps
from trunking._reading.values.shapes import Shape

# That counters report, in minutes.
PERIODS = {5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 360, 480, 720, 1440}
_SAMPLING_STEPS = (1, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600)  # in seconds


@lru_cache(maxsize=64)
def moments(shape: Shape) -> list[float | None]:
    """Each row's time in seconds, on any one scale."""
    if shape.is_clock:
        return [60.0 * m if m else None for m in timestamps.minutes_of_day(shape.every, keep_places=True)]
    return timestamps.seconds_of(shape.every)


def gaps(first: Shape, other: Shape) -> list[float]:
    return [b - a for a, b in zip(moments(first), moments(other), strict=True) if a and b]


def lead(first: Shape, other: Shape) -> float:
    """The usual seconds by which one column's times follow another's."""
    return median(gaps(first, other) or [0.0])


def is_fuller(shape: Shape, other: Shape) -> bool:
    """Whether it has a time in many more rows. 0:00:00 is how some systems write none."""
    return moments(other).count(None) - moments(shape).count(None) > len(shape.every) / 20


def are_scattered(shape: Shape) -> bool:
    """As calls' starts are, rather than in the even steps of counters or samples."""
    times = sorted({moment for moment in moments(shape) if moment})
    if all(round(moment) % 300 == 0 for moment in times):
        return False
    steps = [later - earlier for earlier, later in pairwise(times)]
    usual = median(steps) if steps else 0
    is_round = any(abs(usual - step) <= 0.04 * step for step in _SAMPLING_STEPS)
    return not is_round or sum(abs(step - usual) <= 0.25 * usual for step in steps) <= 0.7 * len(steps)


def are_lengths(shape: Shape) -> bool:
    """Times of some minutes, in no order."""
    if shape.kind != shapes.CLOCK or not shape.mostly(lambda cell: bool(re.match(r"0?0:\d\d:\d\d", cell))):
        return False
    rises = [later >= earlier for earlier, later in pairwise(shape.values)]
    return len(rises) > 2 and sum(rises) < 0.7 * len(rises) and len(set(shape.values)) > 4


def _even_step(minutes: Sequence[float]) -> float | None:
    steps = [later - earlier for earlier, later in pairwise(dict.fromkeys(minutes))]
    is_even = len(steps) > 1 and steps[0] in PERIODS and 2 * steps.count(steps[0]) > len(steps)
    return steps[0] if is_even else None


def steps_evenly(shape: Shape) -> bool:
    return shape.kind == shapes.CLOCK and bool(_even_step(timestamps.minutes_of_day(shape.cells)))


def step_in(shape: Shape) -> int | None:
    """The minutes, under an hour, by which times of day advance, whatever else their cells hold."""
    if any(re.fullmatch(r"0\d\.?\d\d|\d{12}", cell) for cell in shape.cells):
        found = [
            re.search(r"([0-2]?\d)\.?([0-5]\d)$", cell[-5 if "." in cell else -4 :]) for cell in shape.cells
        ]
    else:
        found = [re.search(r"(?<![\d:])([0-2]?\d)[:h]([0-5]\d)", cell) for cell in shape.cells]
    minutes = [60 * int(match[1]) + int(match[2]) for match in found if match]
    step = _even_step(minutes)
    return int(step) if step and step < 60 and not any(minute % step for minute in minutes) else None


def days_apart(shape: Shape) -> float | None:
    """The usual step between dates, in whichever order of day and month makes them more even."""
    found = []
    for order in (dates.DAY_FIRST, dates.MONTH_FIRST):
        seconds = timestamps.seconds_of(list(dict.fromkeys(shape.cells)), order)
        steps = [(b - a) / 86_400 for a, b in pairwise(sorted(filter(None, seconds)))]
        if steps:
            found.append((seconds.count(None), round(max(steps) / max(median(steps), 1)), median(steps)))
    return min(found)[-1] if found else None
