"""Find the column that has a role, and its unit, from the headings and the user's options."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cache

from trunking._quantities import catalogue, units
from trunking._reading.containers.text_table import Table
from trunking._reading.evidence import headings
from trunking._reading.file_options import FileOptions
from trunking._reading.meaning import siblings
from trunking._reading.reading import Column, Setting
from trunking._reading.values import shapes

Kinds = Mapping[str, units.Kind | None]
CHOSEN = "named by --column"
_EVIDENCE = {
    headings.LOOSE: "a word of its heading",
    headings.EXACT: "its heading",
    headings.OWN_NAME: "its heading",
}
# The entries of the vocabulary that are read as another role.
_READ_AS = {"active": "load", "usage": "load", "total_hold": "hold", "busy_hour": "start", "time": "start"}
_TRAFFIC = ("load", "carried", "calls", "active", "usage", "daily_calls", "daily_minutes")
_CCS_SECONDS = units.Unit("CCS", times=100)
_LISTED = 60
_ALL_SEARCHED = 300  # past this many columns, only those whose headings have a word that we know


class Finder:
    """``kinds`` are the roles that a job can use. What it cannot settle goes in ``reading.lacks``."""

    def __init__(self, table: Table, options: FileOptions, kinds: Kinds, rivals: Collection[str]) -> None:
        self.table, self.kinds, self._rivals = table, kinds, rivals
        self.reading = table.reading()
        self.reading.sample = table.sample
        self.chosen = self._checked(options.columns, "--column")
        self.stated = {name: unit.lower() for name, unit in self._checked(options.units, "--unit").items()}
        self._named = {name: self.locate_all(wanted) for name, wanted in self.chosen.items() if wanted}
        # The places that no heading may claim: those that the user named, and those with a role.
        self.taken = {index for places in self._named.values() for index in places}
        self._searched = [
            i for i, text in enumerate(table.headings) if i < _ALL_SEARCHED or headings.is_known(text)
        ]
        self.shape = cache(lambda index: shapes.Shape(table.sample, index))

    def _checked(self, pairs: Mapping[str, str], option: str) -> dict[str, str]:
        found = {}
        for name, value in pairs.items():
            name = name.strip().lower().replace("-", "_")
            name = catalogue.OTHER_NAMES.get(name, name)
            if name not in self.kinds:
                raise ValueError(f'{option}: "{name}" is not a quantity. Use one of {", ".join(self.kinds)}')
            found[name] = str(value).strip()
        return found

    @property
    def free(self) -> list[int]:
        return [index for index in self._searched if index not in self.taken]

    def matches(self, word: str) -> list[int]:
        """The free columns whose headings have this entry of the vocabulary, in the file's order."""
        return [index for index in self.free if headings.closeness(self.table.headings[index], word)]

    def find(self, word: str, among: Iterable[int] | None = None, *, needed: bool = True) -> Column | None:
        """The column for an entry of the vocabulary. Unless it is ``needed``, one that is in doubt is passed over."""
        role = word if word in self.kinds else _READ_AS.get(word, word)
        if role in self.chosen:
            return self.column(role, self._named[role], CHOSEN) if word in self._named else None
        ranks = {index: self._rank(index, word, role) for index in (self.free if among is None else among)}
        best = [index for index, rank in ranks.items() if rank[0] and rank == max(ranks.values())]
        if not best or (not needed and (len(best) > 1 or self.foreign(role, best[0]))):
            return None
        evidence = _EVIDENCE[ranks[best[0]][0]]
        if needed and len(best) == 1 and word in _TRAFFIC:
            best = siblings.both_halves(self.table, best[0], self.free)
        places = self._likeliest(best, word) if len(best) > 1 else best
        if (
            word == "duration"
            and len(split := siblings.minutes_and_seconds(self.table, places[0], self.free)) > 1
        ):
            best, places = split[:1], split
        column = self.column(role, places, evidence, is_total=word in ("usage", "total_hold"))
        if len(best) > 1:
            rivals = " and ".join(map(self.table.column, best))
            hint = (
                " (if they are its parts, join them with +)" if word in _TRAFFIC and len(places) == 1 else ""
            )
            self.reading.lack(f"has {rivals}, which could each be the {role}{hint}", column.as_role(role))
        return column

    def _rank(self, index: int, word: str, role: str) -> tuple[int, int]:
        heading = self.table.headings[index]
        rank = headings.closeness(heading, word)
        if not rank or headings.is_false_friend(heading, word, self.table.headings):
            return 0, 0
        if word == role and any(headings.closeness(heading, other) > rank for other in self._rivals):
            return 0, 0
        if rank == headings.LOOSE and self.foreign(role, index):
            return 0, 0
        return rank, headings.preference(heading, word)

    def _likeliest(self, rivals: list[int], word: str) -> list[int]:
        """For a suggestion: the sum of directions or of nodes, else the larger figures, which is the safe side."""
        texts = [self.table.headings[index] for index in rivals]
        ways = ["incoming", "outgoing", "inbound", "outbound"]
        are_ways = len(rivals) == 2 and all(headings.split(text).has(ways) for text in texts)
        if word in _TRAFFIC and (are_ways or siblings.are_numbered_alike(self.table, rivals)):
            return rivals
        if word in (*_TRAFFIC, "hold", "duration"):
            largest = max(rivals, key=lambda index: self.shape(index).middle)
            return siblings.both_halves(self.table, largest, rivals) if word in _TRAFFIC else [largest]
        return rivals[:1]

    def take(self, role: str, column: Column | None) -> Column | None:
        if column:
            self.reading.columns[role] = column
            self.taken.update(column.positions)
        return column

    def column(self, role: str, places: Iterable[int], evidence: str, *, is_total: bool = False) -> Column:
        table, places = self.table, tuple(places)
        column = Column(
            places,
            heading=" + ".join(table.headings[index] for index in places),
            label=" + ".join(map(table.column, places)),
            spelling="+".join(map(self._spelling, places)),
            evidence=evidence,
            kind=self.kinds.get(role),
            is_total=is_total,
        )
        if role in self.stated:
            return self._with_stated_unit(role, column)
        if word := self.foreign(role, places[0]):
            self._ask_about_unit(role, column, word)
        terms = [self._with_own_unit(role, column, index) for index in places]
        return replace(terms[0], other_units=tuple(term.unit for term in terms[1:]))

    def _with_own_unit(self, role: str, column: Column, index: int) -> Column:
        heading, below = self.table.headings[index], self.table.header.unit_under(index)
        if column.kind is None:
            return column
        unit = headings.unit(heading, below, column.kind)
        if role == "load" and unit is units.BARE:
            usage = headings.usage_unit(heading, below)
            if usage or column.is_total or self.shape(index).kind == shapes.CLOCK:
                return replace(column, kind=units.DURATION, unit=usage or units.BARE, is_total=True)
        is_total = role == "hold" and bool(headings.closeness(heading, "total_hold"))
        return replace(column, unit=unit, is_total=is_total)

    def _with_stated_unit(self, role: str, column: Column) -> Column:
        stated, known = self.stated[role], column.kind.units if column.kind else {}
        column = replace(column, is_stated=True)
        name, _, per = stated.partition("/")
        time = units.DURATION.units.get("min" if name == "mou" else name)
        if role == "calls" and stated in ("per-hour", "per-interval"):
            return column
        if role == "load" and stated not in known and per in ("", "interval") and (time or name == "ccs"):
            return replace(column, kind=units.DURATION, unit=time or _CCS_SECONDS, is_total=True)
        if role == "hold" and time and per in ("", "interval", "call"):
            says_total = bool(headings.closeness(column.heading, "total_hold"))
            return replace(column, unit=time, is_total=per == "interval" or (says_total and not per))
        if stated not in known:
            more = {
                "load": ", or a total in s, min, h or ccs/interval",
                "hold": ", or a total such as s/interval",
            }
            choices = "per-hour, per-interval" if role == "calls" else _names(known) + more.get(role, "")
            remedy = f"Use one of {choices}" if choices else "It has no units"
            raise ValueError(f'--unit: "{stated}" is not a unit of {role}. {remedy}')
        return replace(column, unit=known[stated], is_total=False)

    def foreign(self, role: str, index: int) -> str | None:
        kind, heading, below = (
            self.kinds.get(role),
            self.table.headings[index],
            self.table.header.unit_under(index),
        )
        if kind is None or role in self.stated:
            return None
        word = headings.foreign_unit(heading, below, role, kind)
        if role == "load" and word and (word == "mou" or word in units.DURATION.units):
            is_plain = headings.usage_unit(heading, below) or headings.is_in_erlangs(heading)
            return None if is_plain and not headings.split(heading).has(["day", "daily"]) else word
        return word

    def _ask_about_unit(self, role: str, column: Column, word: str) -> None:
        known = column.kind.units if column.kind else {}
        text = f'has {column.label} for the {role}, which cannot be in "{word}"'
        if known:  # no unit is suggested, since it would be a guess at a scale
            self.reading.lack(
                f"{text}: confirm with --unit {role}=UNIT ({_names(known)}), or use --column {role}="
            )
        elif role not in self.chosen:
            self.reading.lack(f"{text}: confirm it, or name another", column.as_role(role))

    def _spelling(self, index: int) -> str:
        """A heading if it is unique and safe to type, else the column's number."""
        heading = " ".join(self.table.headings[index].split())
        is_unique = [headings.key(other) for other in self.table.headings].count(headings.key(heading)) == 1
        is_safe = re.fullmatch(r"(?!\d+$)\w[\w ().:/%#-]{0,59}", heading)
        return heading if is_unique and is_safe and not self.table.header.is_numbered else str(index + 1)

    def locate_all(self, wanted: str) -> list[int]:
        """One column, or those of a sum. A heading that itself holds a plus sign wins."""
        is_heading = any(heading.strip().casefold() == wanted.casefold() for heading in self.table.headings)
        parts = [wanted] if is_heading else wanted.split("+")
        return [locate(self.table, part.strip()) for part in parts]

    def unused_options(self) -> None:
        """Refuse a --column or a --unit that would be ignored."""
        read = {index for column in self.reading.columns.values() for index in column.positions}
        idle = [
            Setting("--column", role) for role, places in self._named.items() if not read.issuperset(places)
        ]
        idle += [Setting("--unit", role) for role in self.stated if role not in self.reading.columns]
        if idle and not self.reading.lacks:
            option, role = idle[0]
            raise ValueError(
                f"{option} {role}=... would be ignored, since no such column is read. Leave it out"
            )


def _names(known: Mapping[str, units.Unit]) -> str:
    return ", ".join(units.spellings(known).values())


def locate(table: Table, wanted: str) -> int:
    """A column by its number from 1, or by its heading in any case or punctuation."""
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(table.headings):
        return int(wanted) - 1
    for simplify in (str.strip, headings.key, lambda text: "".join(headings.split(text).words)):
        found = [i for i, text in enumerate(table.headings) if simplify(text) == simplify(wanted) != ""]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = " or ".join(str(index + 1) for index in found)
            raise ValueError(
                f'{table.name} has several columns "{wanted}". Give the number of one: {numbers}'
            )
    raise ValueError(f'{table.name} has no column "{wanted}". Give a heading or a number.\n{listing(table)}')


def listing(table: Table) -> str:
    count = len(table.headings)
    if table.header.is_numbered:
        return f"It has no header, and its columns are numbered 1 to {count}."
    more = f" and {count - _LISTED} more" if count > _LISTED else ""
    return f"Its columns are {', '.join(map(units.quoted, table.headings[:_LISTED]))}{more}."
