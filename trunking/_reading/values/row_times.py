"""When each row of a block starts and ends, and the period that it covers."""

import numpy as np
import polars as pl

from trunking._domain import Floats
from trunking._quantities.calendar import DAY, MINUTE
from trunking._reading.reading import Reading
from trunking._reading.values import time_cells, timestamps
from trunking._rows import blocks
from trunking._rows.errors import RowErrors


def cells_of(reading: Reading, block: pl.DataFrame, role: str) -> pl.Series:
    """In a column that is in the layout of --time-format, a cell that does not fit is empty."""
    text, (place, *others) = as_written(reading, block, role), reading.columns[role].positions
    layout = reading.sample.layouts.get(place)
    text = layout.read_all(text) if layout and not others else text
    date = reading.columns.get("date")
    if role in ("start", "end") and date and date.is_chosen and _has_its_own_date(reading):
        return text.str.extract(r"[ T](\d{1,2}:\d\d.*)").fill_null(text)
    return text


def _has_its_own_date(reading: Reading) -> bool:
    """A spreadsheet gives a time of day some date, which a date that the user names then replaces."""
    return "start" in reading.columns and reading.sample.shape(reading.columns["start"].position).is_stamp


def as_written(reading: Reading, block: pl.DataFrame, role: str) -> pl.Series:
    """With the parts of a time, or of a date, joined."""
    column = reading.columns[role]
    text, *others = (block[blocks.cell(at)].fill_null("") for at in column.positions)
    for more in others:
        text = text.str.strip_chars() + (" " if column.is_date else ":") + more.str.strip_chars().str.zfill(2)
    return text + f" {timestamps.NO_YEAR}" if column.is_date and len(others) == 1 else text


def text_of(reading: Reading, block: pl.DataFrame, role: str) -> pl.Series:
    """The "start" or the "end" as whole timestamps."""
    text = cells_of(reading, block, role)
    if "date" in reading.columns:
        date = cells_of(reading, block, "date")
        if role == "end" and "end_date" in reading.columns:
            own = cells_of(reading, block, "end_date")
            date = own.zip_with(own != "", date)
        return timestamps.joined(date, text, is_redated=role == "end" and "start" in reading.columns)
    if reading.has_weekdays:
        return timestamps.joined(text, pl.repeat("00:00", len(text), eager=True))
    if not reading.has_dates:
        return timestamps.joined(None, text)
    if role == "end" and "start" in reading.columns and time_cells.is_time_of_day(text[len(text) // 2]):
        return timestamps.joined(cells_of(reading, block, "start"), text, is_redated=True)
    return text


def periods(
    reading: Reading,
    block: pl.DataFrame,
    cells: Floats | None,
    order: str,
    interval: float | None,
    errors: RowErrors,
) -> Floats:
    """The minutes that each row covers. ``cells`` are its period column's, and ``interval`` fills the gaps."""
    if cells is None and (reading.period is None or reading.period.minutes):
        return np.full(len(block), (reading.period and reading.period.minutes) or 60.0)
    minutes = _own_minutes(reading, block, order) if cells is None else cells
    minutes = np.where(np.isnan(minutes), interval or np.nan, minutes)
    errors.add(
        np.flatnonzero(np.isnan(minutes)), "the row does not give its period. Fill it in, or give --interval"
    )
    return minutes


def _own_minutes(reading: Reading, block: pl.DataFrame, order: str) -> Floats:
    """The length of each row's range, or the time from its start to its end. NaN where there is neither."""
    minutes = timestamps.range_minutes(cells_of(reading, block, "start"))
    if "end" in reading.columns and minutes.null_count():
        start, end = (
            timestamps.parse(text_of(reading, block, role), order).wall for role in ("start", "end")
        )
        length = (end - start).zip_with(end > start, (end - start) % DAY)  # an earlier time is after midnight
        whole = (length / MINUTE).round()
        minutes = minutes.fill_null(whole + (whole % 5 == 4).cast(pl.Float64))  # 10:29 ends a half hour
    found: Floats = minutes.cast(pl.Float64).to_numpy()
    return np.where(found > 0, found, np.nan)
