"""Where a table starts, among titles and notes."""

import re
from collections.abc import Callable, Sequence
from statistics import median_low
from typing import NamedTuple

from trunking._quantities import units

HEAD_ROWS = 200
Row = Sequence[str]

_FIGURE = re.compile(r"\s*[+-]?[.,]?\d[\d\s.,:/'%-]*(?:e[+-]?\d+|erl|ccs|s|min)?\s*", re.IGNORECASE)
_SQL_TYPE = re.compile(r"integer|uniqueidentifier|varchar\(\d+\)", re.IGNORECASE)
_UNITS = {name for kind in (units.LOAD, units.SHARE, units.DURATION) for name in kind.units}


class Expectation(NamedTuple):
    """What a job knows of its files.

    ``score`` says how well it recognises a row as headings. ``headerless`` gives names to the columns
    of a known format that has no header.
    """

    score: Callable[[Row], int]
    headerless: Callable[[Sequence[Row]], list[str] | None] = lambda _: None


class Header(NamedTuple):
    """``at`` and ``data`` index the heading row and the first row after it. ``merit`` ranks rival readings."""

    names: list[str]
    at: int
    data: int
    merit: tuple[float, ...]
    unit_row: Row = ()

    @property
    def is_absent(self) -> bool:
        """Whether the names are those of a known format, and not in the file."""
        return self.at == self.data

    def unit_under(self, index: int) -> str:
        return self.unit_row[index] if index < len(self.unit_row) else ""


def filled(row: Row) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def _has_figure(row: Row) -> bool:
    return any(_FIGURE.fullmatch(cell) for cell in row)


def _is_unit_row(cells: Row) -> bool:
    """Units, with dashes for none. Other words are allowed if it cannot be a group with missing values."""
    if all(cell in _UNITS or cell in ("#", "-") for cell in filled(cells)):
        return True
    return not _has_figure(cells) and any(
        cell in _UNITS and (len(cell) > 2 or cell in "%s") for cell in filled(cells[1:])
    )


def find_header(rows: Sequence[Row], expectation: Expectation, chosen: int | None = None) -> Header | None:
    """The header among a file's first rows, or None if they are all blank. ``chosen`` is its index, if known."""
    used = [index for index, row in enumerate(rows) if filled(row)]
    if not used or (chosen is not None and chosen not in used):
        return None
    if chosen is None and (names := expectation.headerless([rows[index] for index in used])):
        return Header(names, used[0], used[0], (True, len(names), 1))
    usual = median_low(len(filled(rows[index])) for index in used)

    def merit(position: int) -> tuple[int, ...]:
        row = rows[used[position]]
        score, count = expectation.score(row), len(filled(row))
        above_data = position + 1 < len(used) and _has_figure(rows[used[position + 1]])
        if not score:
            return 0, count >= usual
        return 1, not (_has_figure(row) and count < 3), 2 * count >= usual, score, count, above_data

    at = used[max(range(len(used)), key=merit)] if chosen is None else chosen
    names, below = list(rows[at]), [rows[index] for index in used if index > at]
    agreeing = sum(len(row) == len(names) for row in below) / len(below) if below else 1
    # A wrong delimiter leaves one wide cell, in which a heading may still be loosely recognised.
    header = Header(names, at, at + 1, (len(filled(names)) > 1, expectation.score(names), agreeing))
    if at + 1 in used:
        second = [cell.strip("()[] ").lower() for cell in rows[at + 1]]
        if _is_unit_row(second):
            return header._replace(data=at + 2, unit_row=second)
        if sum(bool(_SQL_TYPE.fullmatch(cell)) for cell in second) > len(filled(second)) / 2:
            return header._replace(data=at + 2)
    return header
