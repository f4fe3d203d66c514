"""What a file is. The notes on stderr, ``inspect`` and a workbook's summary are views of this one object."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from trunking._quantities import units

GROUPS, COUNTERS, SAMPLES, CALLS = "groups", "counters", "samples of the load", "call records"
# In ``Reading.by``, the trunk that a channel is on, which is not a column.
TRUNK = -1
SPACING = "the spacing of the rows"  # as the evidence for a period


class Setting(NamedTuple):
    """An option with its value, as a remedy."""

    option: str
    value: str

    def __str__(self) -> str:
        is_plain = all(letter.isalnum() or letter in "=%+-_./," for letter in self.value)
        return f"{self.option} {self.value}" if is_plain else f'{self.option} "{self.value}"'


class Refusal(ValueError):
    """A file that cannot be read until the user says more. The job ends it with a whole command to try."""

    def __init__(self, text: str, *remedy: Setting, command: str = "") -> None:
        """``command`` is another that suits the file better."""
        super().__init__(text)
        self.remedy, self.command = remedy, command


class Remark(NamedTuple):
    """A note on what was done, or a doubt about whether it was right, with the options for another reading."""

    text: str
    is_doubt: bool = False
    remedy: tuple[Setting, ...] = ()
    is_likely: bool = False  # that the remedy is right, and what was done is not

    def __str__(self) -> str:
        return f"Warning: {self.text}" if self.is_doubt else self.text


@dataclass(frozen=True)
class Column:
    """One column with a role, or several to be added up. ``unit`` is that of its bare numbers."""

    positions: tuple[int, ...]
    heading: str
    label: str  # as messages name it
    spelling: str  # as --column names it
    evidence: str
    kind: units.Kind | None = None
    unit: units.Unit = units.BARE
    other_units: tuple[units.Unit, ...] = ()  # of the later columns of a sum, if each has its own
    is_total: bool = False  # a time summed over the row's calls, rather than a rate or a mean
    is_stated: bool = False  # whether --unit settled what its numbers mean

    @property
    def position(self) -> int:
        return self.positions[0]

    @property
    def terms(self) -> list[tuple[int, units.Unit]]:
        """Each column's place and unit."""
        others = self.other_units or [self.unit] * (len(self.positions) - 1)
        return list(zip(self.positions, [self.unit, *others], strict=True))

    @property
    def unit_text(self) -> str:
        """It is stated whether or not the heading gave one."""
        usual = {units.LOAD.noun: "Erl", units.DURATION.noun: "seconds", units.PERIOD.noun: "minutes"}
        return self.unit.label or usual.get(self.kind.noun if self.kind else "", "")

    def as_role(self, role: str) -> Setting:
        return Setting("--column", f"{role}={self.spelling}")

    def __str__(self) -> str:
        if self.is_total:
            return f"{self.label}, a total in {self.unit_text}"
        return f"{self.label}, in {self.unit_text}" if self.unit_text else self.label


class Covered(NamedTuple):
    """The period that a row covers. ``minutes`` is None where each row gives its own."""

    minutes: float | None
    evidence: str

    def __str__(self) -> str:
        if self.minutes is None:
            return f"each row's own, from {self.evidence}"
        length = f"{self.minutes:g} min" if self.minutes >= 1 else f"{60 * self.minutes:g} s"
        return f"{length}, from {self.evidence}"


@dataclass
class Reading:
    name: str
    container: str
    header_row: int | None  # counted from 1; None for a file with no header
    headings: list[str]
    sample: Sequence[Sequence[str]] = ()  # the first rows
    fields: Sequence[str] = ()  # the names by which a vendor's format knows the columns
    kind: str = GROUPS
    vendor: str = ""
    columns: dict[str, Column] = field(default_factory=dict)  # by role
    witnesses: dict[str, Column] = field(default_factory=dict)  # read only to check the others
    by: list[int] = field(default_factory=list)  # the places of the columns that name each group
    labels: list[Column] = field(default_factory=list)  # those that might, the likeliest first
    period: Covered | None = None
    has_dates: bool = True
    has_weekdays: bool = False  # in place of dates
    has_times: bool = True  # by the first rows, which may all be at midnight, until the rest have been seen
    stamps_are_ends: bool = False
    clock: str = ""  # the one that the answer's times are in
    trunks: Counter[str] = field(default_factory=Counter)  # the likely ones, and the rows that name each
    facts: list[str] = field(default_factory=list)  # what else was settled, such as the order of dates
    remarks: list[Remark] = field(default_factory=list)
    lacks: list[Remark] = field(default_factory=list)  # what the user must say before it can be read
    candidates: list[str] = field(default_factory=list)  # a line for each column that might supply those
    _told: int = 0

    def note(self, text: str) -> None:
        self.add(Remark(text))

    def doubt(self, text: str, *remedy: Setting, is_likely: bool = False) -> None:
        self.add(Remark(text, True, remedy, is_likely))

    def add(self, remark: Remark) -> None:
        if remark not in self.remarks:
            self.remarks.append(remark)

    def lack(self, text: str, *remedy: Setting) -> None:
        self.lacks.append(Remark(text, True, remedy))

    def check(self) -> None:
        """Refuse a file that lacks anything, naming all of it at once."""
        if self.lacks:
            lines = [f"{self.name} {'; it '.join(lack.text for lack in self.lacks)}.", *self.candidates]
            raise Unsettled(self, "\n".join(lines))

    @property
    def title(self) -> str:
        return f"{self.vendor} {self.kind}".strip()

    @property
    def by_headings(self) -> list[str]:
        return ["trunk" if index == TRUNK else self.headings[index] for index in self.by]

    @property
    def lines(self) -> list[str]:
        period = [f"period: {self.period}"] if self.period else []
        return [*(f"{role}: {column}" for role, column in self.columns.items()), *period, *self.facts]

    @property
    def account(self) -> str:
        what = "" if self.kind == GROUPS else f" as {self.title}"
        return "\n  ".join([f"Reading {self.name}{what}", *self.lines])

    def news(self) -> Iterator[str]:
        """The remarks made since this was last called."""
        while self._told < len(self.remarks):
            self._told += 1
            yield str(self.remarks[self._told - 1])


class Unsettled(Refusal):
    """The refusal of a Reading that lacks something."""

    def __init__(self, reading: Reading, text: str) -> None:
        super().__init__(text, *(setting for lack in reading.lacks for setting in lack.remedy))
        self.reading = reading
