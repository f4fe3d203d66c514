"""What a cell, or a column's first cells, look like, whatever the heading says."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from statistics import median

import numpy as np

from trunking._quantities import units
from trunking._reading.values import time_cells
from trunking._reading.values.cells import MISSING

EMPTY = "empty"
TEXT = "text"
NUMBER = "numbers"
PERCENT = "percentages"
CLOCK = "times"
DATE = "dates"
STAMP = "dates and times"
_LONGEST = 60  # no number or time is longer
_CLOCK = re.compile(
    r"(?i)\d{1,4}(?::[0-5]\d){1,2}(?:[.,]\d+)?(?: ?[ap](?:\.?m\.?)?)?|\d{1,2} ?[ap]m|:[0-5]\d"
)
# Such as 2m 20s.
_SPOKEN = re.compile(
    r"(?:\d+ ?h ?)?\d+ ?m(?:in)? ?\d+ ?s(?:ec)?|\d+s \([\dhms ]+\)|(?:\d+[小时時間分钟秒]+)+"
)
KEYED = re.compile(r"""\s*([A-Za-z_][\w.-]*)=['"]?([^'"]*)""")  # StartTime='1773741613'
_MEASURES = {*units.LOAD.units, *units.DURATION.units}


@lru_cache(maxsize=65_536)
def of(cell: str) -> str:
    cell = cell.strip()
    if not cell or cell.lower() in MISSING:
        return EMPTY
    if len(cell) > _LONGEST:
        return TEXT
    if _CLOCK.fullmatch(cell) or time_cells.is_range(cell) or _SPOKEN.fullmatch(cell):
        return CLOCK
    number, suffix = units.split(cell)
    if units.readings(number) and (not suffix or suffix in _MEASURES):
        return STAMP if time_cells.is_epoch(cell) else NUMBER
    if units.readings(number) and suffix == "%":
        return PERCENT
    if time_cells.looks_like_one(cell):
        return STAMP if ":" in cell or not time_cells.is_date_alone(cell) else DATE
    return TEXT


def is_time(cell: str) -> bool:
    """With or without a key, so that a row of keyed cells is not taken for a header."""
    keyed = KEYED.match(cell)
    return of(keyed[2] if keyed else cell) in (CLOCK, DATE, STAMP)


def is_measure(cell: str) -> bool:
    """Whether it starts as a figure does, in whatever unit: 80/20, P.01 or 3m 20s."""
    return bool(re.match(r"(?i)(?:[pb] ?)?[-+.,%]?\d[^:/-]*(?:/ ?\d+\D*)?$|=formula", cell))


class Shape:
    """Of one column, from the first rows."""

    def __init__(self, rows: Sequence[Sequence[str]], index: int) -> None:
        self.every = [row[index].strip() if index < len(row) else "" for row in rows]
        self.cells = [cell for cell in self.every if of(cell) != EMPTY]
        # A time that never happened is often written as 0.
        kinds = Counter(of(cell) for cell in self.cells if cell != "0")
        self.kind = kinds.most_common(1)[0][0] if kinds else NUMBER if self.cells else EMPTY

    def mostly(self, test: time_cells.Test) -> bool:
        return 2 * sum(map(test, self.cells)) > len(self.cells)

    @cached_property
    def is_stamp(self) -> bool:
        """Dates with their times, though many of the first rows may be at midnight."""
        timed = sum(map(time_cells.has_clock, self.cells))
        is_timely = 3 * sum(cell == "0" or time_cells.looks_like_one(cell) for cell in self.cells) > len(
            self.cells
        )
        return is_timely and 10 * timed > sum(cell != "0" for cell in self.cells)

    @cached_property
    def is_date(self) -> bool:
        return self.mostly(time_cells.is_date_alone) and not self.is_stamp

    @cached_property
    def is_clock(self) -> bool:
        """Times of day. Bare digits are those only if hardly any has over 59 minutes."""
        impossible = sum(cell.isdecimal() and len(cell) > 2 and cell[-2] > "5" for cell in self.cells)
        return self.mostly(time_cells.is_time_of_day) and 20 * impossible <= len(self.cells)

    @cached_property
    def by_row(self) -> list[float | None]:
        """Each cell's number. A time is in seconds, and a number with two readings has the smaller."""
        return list(map(_value, self.every))

    @cached_property
    def values(self) -> list[float]:
        return [value for value in self.by_row if value is not None]

    @property
    def middle(self) -> float:
        return median(self.values) if self.values else 0.0

    @cached_property
    def usual(self) -> float:
        """The median of those that are not 0."""
        return median([value for value in self.values if value] or [0.0])

    @cached_property
    def spread(self) -> float:
        """The standard deviation over the usual value."""
        return float(np.std(self.values)) / self.usual if self.usual else 0.0

    @property
    def unround(self) -> list[float]:
        """Planners choose a few round targets. Measurements differ from row to row, and may be 0."""
        percents = {value: round(100 * value, 6) if value < 1 else value for value in self.values}
        return [v for v in self.values if not v or (float(f"{v:.1g}") != v and percents[v] % 5)]

    @cached_property
    def is_whole(self) -> bool:
        return self.kind == NUMBER and not self.is_duration and all(value % 1 == 0 for value in self.values)

    @cached_property
    def is_duration(self) -> bool:
        """Whether any cell is written as a length of time."""
        return any(of(cell) == CLOCK or units.split(cell)[1] in units.DURATION.units for cell in self.cells)

    @property
    def is_code(self) -> bool:
        """Whether any cell has a leading zero, as 0800 does and a count does not."""
        return any(cell.isdecimal() and len(cell) > 1 and cell[0] == "0" for cell in self.cells)

    def is_like(self, time: "Shape") -> bool:
        """Whether it holds times in the same form."""
        is_same_form = self.mostly(time_cells.is_epoch) == time.mostly(time_cells.is_epoch)
        is_same_clock = (
            self.is_clock and time.is_clock and (time.kind == CLOCK or self.is_code == time.is_code)
        )
        return (
            self.kind == time.kind and is_same_form and (is_same_clock or (self.is_stamp and time.is_stamp))
        )

    @property
    def is_row_number(self) -> bool:
        first = self.values[0] if self.values else 0
        return len(self.values) > 1 and self.values == [first + n for n in range(len(self.values))]


def _value(cell: str) -> float | None:
    if of(cell) == CLOCK:
        return units.DURATION.special(cell.lower())
    readings = units.readings(units.split(cell)[0]) if of(cell) in (NUMBER, PERCENT) else {}
    return min((abs(value) for value in map(float, readings.values()) if abs(value) < 1e15), default=None)
