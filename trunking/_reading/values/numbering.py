"""Number the distinct texts of a column, alike in every block and on any thread."""

import threading
from collections.abc import Callable

import numpy as np
import polars as pl

from trunking._rows.records import Numbers


class Numbering:
    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._lock = threading.Lock()

    def of(self, text: pl.Series, tidy: Callable[[pl.Series], pl.Series] = lambda texts: texts) -> Numbers:
        """Each cell's number. Cells that ``tidy`` makes equal share one."""
        distinct = text.unique()
        with self._lock:
            numbers = [
                self._numbers.setdefault(name, len(self._numbers)) for name in tidy(distinct).to_list()
            ]
        places = text.cast(pl.Enum(distinct)).to_physical().to_numpy()
        return np.array(numbers, np.uint32).take(places)

    @property
    def names(self) -> list[str]:
        """By number."""
        return list(self._numbers)
