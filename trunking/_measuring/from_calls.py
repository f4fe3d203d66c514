"""The steps from call records to busy hours."""

from dataclasses import replace

import numpy as np
import polars as pl

from trunking._domain import Ints
from trunking._measuring import calls, hours, legs, strays
from trunking._measuring.choices import Choices
from trunking._quantities.calendar import DAY, HOUR, Period
from trunking._reading.reading import Covered, Reading
from trunking._rows.records import Records

_ROWS_TO_TELL = 20  # that starts which are all on the hour are no coincidence


def measure(
    records: Records, reading: Reading, choices: Choices, period: Period
) -> tuple[hours.BusyHours, pl.DataFrame, Reading]:
    arrays = records.arrays
    if len(records.names) > calls.MOST_GROUPS:
        raise ValueError(
            f"--by makes {len(records.names):,} groups, past the limit of {calls.MOST_GROUPS:,}. Choose another column"
        )
    legs.drop_copies(records)
    if arrays.channel is None:
        legs.join_calls(records)
    else:
        legs.join_channels(records)
    records.require(len(arrays) > 0, "every call is internal, or unreadable")
    wall = strays.wall_clock(records, period)
    if len(wall) > 1 and strays.are_all_on(wall, DAY):
        raise ValueError("the timestamps have no time of day. Name its column with --column time=HEADING")
    if "date" in reading.columns and not reading.period:
        wall = _without_zero_clocks(records, wall)
    records.require(
        bool(period.holds(wall // DAY).any()), "no call starts in the period. Check --days, --from and --to"
    )
    is_brief = len(wall) >= _ROWS_TO_TELL and "end" not in reading.columns and not reading.vendor
    if is_brief and strays.are_all_on(wall, HOUR) and np.median(arrays.value) < HOUR / 2 and np.ptp(wall) > 0:
        reading = replace(reading, period=reading.period or Covered(60, "starts that are all on the hour"))
    if not reading.period:
        trunks = None if choices.replay is None else int(choices.replay)
        return *calls.measure(records, wall, period, choices.method, trunks), reading
    if choices.replay is not None:
        raise ValueError("--replay needs the minute and second of each start, and these give only the hour")
    records.notes.append(
        "The starts give only the hour, so each call counts wholly in its hour, and peak_calls is unknown."
    )
    return *calls.measure_by_hours(records, wall, period, choices.method), reading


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
