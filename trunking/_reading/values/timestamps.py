"""Read a column of dates and times. Every time here is a whole number of milliseconds since 1970."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import polars as pl

from trunking._quantities.calendar import DAY, HOUR, MINUTE, SECOND, day_of

Test = Callable[[str], bool]
# What a date such as 13/03/2026 says of the file's order.
OPEN, DAY_FIRST, MONTH_FIRST = "open", "dmy", "mdy"
YEAR_FIRST = "ymd"  # 26/03/16, which is never guessed, and 260316, which is
# Stands in for the date of a row that has none. It is a Monday, and a named weekday is that day of its week.
NO_DATE = "2001-01-01"

_EXCEL_EPOCH_DAYS = 25_569
_LONGEST = 80
# The first letters of each month in English, Spanish, Portuguese, French and German.
_MONTHS = {
    start: number
    for number, starts in enumerate(
        ["jan ene", "feb fev fév", "mar mär mrz", "apr abr avr", "may mai", "jun juin", "jul juil", "aug ago aou aoû",
         "sep set", "oct out okt", "nov", "dec dic dez déc"],
        1,
    )
    for start in starts.split()
}  # fmt: skip
_WEEKDAYS = {
    name: f"2001-01-0{number}"
    for number, names in enumerate(
        ["monday mon lunes segunda lundi montag", "tuesday tue tues martes terça mardi dienstag",
         "wednesday wed miércoles quarta mercredi mittwoch", "thursday thu thur thurs jueves quinta jeudi donnerstag",
         "friday fri viernes sexta vendredi freitag", "saturday sat sábado samedi samstag",
         "sunday sun domingo dimanche sonntag"],
        1,
    )
    for name in names.split()
}  # fmt: skip
# The minutes ahead of UTC of the abbreviations that mean one thing everywhere. CST, IST and BST do not.
_ZONES = {"pst": -480, "pdt": -420, "mst": -420, "mdt": -360, "cdt": -300, "est": -300, "edt": -240}
_ZONES |= {"cet": 60, "cest": 120, "eet": 120, "eest": 180, "jst": 540, "aest": 600, "aedt": 660}
_NAME = r"[a-zäéû]{3,10}"
_DATE = (
    rf"\d{{1,4}}[-/. ]+(?:\d{{1,2}}|{_NAME})[-/., ]+\d{{1,4}}|{_NAME}\.? \d{{1,2}},? \d{{4}}|\d{{8}}|\d{{6}}"
)
_CLOCK = (
    r"(?P<h>\d{1,2})[:.h](?P<m>[0-5]\d)(?:[:.](?P<s>[0-5]\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])\.? ?m\.?)?"
)
_ZONE = (
    r"(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<zh>[01]\d):?(?P<zm>[0-5]\d)?)?\s?(?P<zone>[a-z]{1,3}[sdet]t)?"
)
_STAMP = rf"(?i)^\s*(?:[a-z]{{3,9}},? )?(?P<date>{_DATE})(?:[\st,]+{_CLOCK}\s*{_ZONE})?\s*$"
_TIME = r"(?:\d{1,2}[:h][\d:.]*|\d{1,2}\.[0-5]\d|\d{1,6})\s*(?:[ap]\.?m\.?)?"
_DASH = r"\s*(?:[-\u2013\u2014~]|to|a|bis)\s*"
TIME_OF_DAY = rf"(?i)^\s*{_TIME}(?:{_DASH}{_TIME})?\s*$"
# After a date, a bare dash before a time is a zone's offset unless the first time has no seconds.
_RANGE = rf"(?i)^\s*(?:(?P<day>(?:{_DATE}))[\s,]+)?(?P<from>{_TIME}){_DASH}(?P<to>{_TIME})\s*$"
_OFFSET = r":\d\d:\d\d(?:\.\d+)? ?-\d\d(?::?\d\d)?\s*$"
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T])\d\d:\d\d(:\d\d(\.\d+)?)?(Z?)")


class Stamps(NamedTuple):
    """``wall`` is the clock time as written, or null if unreadable; ``offset`` is its zone's, where it has one."""

    wall: pl.Series
    offset: pl.Series
    votes: Counter[str]
    bare_dates: pl.Series | None = None  # which cells have no time, if any may not
    has_hour_24: bool = False


def is_epoch(cell: str) -> bool:
    return bool(re.fullmatch(r"1\d{9}(?:\d{3}|\.\d+)?", cell.strip()))


def looks_like_one(cell: str) -> bool:
    """A timestamp, or a date with separators."""
    cell = cell.strip()
    if len(cell) > _LONGEST:
        return False
    if is_epoch(cell) or re.fullmatch(r"[34]\d{4}[.,]\d+|(?:19|20)\d{10,12}", cell) or _twisted(cell):
        return True
    match = re.match(_STAMP, cell)
    if match and not cell.isdecimal():
        return any(_day(match["date"], order)[0] for order in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST))
    return has_range(cell) and not is_range(cell)


def _twisted(cell: str) -> bool:
    return any(re.match(pattern, cell) for pattern, _ in _UNTWISTED)


def is_time_of_day(cell: str) -> bool:
    is_hour_or_clock = not cell.strip().isdecimal() or int(cell.strip()[:9]) <= (
        24 if len(cell.strip()) < 3 else 240_000
    )
    return (
        len(cell) < _LONGEST
        and bool(re.match(TIME_OF_DAY, cell))
        and is_hour_or_clock
        and not _is_serial(cell)
    )


def _is_serial(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[34]\d{4}\s*", cell))


def is_date_alone(cell: str) -> bool:
    if cell.strip().isdecimal():
        return _is_serial(cell) or is_compact_date(cell)
    pattern = rf"(?i)\s*(?:[a-z]{{3,9}},? )?(?:{_DATE})(?:[ t]0?0:00(?::00)?)?\s*"
    return is_weekday(cell) or (len(cell) < _LONGEST and bool(re.fullmatch(pattern, cell)))


def is_compact_date(cell: str) -> bool:
    """20260316 or 990201."""
    return bool(re.fullmatch(r"\s*(?:19|20)?\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])\s*", cell))


def is_weekday(cell: str) -> bool:
    return cell.strip().lower() in _WEEKDAYS


def has_clock(cell: str) -> bool:
    """Whether it gives both a date and a time."""
    return looks_like_one(cell) and not is_date_alone(cell)


def is_hour_alone(cell: str) -> bool:
    return bool(re.fullmatch(r"(?i)\s*\d{1,2}(?:h| ?[ap]m)?\s*|\s*\d{1,2}:00 ?- ?\d{1,2}:(?:00|59)\s*", cell))


def has_range(cell: str) -> bool:
    match = len(cell) < _LONGEST and re.match(_RANGE, cell)
    return bool(match and not (match["day"] and re.search(_OFFSET, cell)))


def is_range(cell: str) -> bool:
    """Such as 10:00-10:30, with no date."""
    match = len(cell) < _LONGEST and re.match(_RANGE, cell)
    return bool(match and not match["day"] and re.search("(?i)[:h]|[ap]m", cell))


def _clock(time: pl.Series) -> pl.Series:
    """9, 9 AM, 9h30 and 0900, each as hours and minutes."""
    clock = time.str.strip_chars().str.replace(r"(?i)^(\d{1,2})h?( ?[ap]\.?m\.?)?$", "${1}:00${2}")
    clock = clock.str.replace(r"^(\d{1,2})(\d\d)$", "${1}:${2}")
    return clock.str.replace(r"^(\d{1,2})(\d\d)(\d\d)$", "${1}:${2}:${3}")


def _ends_of(ranges: pl.Series) -> pl.DataFrame:
    """``day``, ``from`` and ``to``, null for a cell that is no range. In 1:00-1:30 PM both are PM."""
    parts = ranges.str.extract_groups(_RANGE).struct.unnest()
    is_offset = parts["day"].is_not_null() & ranges.str.contains(_OFFSET)
    first, last = pl.col("from"), pl.col("to")
    hours = [side.str.extract(r"^(\d{1,2})").cast(pl.Int8) % 12 for side in (first, last)]
    half = last.str.extract(r"(?i)([ap])\.?m").str.to_lowercase()
    half = pl.when(hours[0] > hours[1]).then(half.replace({"a": "p", "p": "a"})).otherwise(half)
    borrowed = pl.when(~first.str.contains("(?i)[ap]")).then(first.str.strip_chars() + " " + half + "m")
    parts = parts.with_columns(pl.coalesce(borrowed, first).alias("from"))
    return parts.select(pl.when(~is_offset).then(pl.all()).name.keep())


def range_minutes(text: pl.Series) -> pl.Series:
    """The length of each cell's range. One that ends at 10:29 runs to 10:30."""
    distinct = text.fill_null("").unique()
    ends = _ends_of(distinct)
    first, last = (parse(joined(None, ends[side]), YEAR_FIRST).wall for side in ("from", "to"))
    minutes = (((last - first) % DAY) / MINUTE).ceil()
    minutes = minutes + (minutes % 5 == 4).cast(pl.Float64)
    return minutes.set(minutes == 0, 1440).gather(_places(text.fill_null(""), distinct))


def _places(text: pl.Series, distinct: pl.Series) -> pl.Series:
    return text.cast(pl.Enum(distinct)).to_physical()


def joined(date: pl.Series | None, time: pl.Series) -> pl.Series:
    """One column of timestamps. A cell of ``time`` that is no time of day is left as it is; a range gives its start."""
    time = time.fill_null("")
    distinct = time.unique()
    places = _places(time, distinct)
    clock = _clock(_ends_of(distinct)["from"].fill_null(distinct)).gather(places)
    is_time = distinct.str.contains(TIME_OF_DAY).gather(places)
    if date is None:
        return (f"{NO_DATE} " + clock).zip_with(is_time, time)
    day = date.fill_null("").str.strip_chars().str.replace(r"[ T]\d{1,2}:\d\d[\d:.]*(?: ?[AP]M|Z)?$", "")
    day = (
        day.str.to_lowercase().replace_strict(_WEEKDAYS, default=None, return_dtype=pl.String).fill_null(day)
    )
    if (is_serial := day.str.contains(r"^[34]\d{4}$")).any():
        days = day.cast(pl.Int32, strict=False) - _EXCEL_EPOCH_DAYS
        day = days.cast(pl.Date, strict=False).cast(pl.String).zip_with(is_serial, day)
    return (day + " " + clock).zip_with(is_time, time)


def minutes_of_day(cells: Sequence[str], *, keep_places: bool = False) -> list[float]:
    """Of those cells that are times of day. With ``keep_places`` any other gives 0."""
    wall = parse(joined(None, pl.Series(cells, dtype=pl.String)), YEAR_FIRST).wall
    minutes = (wall % DAY) / MINUTE
    return (minutes.fill_null(0) if keep_places else minutes.drop_nulls()).to_list()


def seconds_of(cells: Sequence[str]) -> list[float | None]:
    text = pl.Series(cells, dtype=pl.String)
    return (parse(text, likely_order(cells)).wall / SECOND).to_list()


def likely_order(cells: Sequence[str]) -> str:
    """From some of a file's cells, until all of them have been seen."""
    dated = pl.Series([cell for cell in cells if looks_like_one(cell)] or [""])
    votes = parse(dated, DAY_FIRST).votes
    if votes[MONTH_FIRST] > votes[DAY_FIRST]:
        return MONTH_FIRST
    return MONTH_FIRST if not votes[DAY_FIRST] and dated.str.contains("[AP]M").any() else DAY_FIRST


def parse(text: pl.Series, order: str) -> Stamps:
    """``order`` is the one to assume. The votes say what the cells themselves show of it."""
    middle = (text[len(text) // 2] if len(text) else None) or ""
    offset = pl.repeat(None, len(text), dtype=pl.Int64, eager=True)
    if iso := _PLAIN_ISO.fullmatch(middle):
        between, seconds, fraction, utc = iso.groups()
        shape = f"%Y-%m-%d{between}%H:%M{':%S' if seconds else ''}{'%.f' if fraction else ''}{utc}"
        wall = text.str.to_datetime(shape, strict=False, time_unit="ms", cache=False).cast(pl.Int64)
        offset = wall * 0 if utc else offset
    elif len(middle) == 10 and middle.isdecimal() and middle[0] == "1":
        seconds = text.cast(pl.Int64, strict=False)
        wall = seconds.set(~seconds.is_between(10**8, 10**10), None) * SECOND
        offset = wall * 0
    else:
        return _general(text, order)
    if not wall.null_count():
        return Stamps(wall, offset, Counter())
    rest = wall.is_null().arg_true()
    others = _general(text.gather(rest), order)
    bare = others.bare_dates
    return others._replace(
        wall=wall.scatter(rest, others.wall),
        offset=offset.rechunk().scatter(rest, others.offset),
        bare_dates=None if bare is None else pl.repeat(False, len(text), eager=True).scatter(rest, bare),
    )


# Stamps whose parts are in another order or have no separators, and how to put them straight.
_UNTWISTED = [
    (r"^\s*((?:19|20)\d{6})T?(\d\d)(\d\d)(\d\d)(Z?)\s*$", "${1} ${2}:${3}:${4}${5}"),  # 20260316094257
    (r"^\s*((?:19|20)\d{6})T?(\d\d)(\d\d)(Z?)\s*$", "${1} ${2}:${3}${4}"),
    (r"^\s*(20[1-9]\d(?:0[1-9]|1[0-2])[0-3]\d)([0-2]\d)\s*$", "${1} ${2}:00"),
    (
        r"(?i)^\s*([a-z]{3} [a-z]{3}) +(\d+) ([\d:]+)( [a-z]+)? (\d{4})\s*$",
        "${1} ${2} ${5} ${3}${4}",
    ),  # C's ctime
    (r"^\s*(\d\d:\d\d:\d\d) ([A-Z]{3,4}) (\d{4}-\d\d-\d\d)\s*$", "${3} ${1} ${2}"),  # 10:00:11 PDT 2026-03-17
]


def _general(text: pl.Series, order: str) -> Stamps:
    text = text.fill_null("")
    distinct = text.unique()
    cells = distinct
    for pattern, straight in _UNTWISTED:
        cells = cells.str.replace(pattern, straight)
    if has_range(text[len(text) // 2] if len(text) else ""):
        ends = _ends_of(cells)
        cells = (ends["day"] + " " + _clock(ends["from"])).fill_null(cells)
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
    ahead = number("zh") * HOUR + number("zm") * MINUTE
    named = pl.col("zone").str.to_lowercase().replace_strict(_ZONES, default=None, return_dtype=pl.Int64)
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
        offset=pl.when(pl.col("sign") == "-")
        .then(-ahead)
        .when(
            pl.col("utc").is_not_null() | pl.col("sign").is_not_null() | (is_epoch & pl.col("date").is_null())
        )
        .then(ahead)
        .otherwise(named * MINUTE)
        .cast(pl.Int64),
        bare=(pl.col("date").is_not_null() & pl.col("h").is_null()),
        is_24=(clock == DAY).fill_null(False),
    )
    places = _places(text, distinct)
    votes: Counter[str] = Counter()
    if any(vote for _, vote in dates.values()):
        for date, count in parts["date"].gather(places).drop_nulls().value_counts().rows():
            votes[dates[date][1]] += count
    bare = found["bare"].gather(places) if found["bare"].any() else None
    return Stamps(
        found["wall"].gather(places), found["offset"].gather(places), votes, bare, found["is_24"].any()
    )


@lru_cache(maxsize=4096)
def _day(text: str, order: str) -> tuple[int | None, str]:
    """The day's number, and its vote on the order."""
    parts = re.findall(r"\d+|[^\W\d]+", text.lower())
    if len(parts) == 1:
        return _compact_day(text, order)
    if parts[0].isalpha():
        parts[:2] = parts[1], parts[0]
    first, second, last = parts
    month = int(second) if second.isdecimal() else _MONTHS.get(second[:4], _MONTHS.get(second[:3], 0))
    if len(first) > 2 or order == YEAR_FIRST:
        return _number(first, month, int(last)), ""
    by_order = {DAY_FIRST: _number(last, month, int(first)), MONTH_FIRST: _number(last, int(first), month)}
    if second.isalpha() or by_order[DAY_FIRST] == by_order[MONTH_FIRST]:
        return by_order[DAY_FIRST], ""
    valid = [name for name, day in by_order.items() if day is not None]
    return by_order[order], valid[0] if len(valid) == 1 else OPEN if valid else ""


def _compact_day(digits: str, order: str) -> tuple[int | None, str]:
    """Eight digits are year first if they can be. Six vote, since 160326 is a date either way round."""
    year = len(digits) - 4
    by_order = {
        YEAR_FIRST: _number(digits[:year], int(digits[year:-2]), int(digits[-2:])),
        DAY_FIRST: _number(digits[4:], int(digits[2:4]), int(digits[:2])),
        MONTH_FIRST: _number(digits[4:], int(digits[:2]), int(digits[2:4])),
    }
    valid = [name for name, day in by_order.items() if day is not None and 0 < day < 50_000]
    if year == 4 and YEAR_FIRST in valid:
        return by_order[YEAR_FIRST], ""
    return by_order[order], valid[0] if len(valid) == 1 else OPEN if valid else ""


def _number(year: str, month: int, day: int) -> int | None:
    try:
        century = 0 if len(year) != 2 else 1900 if int(year) >= 90 else 2000
        return day_of(dt.date(century + int(year), month, day))
    except ValueError:
        return None
