"""The steps from call records to busy hours, and the doubts on the way."""

import numpy as np
import polars as pl

from trunking._domain import Ints
from trunking._measuring import calls, hours, legs, strays
from trunking._measuring.choices import Choices
from trunking._quantities import calendar, figures
from trunking._quantities.calendar import DAY, HOUR, MINUTE, Period
from trunking._reading.meaning.finder import CHOSEN
from trunking._reading.reading import Covered, Reading, Setting
from trunking._reading.values import shapes
from trunking._rows.records import Records

# A day with less than this share of the usual calls is probably not a whole day's records.
_THIN_DAY = 0.1
_ROWS_TO_TELL = 20  # that starts which are all on the hour are no coincidence


def measure(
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
    wall = strays.wall_clock(records, period)
    if len(wall) > 1 and strays.are_all_on(wall, DAY):
        raise ValueError("the timestamps have no time of day. Name its column with --column time=HEADING")
    if "date" in reading.columns and not reading.period:
        wall = _without_zero_clocks(records, wall)
    records.require(
        bool(period.holds(wall // DAY).any()), "no call starts in the period. Check --days, --from and --to"
    )
    if choices.method != "peak":
        _doubt_thin_days(reading, wall // DAY, period)
        _doubt_cut_days(reading, wall, period)
    if long_calls := int((arrays.value > calls.LONG_CALL).sum()):
        reading.doubt(
            f"{figures.count(long_calls, 'call')} lasted over six hours and counted in full; "
            f"the longest is at {records.place(int(arrays.value.argmax()))}."
        )
    if is_paired and (lone := int((arrays.value == 0).sum())):
        reading.doubt(
            f"{figures.count(lone, 'call')} had only one row, with no BYE or no answer, and so no length."
        )
    if not reading.period:
        _doubt_totals(records, reading, wall)
    is_brief = len(wall) >= _ROWS_TO_TELL and "end" not in reading.columns and not reading.vendor
    if is_brief and strays.are_all_on(wall, HOUR) and np.median(arrays.value) < HOUR / 2 and np.ptp(wall) > 0:
        reading.period = reading.period or Covered(60, "starts that are all on the hour")
    if not reading.period:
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
    if reading.vendor or not duration or duration.evidence == CHOSEN or len(wall) < 4:
        return
    if strays.are_all_on(wall, 5 * MINUTE) and len(np.unique(wall + records.arrays.group)) == len(wall):
        remedy = [duration.as_role("load")]
        if shapes.Shape(reading.sample, duration.position).kind != shapes.CLOCK:
            remedy.append(Setting("--unit", f"load={duration.unit.label or 's'}"))
        reading.doubt(
            f"each row is read as one call, but they come in even steps. If {duration.label} is the total of an "
            f"interval, add {' '.join(map(str, remedy))}; if not, {duration.as_role('duration')}",
            *remedy,
        )


def _doubt_cut_days(reading: Reading, wall: Ints, period: Period) -> None:
    """An export of the last so many calls starts in the middle of a day, and one made today ends so."""
    first, last = int(wall.min()), int(wall.max())
    counts = np.bincount(wall // HOUR - first // DAY * 24, minlength=24 * (last // DAY - first // DAY + 1))
    by_day = counts.reshape(-1, 24)
    for moment, others, way, option in ((first, by_day[1:], 1, "--from"), (last, by_day[:-1], -1, "--to")):
        usual = others.sum(axis=0) / max(np.count_nonzero(others.any(axis=1)), 1)
        middle = int(usual.argmax()) * HOUR + HOUR // 2
        is_tail = way < 0 and moment % DAY < calls.DAWN
        is_cut = way * (moment % DAY - middle) > 0 and usual.max() >= _ROWS_TO_TELL and not is_tail
        if is_cut and period.holds(np.array([moment // DAY])).all():
            remedy = Setting(option, str(calendar.date_of(moment // DAY + way)))
            reading.doubt(
                f"the calls {'start' if way > 0 else 'stop'} at {calendar.clock(moment % DAY // MINUTE)} on "
                f"{calendar.date_of(moment // DAY)}, so the usual busy hour counts as idle that day. "
                f"If the export is cut there, add {remedy}",
                remedy,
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
