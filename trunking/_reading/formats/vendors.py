"""Know a vendor's call records by their headings, or by every field of a file that has none."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib import resources
from typing import TypedDict

from trunking._reading.evidence import headings
from trunking._reading.values import shapes, time_cells

Row = Sequence[str]
# Columns, and a regular expression for the whole of each one's cell, in any case. All must match.
Condition = Mapping[str, str]
# Extensions, phones named for their address, and channels within the switch.
_NOT_TRUNK = (
    r"(\w+/)?(ext\.? ?)?(\d{1,6}|[0-9a-f]{12}.*)"
    r"|(Local|Message|Console|CBAnn|Announcer|Recorder)/.*|DAHDI/pseudo"
)
_ROWS_TRIED = 20


class Layout(TypedDict, total=False):
    widths: list[int]  # the fewest fields and the most
    more: str  # those that follow the format's own


class LeaveOut(TypedDict, total=False):
    where: Condition
    what: str  # for the note that counts them; with none, they are no calls and go unsaid


class Instead(TypedDict, total=False):
    """In the rows that meet the condition, cells are copied from other columns, or set."""

    where: Condition
    copy: Mapping[str, str]
    set: Mapping[str, str]


@dataclass(frozen=True)
class Format:
    """A column is named by its heading in any case or punctuation: "A|B" is either, and "A + B" their sum."""

    name: str
    title: str
    rests_on: (
        str  # the vendor's "source", a real "export" beside its document, a "document" alone, or a "sample"
    )
    source: str
    # How it is known: by all of any one list of headings, or by its fields and the cells that they must have.
    headings: Sequence[Sequence[str]] = ()
    fields: str = ""
    places: Mapping[str, int] = field(default_factory=dict)  # of fields further on, from 1
    layouts: Sequence[Layout] = ()
    # "time", "time?", "number" or a regular expression.
    cells: Mapping[str, str] = field(default_factory=dict)
    check: str = ""  # the field that is checked in every row of a file with no header
    banner: str = ""  # the first cell of a line that opens or closes a file, which may have no other
    fits_any_header: bool = False
    only_by_name: bool = False
    # What it is.
    is_event_log: bool = False
    is_skipped: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)  # by role
    duration_unit: str = "s"
    timezone: str | None = None
    clock_hint: str = ""
    date_order: str | None = None
    caveat: str = ""
    # Which rows count, and as what.
    leave_out: Sequence[LeaveOut] = ()
    instead: Sequence[Instead] = ()
    internal: Sequence[Condition] = ()  # a call is left out if each of its rows meets one of these
    not_trunk: str = _NOT_TRUNK  # empty where every name is a trunk's, and a call with none still counts
    counts_channels: bool = False  # since ``not_trunk`` is sure, and not only likely
    has_row_for_each_side: bool = False
    # A call with a row that meets the first, holds another line during those that meet the second.
    forwarded: Sequence[Condition] = ()
    continues_without_start: bool = False
    is_paired: bool = False  # a row may be an instant, and a call runs from its first row to its last

    def heads(self, names: Row) -> bool:
        return any(all(places(reference, names) for reference in needed) for needed in self.headings)

    def names(self, row: Row) -> list[str] | None:
        """The fields of the first layout that this row fits."""
        for layout in self.layouts:
            fewest, most = layout["widths"]
            if fewest <= len(row) <= most and all(map(self._fits, names := self._named(layout, row), row)):
                return names
        return None

    def _named(self, layout: Layout, row: Row) -> list[str]:
        names = [*self.fields.split(), *layout.get("more", "").split()]
        width = max(len(names), len(row), *self.places.values())
        names += [f"column {n + 1}" for n in range(len(names), width)]
        for name, place in self.places.items():
            names[place - 1] = name
        return names

    def is_banner(self, row: Row) -> bool:
        return bool(self.banner and row and re.fullmatch(self.banner, row[0].strip()))

    def _fits(self, name: str, cell: str) -> bool:
        pattern, cell = self.cells.get(name), cell.strip()
        if pattern is None or (pattern == "time?" and (cell in ("", "0") or shapes.of(cell) == shapes.EMPTY)):
            return True
        if pattern.startswith("time"):
            return time_cells.looks_like_one(cell) or cell.startswith("0000-")
        if pattern == "number":
            return shapes.of(cell) == shapes.NUMBER or cell.isdecimal()
        return bool(re.fullmatch(pattern, cell))

    def names_for(self, rows: Sequence[Row]) -> list[str] | None:
        """If most of the first rows fit: the fields of the widest."""
        some = [row for row in rows[:_ROWS_TRIED] if not self.is_banner(row)]
        if rows and not some:
            return self._named(self.layouts[0], max(rows, key=len))
        fitting = [row for row in some if self.names(row)]
        if not fitting or 2 * len(fitting) < len(some):
            return None
        widest = max(rows, key=len)
        return self.names(widest) or self.names(max(fitting, key=len))


@cache
def formats() -> dict[str, Format]:
    folder = resources.files("trunking._reading.formats")
    files = sorted(
        (file for file in folder.iterdir() if file.name.endswith(".toml")), key=lambda file: file.name
    )
    tables = (table for file in files for table in tomllib.loads(file.read_text("utf-8")).items())
    return {name: Format(name, **table) for name, table in tables}


def named(name: str) -> Format:
    usable = {headings.key(key): form for key, form in formats().items() if form.columns}
    if form := usable.get(headings.key(name)):
        return form
    raise ValueError(
        f'--format "{name}" is not known. Use one of {", ".join(f.name for f in usable.values())}'
    )


def places(reference: str, names: Row) -> list[int]:
    """Of the columns that are there. A reference's sum leaves out a term that is absent."""
    keys = _places_by_key(tuple(names))
    terms = (
        [keys[key] for key in map(headings.key, term.split("|")) if key in keys]
        for term in reference.split("+")
    )
    return [found[0] for found in terms if found]


@lru_cache(maxsize=64)
def _places_by_key(names: tuple[str, ...]) -> dict[str, int]:
    """A heading answers with or without what it has in brackets, such as "(UTC)"."""
    numbered = list(enumerate(names))[::-1]
    return {"".join(headings.split(n).words): i for i, n in numbered} | {
        headings.key(n): i for i, n in numbered
    }


@lru_cache(maxsize=64)
def by_headings(names: tuple[str, ...]) -> Format | None:
    return next((form for form in formats().values() if form.heads(names)), None)


def by_fields(rows: Sequence[Row], only: Format | None = None) -> tuple[Format, list[str]] | None:
    for form in [only] if only else [form for form in formats().values() if not form.only_by_name]:
        if names := form.names_for(rows):
            return form, names
    return None
