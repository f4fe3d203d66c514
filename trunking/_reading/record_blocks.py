"""Turn one file of counters or call records into arrays, a block at a time."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from trunking._domain import Floats
from trunking._quantities import units
from trunking._quantities.calendar import DAY, HOUR, SECOND, Period
from trunking._reading.containers.text_table import Progress, Table
from trunking._reading.file_options import FileOptions
from trunking._reading.meaning import traffic_columns
from trunking._reading.meaning.finder import Finder
from trunking._reading.reading import CALLS
from trunking._reading.values import cells, survey, timestamps
from trunking._reading.values.numbering import Numbering
from trunking._rows import blocks
from trunking._rows.errors import RowErrors, first_of, where
from trunking._rows.records import GROUP_SEPARATOR, Arrays, Numbers, Rejects

_PLAUSIBLE = (7305 * DAY, 47482 * DAY)  # 1990 to 2100
_CALL_SUFFIX = r"-[0-9a-f]{8}(?:;\d)?"  # what Asterisk adds to a channel's name for each call


class Request(NamedTuple):
    """How to read the files."""

    options: FileOptions
    period: Period
    by: Sequence[str]
    trunk: str | None
    hold: float | None
    date_order: str | None
    converting: bool


class Part(NamedTuple):
    """One block's records, and the groups that they are in, in order of first appearance."""

    arrays: Arrays
    groups: pl.Series
    votes: Counter[str]
    rejects: Rejects


def _trunk_pattern(glob: str) -> str:
    literal = "".join({"*": ".*", "?": "."}.get(c) or f"\\x{{{ord(c):x}}}" for c in glob)
    return rf"(?i)^\s*{literal}(?:{_CALL_SUFFIX})?\s*$"


class BlockReader:
    def __init__(
        self, table: Table, finder: Finder, request: Request, order: str, groups: Numbering, number: int
    ) -> None:
        self.table, self.request, self.order, self.groups, self.number = table, request, order, groups, number
        needs = traffic_columns.Needs(request.trunk is not None, request.converting, request.hold is not None)
        self.reading = traffic_columns.interpret(table, finder, request.by, needs)
        self.found = self.reading.columns
        numeric = {n.replace("duration", "hold"): c for n, c in self.found.items() if c.kind}
        self.survey = survey.Survey(table, numeric, request.options.decimal)
        self.readers = self.survey.provisional_readers()

    def parts(self, progress: Progress | None) -> list[Part]:
        parts = list(blocks.mapped(self._part, self.table.blocks(progress, "Reading")))
        if self.survey.differs(self.readers, settled := self.survey.readers(self.reading)):
            self.readers = settled
            parts = list(blocks.mapped(self._part, self.table.blocks(progress, "Reading again")))
        return parts

    def _text(self, block: pl.DataFrame, name: str) -> pl.Series:
        return block[blocks.cell(self.found[name].position)]

    def _times(self, block: pl.DataFrame, name: str, errors: RowErrors) -> timestamps.Stamps:
        text = self._text(block, name).fill_null("")
        if "date" in self.found:
            date = self._text(block, "end_date" if name == "end" and "end_date" in self.found else "date")
            text = timestamps.joined(date.fill_null(""), text).zip_with(
                text.str.contains(timestamps.TIME_OF_DAY), text
            )
        stamps = timestamps.parse(text, self.order)
        label = self.table.column(self.found[name].position)
        absurd = ~stamps.wall.is_between(*_PLAUSIBLE).fill_null(False)
        errors.add_for(where(absurd), text, partial(_not_a_time, label))
        return stamps._replace(wall=stamps.wall.set(absurd, _PLAUSIBLE[0]) if absurd.any() else stamps.wall)

    def _instants(
        self, stamps: timestamps.Stamps, ambiguous: Literal["earliest", "latest"] = "earliest"
    ) -> pl.Series:
        """As near to UTC as is known. A time that the clocks skipped is taken as an hour later."""
        period, wall = self.request.period, stamps.wall
        if period.zone and stamps.offset.null_count():
            wall = period.instants(wall, ambiguous).fill_null(period.instants(wall + HOUR))
        return (stamps.wall - stamps.offset).fill_null(wall) if stamps.offset.count() else wall

    def _lengths(
        self,
        block: pl.DataFrame,
        start: timestamps.Stamps,
        numbers: Mapping[str, Floats],
        errors: RowErrors,
    ) -> Floats:
        if "duration" in self.found:
            name, length = "duration", np.rint(np.minimum(numbers["hold"], DAY) * SECOND)
        else:
            end = self._times(block, "end", errors)
            start.votes.update(end.votes)
            name, length = "end", (self._instants(end) - self._instants(start)).to_numpy()
            if (
                "date" in self.found and "end_date" not in self.found
            ):  # an earlier time of day is after midnight
                length = np.where((length < -DAY / 2) & (length > -DAY), length + DAY, length)
            if self.request.period.zone and (length < 0).any():  # or after the clocks went back
                length = np.where(
                    length < 0, (self._instants(end, "latest") - self._instants(start)).to_numpy(), length
                )
        absurd = ~((length >= 0) & (length <= DAY))
        message = partial(_not_a_length, self.table.column(self.found[name].position))
        errors.add_for(np.flatnonzero(absurd), self._text(block, name).fill_null(""), message)
        return np.where(absurd, 0, length).astype(float)

    def _loads(self, numbers: Mapping[str, Floats]) -> Floats:
        """For calls, as if the interval were an hour."""
        if "load" in numbers:
            return numbers["load"]
        hold = numbers.get("hold", np.nan)
        hold = hold if self.request.hold is None else np.where(np.isnan(hold), self.request.hold, hold)
        return np.where(
            numbers["calls"] == 0, 0, np.minimum(numbers["calls"], 1e100) * np.minimum(hold, 1e100) / 3600
        )

    def _groups(self, block: pl.DataFrame) -> Numbers:
        """Each row's number in ``self.groups``."""
        texts = []
        for index in self.reading.by:
            text = block[blocks.cell(index)].fill_null("").str.strip_chars()
            is_channel = self.table.headings[index].strip().lower() in ("channel", "dstchannel")
            texts.append(text.str.replace(_CALL_SUFFIX + "$", "") if is_channel else text)
        if not texts:
            return np.repeat(self.groups.of(pl.Series([""])), len(block))
        return self.groups.of(pl.select(pl.concat_str(texts, separator=GROUP_SEPARATOR)).to_series())

    def _part(self, block: pl.DataFrame) -> Part:
        self.survey.observe(block)
        headerless = self.table.header.is_absent  # then a row may have more optional cells
        errors = RowErrors(len(block)) if headerless else RowErrors.of(block)
        stamps = self._times(block, "start" if "start" in self.found else "end", errors)
        numbers = survey.read_numbers(self.readers, block, errors)
        is_calls = self.reading.kind == CALLS
        arrays = Arrays(
            time=(self._instants(stamps) if self.request.period.zone else stamps.wall).to_numpy(),
            value=self._lengths(block, stamps, numbers, errors) if is_calls else self._loads(numbers),
            group=self._groups(block),
            file=np.full(len(block), self.number, np.uint32),
            line=block["line"].cast(pl.UInt32).to_numpy(),
        )
        if "linkedid" in self.found:
            link = self._text(block, "linkedid").str.strip_chars().fill_null("")
            arrays.link = np.where(
                (link.is_in(["", "0"]) | cells.is_marker(link)).to_numpy(),
                np.uint64(0),
                link.hash().to_numpy(),
            )
        if self.request.trunk is not None:
            sides = [self._text(block, name) for name in ("channel", "dstchannel") if name in self.found]
            pattern = _trunk_pattern(self.request.trunk)
            arrays.wanted = np.any(
                [side.str.contains(pattern).fill_null(False).to_numpy() for side in sides], axis=0
            )
        rejects, clean = Rejects(), errors.clean
        if not clean.all():
            rejects.add(
                int((~clean).sum()), first_of(block.select("line", error=errors.series()), self.table.place)
            )
            arrays.keep(clean)
        return Part(arrays, pl.Series(arrays.group).unique(maintain_order=True), stamps.votes, rejects)


def _not_a_time(label: str, cell: str) -> str:
    return f"{label}: {units.quoted(cell)} is not a date and time from 1990 to 2100, like 2026-03-16 09:30:00"


def _not_a_length(label: str, cell: str) -> str:
    return f"{label}: {units.quoted(cell)} does not give a call of 0 seconds to 24 hours"
