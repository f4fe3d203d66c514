"""What a job has to write."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from trunking._measuring.hours import BusyHours
from trunking._quantities.catalogue import Notify, silent
from trunking._reading.questions import Remark
from trunking._rows.dialect import Dialect
from trunking._writing.advice import Advice, Trace
from trunking._writing.inputs import Inputs
from trunking._writing.text.totals import Sections


@dataclass
class Contents:
    """Each of ``frames`` has a column for each heading first. ``sections`` is called once they have been read."""

    title: str
    headings: list[str]
    frames: Iterable[pl.DataFrame]
    dialect: Dialect
    sections: Callable[[], Sections]
    # The frames' columns that hold the user's own text, and the decimal mark of those read as quantities.
    passed_through: list[str] = field(default_factory=list)
    marks: Mapping[str, str] = field(default_factory=dict)
    is_from_text: bool = True
    rejected: int = 0  # the records that could not be read
    # For a busy hour: the measurement, and each group's name.
    busy: BusyHours | None = None
    group_names: list[str] = field(default_factory=list)
    # What the rows were sized from, if they were. Live rows need it.
    inputs: Inputs | None = None
    is_live: bool = False
    notify: Notify = silent
    # For a plan: what it has to say, and what was said of its files.
    advice: Advice | None = None
    remarks: Sequence[Remark] = ()
    traces: Sequence[Trace] = ()  # for a history
