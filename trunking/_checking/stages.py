"""A check is one function, marked by what it looks at. It gives a question, a note, or nothing.

``of_first_rows``  the Reading, with its headings and first rows. These run even when another question is open
``of_rows``        that, and an excerpt of the rows with what was read from each
``of_record``      all that was read, and the busy hours that came of it
"""

from collections.abc import Callable, Sequence
from typing import ParamSpec

import polars as pl

from trunking._measuring.measurement import Measurement
from trunking._reading.questions import Remark
from trunking._reading.reading import Reading
from trunking._reading.records.record_files import Found

Seen = ParamSpec("Seen")


class _Checks(list[Callable[Seen, Remark | None]]):
    def __call__(self, check: Callable[Seen, Remark | None]) -> Callable[Seen, Remark | None]:
        self.append(check)
        return check

    def run(self, *seen: Seen.args, **more: Seen.kwargs) -> list[Remark]:
        return [remark for check in self if (remark := check(*seen, **more))]


of_first_rows: _Checks[[Reading]] = _Checks()
of_rows: _Checks[[Reading, pl.DataFrame]] = _Checks()
of_record: _Checks[[Found, Measurement]] = _Checks()


def on_excerpts(excerpts: Sequence[tuple[Reading, pl.DataFrame]]) -> list[Remark]:
    """Each layout's questions, but only the first one's notes, which the others would nearly repeat."""
    found = [of_rows.run(reading, rows) for reading, rows in excerpts if len(rows)]
    return [remark for n, some in enumerate(found) for remark in some if not (n and isinstance(remark, str))]


def share(rows: pl.DataFrame, some: pl.Expr, among: pl.Expr) -> float:
    """Of an excerpt's rows."""
    found, out_of = rows.select(some=(some & among).sum(), among=among.sum()).row(0)
    return float(found / out_of) if out_of else 0.0
