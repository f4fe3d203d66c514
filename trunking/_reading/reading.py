"""What a file is. The notes on stderr and a workbook's summary are views of this one object."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from trunking._quantities import units

GROUPS, COUNTERS, CALLS = "groups", "counters", "call records"


@dataclass(frozen=True)
class Column:
    """A column with a role. ``unit`` is that of its bare numbers, and ``evidence`` says how the role is known."""

    position: int
    heading: str
    label: str  # as messages name it
    evidence: str
    kind: units.Kind | None = None
    unit: units.Unit = units.BARE

    @property
    def unit_text(self) -> str:
        """It is stated whether or not the heading gave one."""
        if self.unit.label:
            return self.unit.label
        return "Erl" if self.kind is units.LOAD else "seconds" if self.kind is units.DURATION else ""

    def __str__(self) -> str:
        return f"{self.label}, in {self.unit_text}" if self.unit_text else self.label


class Remark(NamedTuple):
    """A note on what was done, or a doubt about whether it was right."""

    text: str
    is_doubt: bool = False

    def __str__(self) -> str:
        return f"Warning: {self.text}" if self.is_doubt else self.text


@dataclass
class Reading:
    name: str
    container: str
    header_row: int | None  # counted from 1; None for a file with no header
    headings: list[str]
    kind: str = GROUPS
    vendor: str = ""
    columns: dict[str, Column] = field(default_factory=dict)  # by role
    by: list[int] = field(default_factory=list)  # the places of the columns that name each group
    facts: list[str] = field(default_factory=list)  # what else was settled, such as the order of dates
    remarks: list[Remark] = field(default_factory=list)
    _told: int = 0

    def note(self, text: str) -> None:
        self._add(Remark(text))

    def doubt(self, text: str) -> None:
        self._add(Remark(text, is_doubt=True))

    def _add(self, remark: Remark) -> None:
        if remark not in self.remarks:
            self.remarks.append(remark)

    @property
    def title(self) -> str:
        return f"{self.vendor} {self.kind}".strip()

    @property
    def lines(self) -> list[str]:
        return [*(f"{role}: {column}" for role, column in self.columns.items()), *self.facts]

    @property
    def account(self) -> str:
        what = "" if self.kind == GROUPS else f" as {self.title}"
        return "\n  ".join([f"Reading {self.name}{what}", *self.lines])

    def news(self) -> Iterator[str]:
        """The remarks made since this was last called."""
        while self._told < len(self.remarks):
            self._told += 1
            yield str(self.remarks[self._told - 1])
