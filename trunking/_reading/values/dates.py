"""The day that a date's text stands for, in each order of its parts."""

import datetime as dt
import re
from functools import lru_cache

from trunking._quantities.calendar import day_of

# What a date such as 13/03/2026 says of the file's order.
OPEN, DAY_FIRST, MONTH_FIRST = "open", "dmy", "mdy"
YEAR_FIRST = "ymd"  # 26/03/16, which is never guessed, and 260316, which is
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


def month_of(text: str) -> int:
    """From its number, or its name in lower case. 0 if it is neither."""
    return int(text) if text.isdecimal() else _MONTHS.get(text[:4], _MONTHS.get(text[:3], 0))


@lru_cache(maxsize=4096)
def day(text: str, order: str) -> tuple[int | None, str]:
    """The day's number, and its vote on the order."""
    parts = re.findall(r"\d+|[^\W\d]+", text.lower())
    if len(parts) == 1:
        return _compact_day(text, order)
    if parts[0].isalpha():
        parts[:2] = parts[1], parts[0]
    first, second, last = parts
    month = month_of(second)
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
