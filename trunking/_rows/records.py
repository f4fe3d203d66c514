"""Calls or counters, an element of each array for each readable row: what reading hands to measuring."""

from dataclasses import dataclass, field, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from trunking._amounts import Mask
from trunking._domain import Floats, Ints
from trunking._rows import errors

Numbers = NDArray[np.uint32]
Hashes = NDArray[np.uint64]  # of texts; 0 for an empty cell
# Between the parts of a group's name, where it has several columns.
GROUP_SEPARATOR = "\x1f"


@dataclass
class Arrays:
    time: Ints  # in milliseconds since 1970
    value: Floats  # a call's milliseconds, or a counter's erlangs
    group: Numbers
    file: Numbers
    line: Numbers
    link: Hashes | None = None  # shared by the legs of one call
    wanted: Mask | None = None  # by --trunk

    def __len__(self) -> int:
        return len(self.time)

    def keep(self, rows: Mask) -> None:
        if not rows.all():
            for name, values in vars(self).items():
                setattr(self, name, None if values is None else values[rows])

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """The parts give up their arrays one at a time, so that memory does not double."""
        sizes, columns = list(map(len, parts)), {}
        for name in [column.name for column in fields(cls)]:
            pieces = [vars(part).pop(name) for part in parts]
            if some := [piece for piece in pieces if piece is not None]:
                whole = [
                    np.zeros(n, some[0].dtype) if p is None else p for p, n in zip(pieces, sizes, strict=True)
                ]
                columns[name] = np.concatenate(whole)
        return cls(**columns)


@dataclass
class Rejects:
    """The records that were left out as unreadable."""

    count: int = 0
    first: list[str] = field(default_factory=list)

    def add(self, count: int, first: list[str]) -> None:
        self.count += count
        self.first = (self.first + first)[: errors.SHOWN]


@dataclass
class Records:
    arrays: Arrays
    names: list[str]  # of the groups, by number
    appearance: Ints  # the numbers of those that have records, in order of first appearance
    files: list[str]  # each with "line" or "row", to put before a number
    rejects: Rejects

    def place(self, index: int) -> str:
        return f"{self.files[self.arrays.file[index]]} {self.arrays.line[index]}"

    def reject(self, mask: Mask, why: str) -> None:
        rows = np.flatnonzero(mask)
        self.rejects.add(len(rows), [f"{self.place(row)}: {why}" for row in rows[: errors.SHOWN]])
        self.arrays.keep(~mask)

    def require(self, holds: bool, why: str) -> None:
        if not holds:
            raise nothing_to_measure(why, self.rejects)


def nothing_to_measure(why: str, rejects: Rejects) -> ValueError:
    return ValueError("\n".join([f"there is nothing to measure: {why}", *rejects.first]))
