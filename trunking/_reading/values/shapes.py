"""What a cell, or a column's first cells, look like, whatever the heading says."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from statistics import median, pstdev

from trunking._quantities import units
from trunking._reading.values import time_cells
from trunking._reading.values.cells import MISSING

EMPTY, TEXT, NUMBER, PERCENT, CLOCK, DATE, STAMP = (
    "empty",
    "text",
    "numbers",
    "percentages",
    "times",
    "dates",
    "dates and times",
)
_LONGEST = 60  # no number or time is longer
_CLOCK = re.compile(
    r"(?i)\d{1,4}(?::[0-5]\d){1,2}(?:[.,]\d+)?(?: ?[ap](?:\.?m\.?)?)?|\d{1,2} ?[ap]m|:[0-5]\d"
)
_MEASURES = {*units.LOAD.units, *units.DURATION.units}


@lru_cache(maxsize=65_536)
def of(cell: str) -> str:
    cell = cell.strip()
    if not cell or cell.lower() in MISSING:
        return EMPTY
    if len(cell) > _LONGEST:
        return TEXT
    if _CLOCK.fullmatch(cell) or time_cells.is_range(cell):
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
    return of(cell) in (CLOCK, DATE, STAMP)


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
    def by_row(self) -> list[float | None]:
        """Each cell's number. A time is in seconds, and a number with two readings has the smaller."""
        return list(map(_value, self.every))

    @cached_property
    def values(self) -> list[float]:
        return [value for value in self.by_row if value is not None]

    @property
    def middle(self) -> float:
        return median(self.values) if self.values else 0.0

    @property
    def spread(self) -> float:
        """The standard deviation over the median."""
        return pstdev(self.values) / self.middle if self.middle else 0.0

    @property
    def is_whole(self) -> bool:
        return self.kind == NUMBER and not self.is_duration and all(value % 1 == 0 for value in self.values)

    @property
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
        return self.kind == time.kind != NUMBER and is_same_form

    @property
    def is_row_number(self) -> bool:
        first = self.values[0] if self.values else 0
        return len(self.values) > 1 and self.values == [first + n for n in range(len(self.values))]


def _value(cell: str) -> float | None:
    if of(cell) == CLOCK:
        return units.DURATION.special(cell.lower())
    readings = units.readings(units.split(cell)[0]) if of(cell) in (NUMBER, PERCENT) else {}
    return min((abs(value) for value in map(float, readings.values()) if abs(value) < 1e15), default=None)
