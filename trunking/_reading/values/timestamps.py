"""Read a column of dates and times. Every time here is a whole number of milliseconds since 1970."""

import datetime as dt
import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import polars as pl

from trunking._quantities.calendar import DAY, HOUR, MINUTE, SECOND, day_of

# What a date such as 13/03/2026 says of the file's order.
OPEN, DAY_FIRST, MONTH_FIRST = "open", "dmy", "mdy"
YEAR_FIRST = "ymd"  # 26/03/16, which is never guessed

_EXCEL_EPOCH_DAYS = 25_569
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_DATE = r"\d{1,4}[-/. ]+(?:\d{1,2}|[a-z]{3,9})[-/., ]+\d{1,4}|[a-z]{3,9}\.? \d{1,2},? \d{4}|\d{8}"
_CLOCK = r"(?P<h>\d{1,2})[:.](?P<m>[0-5]\d)(?:[:.](?P<s>[0-5]\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])\.?m\.?)?"
_ZONE = r"(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<zh>[01]\d):?(?P<zm>[0-5]\d)?)?(?:\s?[a-z]{1,3}[sdet]t)?"
_STAMP = rf"(?i)^\s*(?:[a-z]{{3,9}},? )?(?P<date>{_DATE})(?:[\st,]+{_CLOCK}\s*{_ZONE})?\s*$"
TIME_OF_DAY = r"(?i)^\s*(?:\d{1,6}|\d{1,2}:[\d:.]+)\s*(?:[ap]\.?m\.?)?(?:\s*-\s*[\d:]+(?: ?[ap]m)?)?\s*$"
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T])\d\d:\d\d(:\d\d)?")


class Stamps(NamedTuple):
    """``wall`` is the clock time as written, or null if unreadable; ``offset`` is its zone's, where it has one."""

    wall: pl.Series
    offset: pl.Series
    votes: Counter[str]


def looks_like_one(cell: str) -> bool:
    return bool(re.match(_STAMP, cell) and not cell.strip().isdecimal()) or bool(
        re.fullmatch(r"1\d{9}(?:\d{3}|\.\d+)?|[34]\d{4}[.,]\d+", cell.strip())
    )


def is_time_of_day(cell: str) -> bool:
    return bool(re.fullmatch(TIME_OF_DAY, cell)) and not is_date_alone(cell)


def is_date_alone(cell: str) -> bool:
    return bool(
        re.fullmatch(rf"(?i)\s*(?:[a-z]{{3,9}},? )?(?:{_DATE})(?:[ t]0?0:00(?::00)?)?\s*|[34]\d{{4}}", cell)
    )


def has_seconds(cell: str) -> bool:
    return bool(re.search(r":\d\d:(?!00)\d\d|^\s*1\d{9}", cell))


def joined(date: pl.Series, time: pl.Series) -> pl.Series:
    """One column from two. The time may be 9, 9 AM, 0900, or a period such as 09:00-09:15."""
    clock = time.str.strip_chars().str.replace(r"(?i)\s*-\s*\d+(?::\d\d)?(?: ?[ap]m)?$", "")
    clock = clock.str.replace(r"(?i)^(\d{1,2})( ?[ap]m)?$", "${1}:00${2}").str.replace(
        r"^(\d{1,2})(\d\d)$", "${1}:${2}"
    )
    clock = clock.str.replace(r"^(\d{1,2})(\d\d)(\d\d)$", "${1}:${2}:${3}")
    return date.str.strip_chars().str.replace(r"[ T]0?0:00(?::00)?$", "") + " " + clock


def parse(text: pl.Series, order: str) -> Stamps:
    """``order`` is DAY_FIRST or MONTH_FIRST. The votes say what the cells themselves show of it."""
    middle = text[len(text) // 2] or ""
    offset = pl.repeat(None, len(text), dtype=pl.Int64, eager=True)
    if iso := _PLAIN_ISO.fullmatch(middle):
        shape = f"%Y-%m-%d{iso[1]}%H:%M" + (":%S" if iso[2] else "")
        wall = text.str.to_datetime(shape, strict=False, time_unit="ms", cache=False).cast(pl.Int64)
    elif len(middle) == 10 and middle.isdecimal():
        seconds = text.cast(pl.Int64, strict=False)
        wall = seconds.set(~seconds.is_between(10**8, 10**10), None) * SECOND
        offset = wall * 0
    else:
        return _general(text, order)
    if not wall.null_count():
        return Stamps(wall, offset, Counter())
    rest = wall.is_null().arg_true()
    others = _general(text.gather(rest), order)
    return Stamps(
        wall.scatter(rest, others.wall), offset.rechunk().scatter(rest, others.offset), others.votes
    )


def _general(text: pl.Series, order: str) -> Stamps:
    text = text.fill_null("")
    distinct = text.unique()
    compact = r"^\s*((?:19|20)\d{6})T?(\d\d)(\d\d)(\d\d)?(Z?)\s*$"  # 20260316094257
    cells = distinct.str.replace(compact, "${1} ${2}:${3}:${4}${5}").str.replace(r":(Z?)$", "${1}")
    cells = cells.str.replace(
        r"(?i)^\s*([a-z]{3} [a-z]{3}) +(\d+) ([\d:]+)(?: [a-z]+)? (\d{4})\s*$", "${1} ${2} ${4} ${3}"
    )  # ctime
    parts = cells.str.extract_groups(_STAMP).struct.unnest()
    dates = {date: _day(date, order) for date in parts["date"].drop_nulls().unique()}

    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".", literal=True).cast(pl.Float64, strict=False).fill_null(0)

    day = pl.col("date").replace_strict(
        {d: n for d, (n, _) in dates.items()}, default=None, return_dtype=pl.Int64
    )
    half, hour = pl.col("half").str.to_lowercase(), number("h")
    hour = pl.when(half.is_null()).then(hour).when(hour <= 12).then(hour % 12 + 12 * (half == "p"))
    clock = hour * HOUR + number("m") * MINUTE + number("s") * SECOND
    zone = (number("zh") * HOUR + number("zm") * MINUTE) * (1 - 2 * (pl.col("sign") == "-").fill_null(False))
    figure = number("cell")
    is_epoch, is_serial = figure.is_between(1e8, 1e13), figure.is_between(20_000, 80_000)
    found = parts.with_columns(cell=cells.str.strip_chars()).select(
        wall=pl.when(pl.col("date").is_not_null())
        .then(pl.when(clock <= DAY).then(day * DAY + clock))
        .when(is_epoch)
        .then(pl.when(figure < 1e11).then(figure * SECOND).otherwise(figure))
        .when(is_serial)
        .then(((figure - _EXCEL_EPOCH_DAYS) * (DAY // SECOND)).round() * SECOND)
        .round()
        .cast(pl.Int64),
        offset=pl.when(pl.col("utc").is_not_null() | pl.col("sign").is_not_null() | is_epoch)
        .then(zone)
        .cast(pl.Int64),
    )
    places = text.cast(pl.Enum(distinct)).to_physical()
    votes: Counter[str] = Counter()
    if any(vote for _, vote in dates.values()):
        for date, count in parts["date"].gather(places).drop_nulls().value_counts().rows():
            votes[dates[date][1]] += count
    return Stamps(found["wall"].gather(places), found["offset"].gather(places), votes)


@lru_cache(maxsize=4096)
def _day(text: str, order: str) -> tuple[int | None, str]:
    """The day's number, and its vote on the order."""
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if len(parts) == 1:
        parts = [text[:4], text[4:6], text[6:]]
    if parts[0].isalpha():
        parts[:2] = parts[1], parts[0]
    first, second, last = parts
    month = (
        _MONTHS.index(second[:3]) + 1 if second[:3] in _MONTHS else int(second) if second.isdecimal() else 0
    )
    if len(first) > 2 or order == YEAR_FIRST:
        return _number(first, month, int(last)), ""
    by_order = {DAY_FIRST: _number(last, month, int(first)), MONTH_FIRST: _number(last, int(first), month)}
    if second.isalpha() or by_order[DAY_FIRST] == by_order[MONTH_FIRST]:
        return by_order[DAY_FIRST], ""
    valid = [name for name, day in by_order.items() if day is not None]
    return by_order[order], valid[0] if len(valid) == 1 else OPEN


def _number(year: str, month: int, day: int) -> int | None:
    try:
        return day_of(dt.date(int(year) + (2000 if len(year) == 2 else 0), month, day))
    except ValueError:
        return None
