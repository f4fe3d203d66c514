"""The steps from counters or samples to busy hours, and the doubts on the way."""

import numpy as np

from trunking._domain import Floats, Ints
from trunking._measuring import counters, hours, legs, samples, strays
from trunking._quantities import figures
from trunking._quantities.calendar import DAY, Period
from trunking._reading import period_doubts
from trunking._reading.evidence import headings
from trunking._reading.meaning import load_columns
from trunking._reading.reading import SAMPLES, SPACING, Covered, Reading
from trunking._rows.records import Records

_FIRST_ROWS = 1_000_000


def measure(
    records: Records, reading: Reading, method: str, period: Period, interval: float | None
) -> tuple[hours.BusyHours, Floats | None]:
    if len(records.places) > 1:
        legs.drop_repeated_counters(records, reading)
    wall = strays.wall_clock(records, period)
    minutes, grid = _on_grid(records, reading, wall, interval)
    count = load_columns.counted(reading)
    is_unscaled = bool(count and not reading.period)
    is_one_a_day = counters.is_one_a_day(records, minutes - reading.stamps_are_ends)
    reading.has_times = not (reading.has_dates and strays.are_all_on(wall, DAY))
    times_differ = is_one_a_day and len(np.unique(minutes % 1440)) > 1
    if not reading.has_times or (is_one_a_day and (times_differ or not is_unscaled)):
        minutes = _as_busy_hours(records, reading, minutes, grid, method)
    else:
        _doubt_running_total(records, reading, minutes)
        lengths = counters.own_intervals(records, minutes, grid)
        minutes = _as_intervals(records, reading, minutes, grid, lengths, is_unscaled)
    is_sure = not (is_unscaled and reading.period and reading.period.evidence == SPACING)
    if records.arrays.minutes is not None and (longest := float(records.arrays.minutes.max())) > 60:
        reading.period = Covered(longest, reading.period.evidence) if reading.period else None
        if longest < 1440:
            reading.doubt(
                f"rows cover up to {longest:g} minutes, so the load is a mean that a busy hour would exceed."
            )
    elif not count and not is_one_a_day and (step := counters.long_step(minutes)):
        reading.doubt(
            f"the rows are {step} minutes apart, so they may miss the busy hour, or average it away."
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


def _doubt_running_total(records: Records, reading: Reading, minutes: Ints) -> None:
    """Traffic falls in the evening. One group's first rows are enough to tell."""
    column, arrays = load_columns.counted(reading), records.arrays
    rows = np.flatnonzero(arrays.group[:_FIRST_ROWS] == arrays.group[0])
    steps = np.diff(arrays.value[rows[np.argsort(minutes[rows], kind="stable")]])
    if column and len(steps) >= 16 and np.ptp(minutes[rows]) >= 1200:
        rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        if rises > len(steps) / 2 and falls <= np.ptp(minutes[rows] // 1440):  # it may restart at midnight
            reading.doubt(
                f"{column.label} only ever rises, as a running total does, which would make the load far too "
                "high. If it is one, export the difference from each row to the next."
            )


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
        reading.period = Covered(grid.interval if is_one else None, SPACING)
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
