"""Select among the records, and measure each group's busy hour from those that remain."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from trunking._domain import Floats, Ints
from trunking._measuring import calls, counters, hours, legs, samples
from trunking._measuring.choices import METHODS, Choices
from trunking._quantities import calendar, figures
from trunking._quantities.calendar import DAY, HOUR, MINUTE, Period
from trunking._reading import period_doubts
from trunking._reading.meaning import headings, load_columns
from trunking._reading.reading import CALLS, SAMPLES, Covered, Reading, Setting
from trunking._rows.records import Records

# A day with less than this share of the usual calls is probably not a whole day's records.
_THIN_DAY = 0.1
# A few records this many days from all the others are taken for mistakes.
_STRAY_GAP, _STRAY_SHARE = 180, 0.05
_SPACING = "the spacing of the rows"
_ROWS_TO_TELL = 20  # that starts which are all on the hour are no coincidence


@dataclass
class Measurement:
    """Each frame has a row for each of ``groups``. ``later`` holds the columns that go after a sizing's."""

    busy: hours.BusyHours
    groups: Ints
    frame: pl.DataFrame
    later: pl.DataFrame
    hold: Floats | None


def measure(
    records: Records,
    reading: Reading,
    choices: Choices,
    period: Period,
    interval: float | None,
    *,
    is_paired: bool,
) -> Measurement:
    """``interval`` is the option, in minutes. ``is_paired`` says that a call has a row for each of its ends."""
    groups, extras, hold = records.appearance, pl.DataFrame(), None
    if not reading.has_dates and (period.first or period.last or period.zone or choices.days):
        raise ValueError(
            f"{reading.name} has no dates, so its days and zone cannot be chosen. Leave those options out"
        )
    if reading.kind == CALLS:
        if interval:
            raise ValueError("--interval would be ignored, since these are call records. Leave it out")
        busy, extras = _from_calls(records, reading, choices, period, is_paired)
        # A group none of whose calls were chosen has no row, unless that is because none could be read.
        is_unread = np.isin(groups, list(records.rejects.groups))
        has_calls = extras["calls"].to_numpy()[groups] > 0
        groups = groups[has_calls | is_unread]
        extras = extras[groups]
        hold = extras["hold"].to_numpy().clip(1e-3)
    else:
        if choices.replay is not None:
            raise ValueError("--replay needs call records, and these are counters. Leave it out")
        busy, holds = _from_counters(records, reading, choices.method, period, interval)
        hold = None if holds is None else holds[groups]
    load = pl.Series("load", busy.load[groups], nan_to_null=True)
    if not load.count():
        raise ValueError("no whole hour of intervals is known. Check the file for gaps, or give --interval")
    clocks = pl.Series("busy_hour", map(busy.grid.clock, range(busy.grid.slots))).gather(busy.slot[groups])
    clocks = clocks.set(load.is_null() | (not reading.has_times), None)
    later = [extras.drop_in_place("replay_lost")] if "replay_lost" in extras.columns else []
    later.append(pl.Series("peak_load", busy.peak[groups], nan_to_null=True))
    frame = pl.DataFrame([clocks, load, pl.Series("days", busy.days[groups]), *extras])
    reading.note(f"Method {choices.method}: {METHODS[choices.method]}; {_span(busy, reading)}.")
    return Measurement(busy, groups, frame, pl.DataFrame(later), hold)


def _span(busy: hours.BusyHours, reading: Reading) -> str:
    days = figures.count(len(busy.dates), "day")
    if not reading.has_dates or reading.has_weekdays:
        return f"{days} with no date"
    span = f"{days} from {calendar.date_of(min(busy.dates))} to {calendar.date_of(max(busy.dates))}"
    return f"{span}, {reading.clock}" if reading.has_times else span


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
    return wall


def _are_all_on(wall: Ints, step: int) -> bool:
    return not (wall[::97] % step).any() and not (wall % step).any()


def _from_calls(
    records: Records, reading: Reading, choices: Choices, period: Period, is_paired: bool
) -> tuple[hours.BusyHours, pl.DataFrame]:
    arrays = records.arrays
    if len(records.names) > calls.MOST_GROUPS:
        raise ValueError(
            f"--by makes {len(records.names):,} groups, past the limit of {calls.MOST_GROUPS:,}. Choose another column"
        )
    legs.drop_copies(records, reading)
    if arrays.channel is None:
        legs.join_calls(records, reading)
    else:
        legs.join_channels(records, reading)
    records.require(len(arrays) > 0, "every call is internal, or unreadable")
    wall = _wall_clock(records, period)
    if len(wall) > 1 and _are_all_on(wall, DAY):
        raise ValueError("the timestamps have no time of day. Name its column with --column time=HEADING")
    if "date" in reading.columns and not reading.period:
        wall = _without_zero_clocks(records, wall)
    records.require(
        bool(period.holds(wall // DAY).any()), "no call starts in the period. Check --days, --from and --to"
    )
    if choices.method != "peak":
        _doubt_thin_days(reading, wall // DAY, period)
    if long_calls := int((arrays.value > calls.LONG_CALL).sum()):
        reading.doubt(
            f"{figures.count(long_calls, 'call')} lasted over six hours and counted in full; "
            f"the longest is at {records.place(int(arrays.value.argmax()))}."
        )
    if is_paired and (lone := int((arrays.value == 0).sum())):
        reading.doubt(
            f"{figures.count(lone, 'call')} had only one row, with no BYE or no answer, and so no length."
        )
    is_brief = len(wall) >= _ROWS_TO_TELL and "end" not in reading.columns and not reading.vendor
    if is_brief and _are_all_on(wall, HOUR) and np.median(arrays.value) < HOUR / 2 and np.ptp(wall) > 0:
        reading.period = reading.period or Covered(60, "starts that are all on the hour")
    if not reading.period:
        _doubt_totals(records, reading, wall)
        return calls.measure(
            records, wall, period, choices.method, None if choices.replay is None else int(choices.replay)
        )
    if choices.replay is not None:
        raise ValueError("--replay needs the minute and second of each start, and these give only the hour")
    reading.note(
        "The starts give only the hour, so each call counts wholly in its hour, and peak_calls is unknown."
    )
    return calls.measure_by_hours(records, wall, period, choices.method)


def _without_zero_clocks(records: Records, wall: Ints) -> Ints:
    """A start of 0:00:00 is midnight only if other calls are within an hour of it."""
    is_zero = wall % DAY == 0
    if is_zero.any():
        others = wall[~is_zero]
        busy_nights = (others[(others + HOUR) % DAY < 2 * HOUR] + HOUR) // DAY
        is_zero &= ~np.isin(wall // DAY, busy_nights)
        records.reject(
            is_zero, "it starts at 0:00:00, far from any other call, which is how a missing time is written"
        )
    return np.compress(~is_zero, wall)


def _doubt_totals(records: Records, reading: Reading, wall: Ints) -> None:
    duration = reading.columns.get("duration")
    if reading.vendor or not duration or duration.evidence == "named by --column" or len(wall) < 4:
        return
    if _are_all_on(wall, 5 * MINUTE) and len(np.unique(wall + records.arrays.group)) == len(wall):
        remedy = duration.as_role("load"), Setting("--unit", f"load={duration.unit.label or 's'}")
        reading.doubt(
            f"each row is read as one call, but they come in even steps. If {duration.label} is the total of an "
            f"interval, add {remedy[0]} {remedy[1]}; if not, {duration.as_role('duration')}",
            *remedy,
        )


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
    records: Records, reading: Reading, method: str, period: Period, interval: float | None
) -> tuple[hours.BusyHours, Floats | None]:
    if len(records.places) > 1:
        legs.drop_repeated_counters(records, reading)
    wall = _wall_clock(records, period)
    minutes, grid = _on_grid(records, reading, wall, interval)
    count = load_columns.counted(reading)
    is_unscaled = bool(count and not reading.period)
    is_one_a_day = counters.is_one_a_day(records, minutes - reading.stamps_are_ends)
    reading.has_times &= not (is_one_a_day and _are_all_on(wall, DAY))
    times_differ = is_one_a_day and len(np.unique(minutes % 1440)) > 1
    if not reading.has_times or (is_one_a_day and (times_differ or not is_unscaled)):
        minutes = _as_busy_hours(records, reading, minutes, grid, method)
    else:
        lengths = counters.own_intervals(records, minutes, grid)
        minutes = _as_intervals(records, reading, minutes, grid, lengths, is_unscaled)
    is_sure = not (is_unscaled and reading.period and reading.period.evidence == _SPACING)
    if records.arrays.minutes is not None and (longest := float(records.arrays.minutes.max())) > 60:
        reading.period = Covered(longest, reading.period.evidence) if reading.period else None
        if longest < 1440:
            reading.doubt(
                f"rows cover up to {longest:g} minutes, so the load is a mean that a busy hour would exceed."
            )
    period_doubts.raise_them(reading, is_daily=not reading.has_times, shortest=grid.interval)
    records.require(
        bool(period.holds(minutes // 1440).any()), "no row is in the period. Check --days, --from and --to"
    )
    if unknown := int(np.isnan(records.arrays.value).sum()):
        reading.note(f"Rows with no value, taken as unknown: {unknown:,}.")
    busy = counters.measure(records, reading, minutes, grid, period, method, is_sure=is_sure)
    if busy.hidden:
        reading.doubt(
            f"in {figures.count(busy.hidden, 'group')}, an hour with missing intervals looks over 10% "
            "busier than the answer, which uses only whole hours. Fill the gaps if you can."
        )
    return busy, counters.holding_times(records, minutes, busy, period)


def _on_grid(
    records: Records, reading: Reading, wall: Ints, interval: float | None
) -> tuple[Ints, hours.Grid]:
    """Each row's time in minutes, and the grid that they are on. A row that is off it is rejected."""
    given = int(interval) if interval and interval % 1 == 0 and 60 % interval == 0 else None
    minutes = counters.minutes_of(wall)
    grid = counters.find_grid(minutes, given)
    is_off = counters.remainder(minutes, grid.interval) != grid.phase
    is_uneven = grid.interval == 1 or (reading.kind == SAMPLES and (is_off.any() or given))
    if is_uneven and not load_columns.counted(reading):
        minutes, length = samples.to_counters(records, wall, given)
        records.require(len(minutes) > 0, "the samples are too few to cover an interval")
        return minutes, counters.find_grid(minutes, length)
    if is_off.any():
        records.reject(is_off, f"its time is not on the {grid.interval}-minute steps of the rest")
        minutes = minutes[~is_off]
    return minutes, grid


def _as_intervals(
    records: Records, reading: Reading, minutes: Ints, grid: hours.Grid, lengths: Ints, is_unscaled: bool
) -> Ints:
    """``lengths`` are the groups' own intervals. Returns where each row's starts."""
    is_one = bool((lengths == grid.interval).all())
    each = grid.interval if is_one else lengths[records.arrays.group]
    if is_unscaled:
        records.arrays.value = records.arrays.value * (60 / each)
    if not reading.period:
        reading.period = Covered(grid.interval if is_one else None, _SPACING)
    if reading.stamps_are_ends:
        minutes = minutes - each
    return minutes if isinstance(each, int) else counters.spread(records, minutes, each, grid)


def _as_busy_hours(records: Records, reading: Reading, minutes: Ints, grid: hours.Grid, method: str) -> Ints:
    """One row a day is that day's busy hour, at whatever time it fell."""
    reading.note("Each group has one row a day, which is taken as that day's busy hour.")
    load = reading.columns.get("load")
    is_named = load and (load.is_total or headings.closeness(load.heading, "busy_hour"))
    if load and not (reading.has_times or is_named or load.is_stated):
        reading.doubt(
            f"{load.label} has dates and no times. If it is a mean over the whole day, it is far below the busy "
            "hour's load. If it is the busy hour's, --unit load=erl confirms that"
        )
    if reading.stamps_are_ends:
        minutes = minutes - 60
    if method != "peak":
        minutes = counters.at_usual_time(records, minutes)
    minutes = np.minimum(
        minutes, minutes // 1440 * 1440 + 1380 + grid.phase
    )  # so that it stays within its day
    return counters.spread(records, minutes, np.full(len(minutes), 60), grid)
