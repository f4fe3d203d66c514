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
from trunking._quantities import catalogue
from trunking._quantities.catalogue import Given
from trunking._reading.containers import opening
from trunking._reading.reading import Reading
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
    errors: tuple[str, ...] = ()

    @property
    def order(self) -> list[tuple[object, ...]]:
        counts = pl.selectors.by_name("required_servers", "spare_servers", require_all=False)
        return pl.concat(self.report.frames).select(counts).rows()


class _Kept(Destination):
    def __init__(self, watcher: Destination) -> None:
        super().__init__(watcher.path)
        self.progress = watcher.progress  # type: ignore[method-assign]

    def has_read(self, reading: Reading) -> None:
        self.reading = reading

    def deliver(self, report: Report) -> None:
        self.report = replace(report, frames=[pl.concat(report.frames, how="diagonal_relaxed")])


def draft(request: Request, destination: Destination) -> Draft:
    outlook, (source,) = request.outlook, request.sources
    if outlook.until or outlook.channel_price:
        option = "--until" if outlook.until else "--channel-price"
        raise ValueError(
            f"{option} needs a history, and {opening.name_of(source)} has one load for each group. Leave it out"
        )
    kept = _Kept(destination)
    with ExitStack() as stack:
        is_folder = isinstance(source, str | os.PathLike) and os.path.isdir(source)
        sources = opening.expand([source], stack) if is_folder else [source]
        batch.sized(replace(request, sources=sources), kept, catalogue.silent, is_order=True)
    model, given = _models.find(request.model), catalogue.read_all(request.quantities)
    report, reading, (frame,) = kept.report, kept.reading, kept.report.frames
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
        rows = rows.with_columns(name=pl.lit(""))
        reading = reading.told("The groups' busy hours are taken to coincide.")
    total = None if pooled is None or outlook.pool else pooled["required_servers"][0]
    said = advice.Advice(
        advice.most_urgent_first(rows),
        advice.noun(model, given, reading),
        model,
        given,
        outlook,
        pooled=total,
        has_own_targets=has_own and not outlook.pool,
    )
    return Draft(replace(report, advice=said, remarks=reading.remarks), reading, len(frame))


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
