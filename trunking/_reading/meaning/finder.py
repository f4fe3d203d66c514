"""Which column holds which quantity, and in what unit, from the headings and the user's options."""

import re
from collections.abc import Mapping
from functools import lru_cache

from trunking._quantities import units
from trunking._reading.containers import layout
from trunking._reading.containers.text_table import Table
from trunking._reading.meaning import headings
from trunking._reading.reading import Column

# A figure, with or without a unit, or cells that the wrong delimiter has left joined.
_NO_HEADING = re.compile(r'^\s*[-+]?[\d.,]+(?:\s*[A-Za-z]+\s*$|\s*$|[-/:][\d])|"[,;|\t]"')

_EVIDENCE = {
    headings.LOOSE: "a word of its heading",
    headings.EXACT: "its heading",
    headings.OWN_NAME: "its heading",
}


@lru_cache(maxsize=256)  # a switch writes thousands of files with one header
def _naming(cells: tuple[str, ...], names: tuple[str, ...]) -> int:
    closest = (max((headings.closeness(cell, name) for cell in cells), default=0) for name in names)
    return sum(min(rank, headings.EXACT) for rank in closest)


class Finder:
    """``kinds`` are the quantities that a job can use. ``chosen`` and ``stated`` are --column and --unit."""

    def __init__(
        self, kinds: Mapping[str, units.Kind | None], chosen: Mapping[str, str], stated: Mapping[str, str]
    ) -> None:
        self.kinds = kinds
        self.chosen, self.stated = self._checked(chosen, "--column"), self._checked(stated, "--unit")
        self._chosen_keys = {headings.key(heading) for heading in self.chosen.values()} - {""}

    def _checked(self, pairs: Mapping[str, str], option: str) -> dict[str, str]:
        found = {name.strip().lower().replace("-", "_"): value.strip() for name, value in pairs.items()}
        found = {"servers" if name == "trunks" else name: value for name, value in found.items()}
        for name in found:
            if name not in self.kinds:
                raise ValueError(f'{option}: "{name}" is not a quantity. Use one of {", ".join(self.kinds)}')
        return found

    def score(self, row: layout.Row) -> int:
        """How well a row names the quantities, if it is taken as the header."""
        named = _naming(tuple(cell for cell in row[:300] if not _NO_HEADING.search(cell)), tuple(self.kinds))
        return named + (
            headings.EXACT * len(self._chosen_keys & set(map(headings.key, row))) if self._chosen_keys else 0
        )

    def find(self, table: Table, name: str, among: list[int]) -> Column | None:
        """The column, of those ``among``, that holds this quantity."""
        if name in self.chosen:
            if not self.chosen[name]:
                return None
            return self._column(table, name, locate(table, self.chosen[name]), "named by --column")
        taken = {locate(table, heading) for heading in self.chosen.values() if heading}
        ranks = {}
        for index in set(among) - taken:
            rank = headings.closeness(table.headings[index], name)
            if rank and headings.is_false_friend(table.headings[index], name, table.headings):
                continue
            # A column called "Installed" holds the servers, unless another does.
            rivals = (
                headings.closeness(table.headings[index], other)
                for other in self.kinds
                if other != "installed"
            )
            if (
                rank
                and rank >= max(rivals)
                and not (rank == headings.LOOSE and self._foreign(table, name, index))
            ):
                ranks[index] = rank
        best = sorted(index for index, rank in ranks.items() if rank == max(ranks.values()))
        if len(best) > 1:
            raise ValueError(
                f"{table.name}: {' and '.join(map(table.column, best))} could each be the {name}. "
                f"Choose one, like --column {_spelling(table, name, best[0])}\n{listing(table)}"
            )
        return self._column(table, name, best[0], _EVIDENCE[ranks[best[0]]]) if best else None

    def _column(self, table: Table, name: str, index: int, evidence: str) -> Column:
        unit = self._unit(table, name, index)
        return Column(index, table.headings[index], table.column(index), evidence, self.kinds[name], unit)

    def _foreign(self, table: Table, name: str, index: int) -> str | None:
        kind = self.kinds[name]
        if kind is None or name in self.stated:
            return None
        return headings.foreign_unit(table.headings[index], table.header.unit_under(index), name, kind)

    def _unit(self, table: Table, name: str, index: int) -> units.Unit:
        kind = self.kinds[name]
        known = kind.units if kind else {}
        choices = ", ".join(reversed({unit: word for word, unit in reversed(known.items())}.values()))
        if name in self.stated:
            if (unit := known.get(self.stated[name].lower())) is None:
                remedy = f"Use one of {choices}" if known else "It has no units"
                raise ValueError(f'--unit: "{self.stated[name]}" is not a unit of {name}. {remedy}')
            return unit
        if (word := self._foreign(table, name, index)) and (known or name not in self.chosen):
            remedy = (
                f"--unit {name}=UNIT ({choices})" if known else f"--column {_spelling(table, name, index)}"
            )
            raise ValueError(
                f'{table.name}, {table.column(index)}: {name} cannot be in "{word}". '
                f"If it does hold the {name}, confirm with {remedy}; else name another with --column {name}=..."
            )
        below = table.header.unit_under(index)
        return headings.unit(table.headings[index], below, kind) if kind else units.BARE


def locate(table: Table, wanted: str) -> int:
    """A column by its heading, in any case or punctuation, or by its number from 1."""
    for simplify in (str.strip, headings.key, lambda text: "".join(headings.split(text).words)):
        found = [i for i, text in enumerate(table.headings) if simplify(text) == simplify(wanted) != ""]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = " or ".join(str(index + 1) for index in found)
            raise ValueError(
                f'{table.name} has several columns "{wanted}". Give the number of one: {numbers}'
            )
    if wanted.isdecimal() and 1 <= int(wanted) <= len(table.headings):
        return int(wanted) - 1
    raise ValueError(f'{table.name} has no column "{wanted}". Give a heading or a number.\n{listing(table)}')


def _spelling(table: Table, name: str, index: int) -> str:
    heading = " ".join(table.headings[index].split())
    usable = table.column(index).endswith('"') and not re.search('["$`!]', heading)
    return f'"{name}={heading}"' if usable else f"{name}={index + 1}"


def listing(table: Table) -> str:
    more = f" and {len(table.headings) - 60} more" if len(table.headings) > 60 else ""
    return f"Its columns are {', '.join(map(units.quoted, table.headings[:60]))}{more}."
