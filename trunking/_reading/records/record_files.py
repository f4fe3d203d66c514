"""The records of all the files together. Each file is read once, if the first guess at its style holds."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from trunking._quantities import figures
from trunking._quantities.calendar import DAY
from trunking._reading.containers import opening
from trunking._reading.containers.text_table import Progress, Table
from trunking._reading.formats import vendors
from trunking._reading.meaning import load_columns
from trunking._reading.reading import CALLS, Reading, Refusal, Remark, Setting
from trunking._reading.records import bundles, clocks, record_sources
from trunking._reading.records.record_reader import Part, RecordReader, Request, Shared
from trunking._reading.values import timestamps
from trunking._reading.values.dates import DAY_FIRST, MONTH_FIRST, YEAR_FIRST
from trunking._rows.dialect import FROM_WORKBOOK, Dialect
from trunking._rows.records import Arrays, Numbers, Records, Rejects, nothing_to_measure

_REMARKS_SHOWN = 10
_FIRST = {DAY_FIRST: "day", MONTH_FIRST: "month", YEAR_FIRST: "year"}


class Found(NamedTuple):
    """``reading`` is the first file's, with the remarks of them all."""

    reading: Reading
    records: Records
    dialect: Dialect
    form: vendors.Format


def read(sources: Sequence[opening.Source], request: Request, progress: Progress) -> Found:
    with ExitStack() as stack:
        files = record_sources.Files(sources, request, stack)
        found = _Pass(files, request.options.date_order, progress)
        if found.first and found.votes and not (request.options.date_order or found.first.form.date_order):
            counts = sorted((found.votes[order], order) for order in _FIRST)
            if counts[-1][0] == counts[-2][0]:
                raise _order_in_doubt(found.first.table, found.first.reading)
            if (likeliest := counts[-1][1]) != found.order:
                found = _Pass(files, likeliest, progress)
            assert found.first
            found.first.reading.facts.append(f"dates: {_FIRST[likeliest]} first")
    return found.result()


def _order_in_doubt(table: Table, reading: Reading) -> Refusal:
    """The order to try is the one that puts the first rows' days closest together."""
    dated = reading.columns.get("date") or reading.columns.get("start") or reading.columns["end"]
    cells = pl.Series([row[dated.position] for row in table.sample if len(row) > dated.position])
    is_compact = cells.str.contains(r"^\s*\d{6}\b").any()

    def spread(order: str) -> float:
        days = (timestamps.parse(cells, order).wall // DAY).drop_nulls().to_numpy()
        return float(np.ptp(days)) if len(days) else np.inf

    orders = (
        [YEAR_FIRST, DAY_FIRST, MONTH_FIRST]
        if is_compact
        else [timestamps.likely_order(cells.to_list()), DAY_FIRST, MONTH_FIRST]
    )
    example = "260316 has the year" if is_compact else "03/04 has the day"
    return Refusal(
        f"{reading.name}: nothing settles whether a date like {example} first. "
        f"Add --date-order {' or '.join(dict.fromkeys(orders))}",
        Setting("--date-order", min(orders, key=spread)),
    )


class _Pass:
    """One reading of every file, with dates in one order."""

    def __init__(self, files: record_sources.Files, order: str | None, progress: Progress) -> None:
        self.order, self.request = order, files.request
        self.first: RecordReader | None = None
        self.votes: Counter[str] = Counter()
        self._shared, self._rejects = Shared(has_several=len(files.sources) > 1), Rejects()
        self._parts: list[Part] = []
        self._places: list[Callable[[int], str]] = []
        self._remarks: list[Remark] = []
        self._left_out: Counter[str] = Counter()
        self._skipped: Counter[str] = Counter()
        done, count = 0, len(files.sources)
        for source in files.each():
            size = len(source.names) if isinstance(source, bundles.Bundle) else 1
            if count > 1 and isinstance(source, str | os.PathLike) and _is_empty(source):
                self._remarks.append(Remark(f"{source} is empty, and was skipped."))
            else:
                with files.open(source) as table:
                    self._add(table, source, size, partial(_overall, progress, done, size, count))
            done += size

    def _add(
        self, table: Table, source: opening.Source | bundles.Bundle, size: int, progress: Progress
    ) -> None:
        number = len(self._places)

        def file_of(lines: Numbers) -> Numbers:
            own = (
                source.file_of(lines)
                if isinstance(source, bundles.Bundle)
                else np.zeros(len(lines), np.uint32)
            )
            return own + np.uint32(number)

        reader = RecordReader(table, self.request, self._shared, file_of)
        reading = reader.reading
        if reader.form.is_skipped:
            self._skipped[reader.form.title] += size
            return
        reading.check()
        if self.first and _nature(reading) != _nature(self.first.reading):
            raise ValueError(
                f"{table.name} holds {_nature(reading)}, unlike the {_nature(self.first.reading)} before it. "
                "Run them separately"
            )
        self.first = self.first or reader
        self.order = self.order or _likely_order(reading)
        for part in reader.parts(self.order, progress):
            self._parts.append(part)
            self.votes += part.votes
            self._rejects.add(part.rejects.count, part.rejects.first, part.rejects.groups)
        self._places += [table.locate or partial(_line_of, table.place(0).removesuffix(" 0"))] * size
        self._remarks += [*reading.remarks, *map(Remark, table.notes)]
        self._left_out += reader.rules.left_out
        self._left_out["--where"] += reader.where.left_out

    def result(self) -> Found:
        if self.first is None or not any(part.arrays for part in self._parts):
            raise nothing_to_measure(self._why_nothing(), self._rejects)
        reader, reading = self.first, self.first.reading
        if len(self._places) > 1:
            reading.name += f" and {len(self._places) - 1:,} more"
        remarks, reading.remarks = list(dict.fromkeys(self._remarks)), []
        notes = [remark for remark in remarks if not remark.is_doubt]
        for remark in (remark for remark in remarks if remark not in notes[_REMARKS_SHOWN:]):
            reading.add(remark)
        if len(notes) > _REMARKS_SHOWN:
            reading.note(f"... and {len(notes) - _REMARKS_SHOWN:,} more notes like those.")
        self._note_what_was_left_out(reading)
        self._shared.tally.report(reading, reader.form)
        clocks.settle(reader, self.request.zone, {offset for part in self._parts for offset in part.offsets})
        if (
            reading.kind != CALLS
            and any(part.has_hour_24 for part in self._parts)
            and not reading.stamps_are_ends
        ):
            reading.stamps_are_ends = True
            reading.note("The times run up to 24:00, so each is taken as the end of its row's period.")
        appearance = pl.Series(np.concatenate([part.groups for part in self._parts])).unique(
            maintain_order=True
        )
        arrays = Arrays.joined([part.arrays for part in self._parts])
        names = self._shared.groups.names
        records = Records(arrays, names, appearance.to_numpy().astype(np.int64), self._places, self._rejects)
        dialect = reader.table.dialect
        dialect = dialect._replace(decimal=reader.survey.decimal_mark) if dialect else FROM_WORKBOOK
        return Found(reading, records, dialect, reader.form)

    def _why_nothing(self) -> str:
        if self.first and self.first.counts_channels and self.first.survey.rows > self._rejects.count:
            trunk = self.request.asked.trunk
            if trunk is None:
                return "no channel's name looks like a trunk's. Name one with --trunk PATTERN"
            return f'no channel matches --trunk "{trunk}". Use * for any text, as in "*carrier*"'
        if self._rejects.count:
            return "no row is readable"
        if self._left_out["--where"]:
            return "--where keeps no row. Use * for any text, as in Queue=Sales*"
        if self._skipped and not self.first:
            return f"these are {' and '.join(self._skipped)}, and not calls"
        return "no record is of a call on a trunk" if self._left_out.total() else "there are no records"

    def _note_what_was_left_out(self, reading: Reading) -> None:
        for title, count in self._skipped.items():
            reading.note(f"Skipped {figures.count(count, 'file')} of {title}, which are not calls.")
        if count := self._left_out.pop("--where", 0):
            reading.note(f"--where left out {figures.count(count, 'row')}.")
        self._left_out["internal"] += sum(part.internal for part in self._parts)
        for what, count in self._left_out.items():
            if what and count:
                reading.note(f"Left out {figures.count(count, f'{what} record')}.")
        if count := sum(part.never_began for part in self._parts):
            reading.note(
                f"Left out {figures.count(count, 'row')} of no length at 0:00:00, which never happened."
            )


def _line_of(lines: str, line: int) -> str:
    """As ``Table.place``, without keeping the table alive."""
    return f"{lines} {line}"


def _is_empty(path: str | os.PathLike[str]) -> bool:
    return os.path.isfile(path) and not os.path.getsize(path)


def _likely_order(reading: Reading) -> str:
    places = [reading.columns[role].position for role in ("date", "start", "end") if role in reading.columns]
    return timestamps.likely_order(
        [row[place] for row in reading.sample for place in places if place < len(row)]
    )


def _overall(progress: Progress, before: int, size: int, count: int, stage: str, done: float) -> None:
    progress(stage, (before + size * done) / count)


def _nature(reading: Reading) -> str:
    if reading.kind == CALLS:
        return "call records by the hour" if reading.period else reading.kind
    nature = f"counters of {'calls' if load_columns.counted(reading) else 'load'}"
    if load_columns.counted(reading) and not reading.period:
        nature += " with no stated period"
    return f"{nature} by end time" if reading.stamps_are_ends else nature
