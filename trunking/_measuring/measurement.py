"""Select among the records, and measure each group's busy hour from those that remain."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import polars as pl

from trunking._domain import Ints
from trunking._measuring import calls, counters, hours
from trunking._measuring.choices import METHODS, Choices
from trunking._quantities import calendar, figures, units
from trunking._quantities.calendar import DAY, Period
from trunking._reading.meaning.traffic_columns import HOURLY_CALLS, PER_INTERVAL
from trunking._reading.reading import CALLS, Reading
from trunking._rows.records import Records

# A day with less than this share of the usual calls is probably not a whole day's records.
_THIN_DAY = 0.1
# A few records this many days from all the others are taken for mistakes.
_STRAY_GAP, _STRAY_SHARE = 180, 0.05


class Measurement(NamedTuple):
    """``frame`` has a row for each of ``groups``, and ``later`` holds the columns that go after a sizing's."""

    busy: hours.BusyHours
    groups: Ints
    frame: pl.DataFrame
    later: list[pl.Series]


def measure(
    records: Records, reading: Reading, choices: Choices, period: Period, stated: Mapping[str, str]
) -> Measurement:
    groups, extras = records.appearance, pl.DataFrame()
    if reading.kind == CALLS:
        busy, extras = _from_calls(records, reading, choices, period)
        # A group none of whose calls were chosen has no row. A counter group with only unknown values has one.
        groups = groups[extras["calls"].to_numpy()[groups] > 0]
        extras = extras[groups]
    else:
        busy = _from_counters(records, reading, choices, period, stated)
    load = pl.Series("load", busy.load[groups], nan_to_null=True)
    if not load.count():
        raise ValueError("no whole hour of intervals is known. Check the file for gaps, or give --interval")
    clocks = pl.Series("busy_hour", map(busy.grid.clock, range(busy.grid.slots))).gather(busy.slot[groups])
    later = [extras.drop_in_place("replay_lost")] if "replay_lost" in extras.columns else []
    frame = pl.DataFrame(
        [clocks.set(load.is_null(), None), load, pl.Series("days", busy.days[groups]), *extras]
    )

    first, last = calendar.date_of(min(busy.dates)), calendar.date_of(max(busy.dates))
    zone = f", in {period.zone}" if period.zone else ""
    span = f"{figures.count(len(busy.dates), 'day')} from {first} to {last}{zone}"
    reading.note(f"Method {choices.method}: {METHODS[choices.method]}; {span}.")
    return Measurement(busy, groups, frame, later)


def _wall_clock(records: Records, period: Period) -> Ints:
    """The records' times, once those far from all the rest have been rejected."""
    wall = period.wall_clock(records.arrays.time)
    day = wall // DAY
    counts = np.bincount(day)
    seen = np.flatnonzero(counts)
    cluster = np.concatenate([[0], np.cumsum(np.diff(seen) > _STRAY_GAP)])
    sizes = np.bincount(cluster, counts[seen])
    is_small = sizes < max(_STRAY_SHARE * sizes.max(), min(sizes.max() / 2, 2))
    stray = seen[is_small[cluster]]
    # --from vouches for early dates, and --to for late ones.
    is_early = stray < seen[cluster == sizes.argmax()][0]
    stray = stray[np.where(is_early, period.first is None, period.last is None)]
    if len(stray):
        mask = np.isin(day, stray)
        records.reject(
            mask, "its date is over six months from the rest. If that is right, give --from and --to"
        )
        wall = wall[~mask]
    if len(wall) > 1 and not (wall[::97] % DAY).any() and not (wall % DAY).any():
        raise ValueError("the timestamps have no time of day. Name its column with --column time=HEADING")
    return wall


def _from_calls(
    records: Records, reading: Reading, choices: Choices, period: Period
) -> tuple[hours.BusyHours, pl.DataFrame]:
    arrays = records.arrays
    if choices.interval:
        raise ValueError("--interval would be ignored, since these are call records. Leave it out")
    if joined := calls.join_legs(records):
        reading.note(f"{figures.count(joined, 'row')} shared a linkedid with another, and joined its call.")
    if arrays.wanted is not None:
        arrays.keep(arrays.wanted)
    records.require(
        len(arrays) > 0,
        f'no channel matches --trunk "{choices.trunk}". Use * for any text, as in "*carrier*"',
    )
    day = _wall_clock(records, period) // DAY
    records.require(
        bool(period.holds(day).any()), "no call starts in the period. Check --days, --from and --to"
    )
    if choices.method != "peak":
        _doubt_thin_days(reading, day, period)
    if long_calls := int((arrays.value > calls.LONG_CALL).sum()):
        reading.doubt(
            f"{figures.count(long_calls, 'call')} lasted over six hours and counted in full; "
            f"the longest is at {records.place(int(arrays.value.argmax()))}."
        )
    replay = None if choices.replay is None else int(choices.replay)
    return calls.measure(records, day, period, choices.method, replay)


def _doubt_thin_days(reading: Reading, day: Ints, period: Period) -> None:
    counts = np.bincount(day)
    seen = np.flatnonzero(counts)
    seen = seen[period.holds(seen)]
    thin = seen[counts[seen] < _THIN_DAY * np.quantile(counts[seen], 0.75, method="higher")]
    if len(thin):
        reading.doubt(
            f"{figures.count(len(thin), 'day')} with under a tenth of the usual calls, the first on "
            f"{calendar.date_of(thin[0])}, lowered the mean. Leave such days out with --days, --from or --to."
        )


def _from_counters(
    records: Records, reading: Reading, choices: Choices, period: Period, stated: Mapping[str, str]
) -> hours.BusyHours:
    arrays = records.arrays
    if choices.replay is not None:
        raise ValueError("--replay needs call records, and these are counters. Leave it out")
    minutes = counters.minutes_of(_wall_clock(records, period))
    grid = counters.find_grid(minutes, choices.interval)
    if (off := counters.remainder(minutes, grid.interval) != grid.phase).any():
        records.reject(off, f"its time is not on the {grid.interval}-minute steps of the rest")
        minutes = minutes[~off]
    if "end" in reading.columns:
        minutes -= grid.interval
    held = period.holds(minutes // 1440)
    records.require(bool(held.any()), "no row is in the period. Check --days, --from and --to")
    if not held.all():
        arrays.keep(held)
        minutes = minutes[held]
    if is_count := _counts_its_interval(reading, grid, stated):
        arrays.value = arrays.value * (60 / grid.interval)
    covered = f"Each row covers {figures.count(grid.interval, 'minute')}."
    if unknown := int(np.isnan(arrays.value).sum()):
        covered += f" Rows with no value, taken as unknown: {unknown:,}."
    reading.note(covered)
    sure = not is_count or bool(choices.interval)
    busy = counters.measure(records, minutes, grid, period, choices.method, interval_is_sure=sure)
    if busy.hidden:
        reading.doubt(
            f"in {figures.count(busy.hidden, 'group')}, an hour with missing intervals looks over 10% "
            "busier than the answer, which uses only whole hours. Fill the gaps if you can."
        )
    return busy


def _counts_its_interval(reading: Reading, grid: hours.Grid, units_stated: Mapping[str, str]) -> bool:
    """Rather than being a rate. Where the heading leaves that in doubt, say which is assumed."""
    stated = [(name.lower(), unit.lower()) for name, unit in units_stated.items()]
    used, is_short = reading.columns, grid.interval < 60
    if "calls" in used:
        if is_short and HOURLY_CALLS not in stated and re.search("(?i)bhca|hour|/h", used["calls"].heading):
            reading.doubt(
                "calls are taken as counted in each interval. If they are already an hourly rate, "
                "add --unit calls=per-hour"
            )
        return HOURLY_CALLS not in stated
    for (_, spelling), unit in PER_INTERVAL.items():
        if used["load"].unit is units.LOAD.units[unit]:
            if ("load", spelling) in stated:
                return True
            if is_short:
                reading.doubt(
                    "the load is taken as an hourly rate. If each row holds only its own interval's "
                    f"usage, add --unit load={spelling}"
                )
    return False
