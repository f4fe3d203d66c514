"""Which unnamed columns are probably times, lengths and groups' names, and whether the rows are calls."""

from itertools import pairwise
from statistics import median

from trunking._reading.meaning import time_columns
from trunking._reading.meaning.finder import Finder
from trunking._reading.meaning.guesses import best_of, figures, suggest
from trunking._reading.reading import Column, Setting
from trunking._reading.values import shapes, time_cells, timestamps

_STEPS = (1, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600)  # in seconds


def _moments(finder: Finder, index: int) -> list[float | None]:
    """Each row's time in seconds, on any one scale."""
    shape = finder.shape(index)
    if shape.kind == shapes.CLOCK:
        return [60.0 * m if m else None for m in timestamps.minutes_of_day(shape.every, keep_places=True)]
    return timestamps.seconds_of(shape.every)


def start(finder: Finder) -> list[Setting]:
    """The earliest of the timestamps, else a date and a time of day."""
    stamps = [index for index in finder.free if finder.shape(index).kind == shapes.STAMP]
    # An identifier may start with an epoch, so those count only where there is nothing else.
    stamps = [index for index in stamps if not finder.shape(index).mostly(time_cells.is_epoch)] or stamps
    if stamps:
        earliest = min(stamps, key=lambda index: _lead(finder, stamps[0], index))
        return suggest(finder, "start", [earliest])
    clocks = [index for index in finder.free if finder.shape(index).kind == shapes.CLOCK]
    hours = [i for i in finder.free if _could_be_hours(finder, i)]
    times = [index for index in clocks if len({*map(_hour, finder.shape(index).cells)} - {0}) > 0] or hours
    return suggest(finder, "start", times[:1])


def _could_be_hours(finder: Finder, index: int) -> bool:
    shape, is_named = finder.shape(index), index in {*finder.matches("load"), *finder.matches("calls")}
    return shape.is_whole and not is_named and len(set(shape.values)) > 2 and max(shape.values) <= 24


def _hour(clock: str) -> int:
    return int((timestamps.minutes_of_day([clock]) or [0])[0]) // 60


def date(finder: Finder) -> list[Setting]:
    dates = [index for index in finder.free if finder.shape(index).mostly(time_cells.is_compact_date)]
    return suggest(finder, "date", dates[:1])


def _lead(finder: Finder, first: int, other: int) -> float:
    """The usual seconds by which one column's times follow another's."""
    pairs = zip(_moments(finder, first), _moments(finder, other), strict=True)
    gaps = [later - earlier for earlier, later in pairs if earlier and later]
    return median(gaps) if gaps else 0.0


def are_calls(finder: Finder, start: int) -> bool:
    """Whether these times are scattered, as calls' are, rather than in the even steps of counters or samples."""
    moments = sorted({moment for moment in _moments(finder, start) if moment})
    if all(moment % 300 == 0 for moment in moments):
        return False
    gaps = [later - earlier for earlier, later in pairwise(moments)]
    usual = median(gaps) if gaps else 0
    is_round = any(abs(usual - step) <= 0.04 * step for step in _STEPS)
    return not is_round or sum(abs(gap - usual) <= 0.25 * usual for gap in gaps) <= 0.7 * len(gaps)


def repeat_with_lengths(finder: Finder) -> bool:
    """Whether many rows share each time and have a length, as calls do whose starts are rounded."""
    rows = len(finder.table.sample)
    return bool(figures(finder, shapes.CLOCK)) and _distinct(finder, time_columns.labels(finder)) < rows / 2


def lasts_evenly(finder: Finder, start: int, end: int) -> bool:
    pairs = zip(_moments(finder, start), _moments(finder, end), strict=True)
    return len({(later - earlier) % 86_400 for earlier, later in pairs if earlier and later}) <= 1


def _distinct(finder: Finder, labels: list[Column]) -> int:
    """How many of the first rows differ in their times or in these columns."""
    columns = finder.reading.columns
    times = [columns[role] for role in ("date", "start", "end") if role in columns]
    return len(
        set(
            zip(
                *(finder.shape(at).every for column in (*times, *labels) for at in column.positions),
                strict=True,
            )
        )
    )


def groups(finder: Finder) -> list[Setting]:
    """If the first rows repeat their times: the fewest columns that tell such rows apart."""
    labels, chosen = finder.reading.labels, list[Column]()
    while _distinct(finder, chosen) < 0.9 * _distinct(finder, labels):
        chosen.append(max(labels, key=lambda label: _distinct(finder, [*chosen, label])))
    return [Setting("--by", label.spelling) for label in chosen]


def length(finder: Finder, start: int) -> list[Setting]:
    """The latest time after the start, else the sum of a call's parts, else the longest figure."""
    later = [index for index in finder.free if finder.shape(index).is_like(finder.shape(start))]
    leads = {
        index: _lead(finder, start, index) for index in later if index not in finder.matches("names_wrap_up")
    }
    end = max(
        (index for index, lead in leads.items() if 0 < lead <= 7200), key=leads.__getitem__, default=None
    )
    parts = call_parts(finder)
    if end is not None and (not parts or all(_moments(finder, end))):
        return suggest(finder, "end", [end])
    if parts:
        return suggest(finder, "duration", parts)
    among = [i for i in figures(finder, shapes.NUMBER, shapes.CLOCK) if finder.shape(i).middle <= 7200]
    varied = [index for index in among if finder.shape(index).spread > 0.05] or among
    return suggest(finder, "duration", [best_of(finder, "hold", varied, lambda shape: shape.middle)])


def call_parts(finder: Finder) -> list[int]:
    """Ringing, queueing, talk and hold: all that holds a channel, and not the wrap-up."""
    parts = {*finder.matches("before_answer"), *finder.matches("after_answer")} - {
        *finder.matches("names_wrap_up")
    }
    return [index for index in sorted(parts) if finder.shape(index).kind in (shapes.NUMBER, shapes.CLOCK)]
