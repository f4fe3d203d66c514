"""The plan for a list of groups, which is batch's sizing in words."""

import os
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from trunking import _models
from trunking._jobs import batch
from trunking._jobs.destination import Destination
from trunking._jobs.request import Request
from trunking._measuring.choices import Choices
from trunking._quantities import catalogue, equipment
from trunking._quantities.catalogue import Given
from trunking._reading.choosing import record_needs
from trunking._reading.containers import opening
from trunking._reading.evidence import candidates, headings
from trunking._reading.questions import Remark
from trunking._reading.reading import CALLS, OtherJobError, Reading
from trunking._reading.tables import long_form
from trunking._rows import blocks
from trunking._rows.errors import RowErrors
from trunking._rows.groups import Groups
from trunking._sizing import question
from trunking._sizing.sizer import Sizer
from trunking._writing import advice
from trunking._writing.report import Report


class Draft(NamedTuple):
    """A plan that is yet to be written. Its report has one frame."""

    report: Report
    reading: Reading
    rows_read: int
    rejected: int = 0
    errors: tuple[str, ...] = ()

    @property
    def frame(self) -> pl.DataFrame:
        return next(iter(self.report.frames))

    @property
    def order(self) -> list[tuple[object, ...]]:
        return self.frame.select(
            pl.selectors.by_name("required_servers", "spare_servers", require_all=False)
        ).rows()


def suits(request: Request) -> bool:
    """Whether the rows are groups, each given once. Any group that is there at two times makes it a history."""
    options = request.options
    with ExitStack() as stack:
        files = opening.expand(request.sources, stack)
        if len(files) != 1 or request.choices != Choices() or options.format or options.file_timezone:
            return False
        if (
            not {role.replace("-", "_") for role in (*options.columns, *options.units)}
            <= record_needs.KINDS.keys()
        ):
            return True
        table = stack.enter_context(long_form.opened(files[0], options))
        try:
            reading = record_needs.interpret(
                table, replace(options, units={}), record_needs.Asked(is_plan=True)
            )[0]
        except OtherJobError:
            return True
        except ValueError:  # which the job will raise again, knowing all the options
            return False
        times = [
            blocks.cell(at)
            for role in ("date", "start", "end")
            if role in reading.columns
            for at in reading.columns[role].positions
        ]
        if not times:
            return not any(guess.weight > 1 for guess in candidates.guessed(reading.sample, "start"))
        if reading.kind == CALLS:
            return False
        names = [
            blocks.cell(label.position)
            for label in reading.labels
            if label.position in reading.sample.matches("names_a_group")
        ]
        seen = pl.DataFrame()
        for block in table.blocks():
            seen = (
                pl.concat([seen, block.select(*times, *names).unique()])
                if len(seen)
                else block.select(*times, *names).unique()
            )
            if seen.n_unique(times) > 1:
                return any(seen[name].n_unique() == len(seen) for name in names)
        return True


def noun_for(model: _models.Model, options: Given, reading: Reading) -> str:
    if model.has_queue:
        return "agent"
    named = [column.heading for column in (*reading.columns.values(), *reading.witnesses.values())]
    is_radio = options.get("span") == equipment.TRX or options.keys() & question.rivals("half_rate")
    return (
        "timeslot"
        if is_radio or any(headings.split(h).has(["tch", "tchs", "timeslot", "timeslots"]) for h in named)
        else "trunk"
    )


class _Kept(Destination):
    def __init__(self, watcher: Destination) -> None:
        super().__init__(watcher.path)
        self.progress = watcher.progress  # type: ignore[method-assign]

    def has_read(self, reading: Reading) -> None:
        self.reading = reading

    def deliver(self, report: Report, *, escape: bool) -> None:
        self.report = replace(report, frames=[pl.concat(report.frames, how="diagonal_relaxed")])


def draft(request: Request, destination: Destination, live: bool) -> Draft:
    outlook, (source,) = request.outlook, request.sources
    if outlook.until or outlook.channel_price:
        option = "--until" if outlook.until else "--channel-price"
        raise ValueError(
            f"{option} needs a history, and {opening.name_of(source)} has one load for each group. Leave it out"
        )
    kept, notes = _Kept(destination), list[str]()
    with ExitStack() as stack:
        is_folder = isinstance(source, str | os.PathLike) and os.path.isdir(source)
        batch.sized(
            opening.expand([source], stack)[0] if is_folder else source,
            kept,
            model=request.model,
            quantities=request.quantities,
            options=request.options,
            escape=False,
            live=live,
            notify=notes.append,
            is_order=True,
        )
    report, model, given = kept.report, _models.find(request.model), catalogue.read_all(request.quantities)
    reading, (frame,) = kept.reading.told(*_assumptions(notes)), report.frames
    named = pl.col(blocks.cell(reading.labels[0].position)) if reading.labels else pl.lit(None, pl.String)
    rows = frame.with_columns(
        name=pl.coalesce(named, "Row " + pl.col("line").cast(pl.String) if len(frame) > 1 else pl.lit(""))
    )
    has_own = not reading.columns.keys().isdisjoint(
        {"model", *_models.TARGETS, *_models.PARAMETERS} - {"hold"}
    )
    pooled = _pooled(rows, request, given) if outlook.pool or (len(rows) > 1 and not has_own) else None
    if outlook.pool:
        if pooled is None:
            raise ValueError(
                "--pool needs one target and every group's load. Give the target as an option, such as --gos 1%"
            )
        rows = pooled.with_columns(
            separate_servers=rows["required_servers"].sum(), error=pl.lit(None, pl.String)
        )
        report = replace(
            report,
            headings=rows.columns,
            frames=[rows],
            passed_through=[],
            marks={},
            inputs=None,
            is_live=False,
        )
        rows, reading = (
            rows.with_columns(name=pl.lit("")),
            reading.told("The groups' busy hours are taken to coincide."),
        )
    total = None if pooled is None or outlook.pool else pooled["required_servers"][0]
    said = advice.Advice(
        advice.most_urgent_first(rows),
        noun_for(model, given, reading),
        model,
        given,
        outlook,
        pooled=total,
        has_own_targets=has_own and not outlook.pool,
    )
    return Draft(replace(report, advice=said, remarks=reading.remarks), reading, len(frame))


def _assumptions(notes: list[str]) -> list[Remark]:
    return [
        note for note in notes if note.endswith("is assumed.") or " fills only the empty cells of " in note
    ]


def _pooled(rows: pl.DataFrame, request: Request, given: Given) -> pl.DataFrame | None:
    """One row for the sum of the loads, if the options alone can size it."""
    if rows["required_servers"].null_count():
        return None
    model, load = _models.find(request.model), float(rows["offered_load"].sum())
    usable = question.usable(model, {*given, "load"}) - {"servers", "growth", *question.SIDES["load"]}
    numbers = {"load": np.array([load])}
    if "spare_servers" in rows.columns and not rows["spare_servers"].null_count():
        numbers["servers"] = np.array([(rows["required_servers"] + rows["spare_servers"]).sum()], float)
    try:
        sizer = Sizer(model, {name: given[name] for name in usable}, dict.fromkeys(numbers, "the sum"))
        found = sizer.size(Groups(RowErrors(1), numbers)).with_columns(offered_load=load)
    except ValueError:
        return None
    return (
        found if "required_servers" in found.columns and not found["required_servers"].null_count() else None
    )
