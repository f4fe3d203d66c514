"""The records of all the files together. Each file is read once, if the first guess at its style holds."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np
import polars as pl

from trunking._reading.containers import opening
from trunking._reading.containers.text_table import Progress, Table
from trunking._reading.meaning import traffic_columns
from trunking._reading.reading import CALLS, Reading
from trunking._reading.record_blocks import BlockReader, Part, Request
from trunking._reading.values import timestamps
from trunking._reading.values.numbering import Numbering
from trunking._reading.values.timestamps import DAY_FIRST, MONTH_FIRST
from trunking._rows.dialect import FROM_WORKBOOK, Dialect, StrPath
from trunking._rows.records import Arrays, Records, Rejects, nothing_to_measure

_NOTES_SHOWN = 10


def read(paths: Sequence[StrPath], request: Request, progress: Progress) -> tuple[Reading, Records, Dialect]:
    _check(paths)
    with ExitStack() as stack:
        files = _Files(paths, request, stack)
        found = _Pass(files, request.date_order, progress)
        if not request.date_order and found.votes:
            if found.votes[DAY_FIRST] == found.votes[MONTH_FIRST]:
                raise ValueError(
                    f"{found.places[0].rpartition(',')[0]}: nothing settles whether a date like 03/04 has the day or "
                    "the month first. Add --date-order dmy or --date-order mdy"
                )
            if (likelier := max(DAY_FIRST, MONTH_FIRST, key=found.votes.__getitem__)) != found.order:
                found = _Pass(files, likelier, progress)
            assert found.reading
            found.reading.facts.append(f"dates: {'day' if found.order == DAY_FIRST else 'month'} first")
    return found.result()


def _check(paths: Sequence[StrPath]) -> None:
    if not paths:
        raise ValueError("give at least one file")
    seen: set[str] = set()
    for path in paths:
        if (real := os.path.realpath(path)) in seen:
            raise ValueError(f"{path} is given twice, which would count its traffic twice. Give it once")
        seen.add(real)


class _Files:
    """Opens each file in turn, any number of times. A pipe can be opened only once, so it is kept open."""

    def __init__(self, paths: Sequence[StrPath], request: Request, stack: ExitStack) -> None:
        self.paths, self.request, self.stack = paths, request, stack
        self.finder = traffic_columns.finder(request.options)
        self.pipes: dict[StrPath, Table] = {}

    @contextmanager
    def open(self, path: StrPath) -> Iterator[Table]:
        opener = opening.open_table(path, self.request.options, traffic_columns.expectation(self.finder))
        if path != "-" and os.path.isfile(path):
            with opener as table:
                yield table
        else:
            if path not in self.pipes:
                self.pipes[path] = self.stack.enter_context(opener)
            yield self.pipes[path]


class _Pass:
    """One reading of every file, with dates in one order. ``reading`` is the first file's."""

    def __init__(self, files: _Files, order: str | None, progress: Progress) -> None:
        self.order = order
        self.reading: Reading | None = None
        self.dialect = FROM_WORKBOOK
        self.groups, self.rejects = Numbering(), Rejects()
        self.parts: list[Part] = []
        self.places: list[str] = []
        self.notes: list[str] = []
        self.votes: Counter[str] = Counter()
        count = len(files.paths)
        for number, path in enumerate(files.paths):
            if count > 1 and os.path.isfile(path) and not os.path.getsize(path):
                self.notes.append(f"{path} is empty, and was skipped.")
                continue
            with files.open(path) as table:
                self.order = self.order or _likely_order(table)
                reader = BlockReader(
                    table, files.finder, files.request, self.order, self.groups, len(self.places)
                )
                self._add(reader, partial(_overall, progress, number, count))

    def _add(self, reader: BlockReader, progress: Progress) -> None:
        table, reading = reader.table, reader.reading
        for part in reader.parts(progress):
            self.parts.append(part)
            self.votes += part.votes
            self.rejects.add(part.rejects.count, part.rejects.first)
        if self.reading is None:
            self.reading = reading
            if table.dialect:
                self.dialect = table.dialect._replace(decimal=reader.survey.decimal_mark)
        elif _nature(reading) != _nature(self.reading):
            raise ValueError(
                f"{table.name} holds {_nature(reading)}, unlike the {_nature(self.reading)} before it. "
                "Run them separately"
            )
        self.places.append(table.place(0).removesuffix(" 0"))
        self.notes += table.notes

    def result(self) -> tuple[Reading, Records, Dialect]:
        reading = self.reading
        if reading is None or not any(part.arrays for part in self.parts):
            why = "no row is readable" if self.rejects.count else "there are no records"
            raise nothing_to_measure(why, self.rejects)
        if len(self.places) > 1:
            reading.name += f" and {len(self.places) - 1:,} more"
        for note in self.notes[:_NOTES_SHOWN]:
            reading.note(note)
        if len(self.notes) > _NOTES_SHOWN:
            reading.note(f"... and {len(self.notes) - _NOTES_SHOWN:,} more notes like those.")
        appearance = pl.concat([part.groups for part in self.parts]).unique(maintain_order=True)
        arrays = Arrays.joined([part.arrays for part in self.parts])
        records = Records(
            arrays, self.groups.names, appearance.to_numpy().astype(np.int64), self.places, self.rejects
        )
        return reading, records, self.dialect


def _likely_order(table: Table) -> str:
    cells_seen = [cell for row in table.sample[:: max(len(table.sample) // 20, 1)] for cell in row]
    dated = pl.Series(list(filter(timestamps.looks_like_one, cells_seen)) or [""])
    votes = timestamps.parse(dated, DAY_FIRST).votes
    if votes[MONTH_FIRST] > votes[DAY_FIRST]:
        return MONTH_FIRST
    return MONTH_FIRST if not votes[DAY_FIRST] and dated.str.contains("[AP]M").any() else DAY_FIRST


def _overall(progress: Progress, number: int, count: int, stage: str, done: float) -> None:
    progress(stage, (number + done) / count)


def _nature(reading: Reading) -> str:
    if reading.kind == CALLS:
        return reading.kind
    nature = f"counters of {'load' if 'load' in reading.columns else 'calls'}"
    return f"{nature} by end time" if "end" in reading.columns else nature
