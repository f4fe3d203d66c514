"""Texts as numbers, alike in every block and on any thread: a group's number, and an identifier's hash."""

import threading
from collections.abc import Callable

import numpy as np
import polars as pl

from trunking._reading.evidence.columns import Column
from trunking._rows import blocks
from trunking._rows.records import Hashes, Numbers

_NO_ID = r"(?i)^\s*(?:0|null|\\n|n/?a|none|nil|-+)?\s*$"


def hashes_of(block: pl.DataFrame, column: Column, pattern: str | None = None) -> Hashes:
    """Of one column or several together. It is 0 where the first has no identifier, or none of this pattern."""
    first, *others = (block[blocks.cell(position)] for position in column.positions)
    if not first.count():
        return np.zeros(len(block), np.uint64)
    is_id = first.str.contains(rf"^\s*(?:{pattern})\s*$") if pattern else ~first.str.contains(_NO_ID)
    found: Hashes = first.str.strip_chars().hash().to_numpy()
    for seed, other in enumerate(others, 1):
        found = found + other.str.to_lowercase().hash(seed).to_numpy()
    return np.where(is_id.fill_null(False).to_numpy(), found, np.uint64(0))


class Numbering:
    """Cells that ``tidy`` makes equal share a number."""

    def __init__(self, tidy: Callable[[pl.Series], pl.Series]) -> None:
        self._tidy = tidy
        self._numbers: dict[str, int] = {}
        # The spellings of an earlier block and their numbers, which usually serve the next block too.
        self._known = pl.Enum([]), np.zeros(0, np.uint32)
        self._lock = threading.Lock()

    def of(self, text: pl.Series) -> Numbers:
        spellings, numbers = self._known
        places = text.cast(spellings, strict=False)
        if not places.null_count():
            return numbers.take(places.to_physical().to_numpy())
        distinct = text.unique()
        with self._lock:
            names = self._tidy(distinct).to_list()
            numbers = np.array(
                [self._numbers.setdefault(name, len(self._numbers)) for name in names], np.uint32
            )
        self._known = spellings, numbers = pl.Enum(distinct), numbers
        return numbers.take(text.cast(spellings).to_physical().to_numpy())

    @property
    def names(self) -> list[str]:
        """By number."""
        return list(self._numbers)
