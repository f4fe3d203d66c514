"""The busy-hour job: read the files, measure each group's busy hour, size it, and write the plan."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import NamedTuple

import polars as pl

from trunking import _models
from trunking._jobs import measured_sizing, suggestion
from trunking._jobs.destination import Destination
from trunking._measuring import measurement
from trunking._measuring.choices import Choices
from trunking._quantities import calendar, catalogue, figures
from trunking._quantities.catalogue import Given, Notify
from trunking._reading.containers import opening
from trunking._reading.containers.text_table import Progress
from trunking._reading.file_options import FileOptions
from trunking._reading.meaning.traffic_columns import Asked
from trunking._reading.reading import CALLS, Reading
from trunking._reading.records import record_files
from trunking._reading.records.record_reader import Request
from trunking._rows.records import Records
from trunking._sizing import summary, traffic
from trunking._sizing.sizer import Sizer
from trunking._writing import inputs, output, report
from trunking._writing.text import totals


class Result(NamedTuple):
    headings: list[str]
    frame: pl.DataFrame
    rejected: int


def run(
    sources: Sequence[opening.Source],
    destination: Destination,
    *,
    choices: Choices,
    model: str,
    quantities: Mapping[str, object],
    options: FileOptions,
    escape: bool,
    live: bool,
    notify: Notify,
) -> Result:
    if destination.path:
        output.check_destination(destination.path, _paths(sources))
    given = catalogue.read_all(quantities, notify)
    chosen = _models.find(model)
    catalogue.check_spellings(chosen, quantities)
    sizer = measured_sizing.sizer_for(chosen, given)
    if choices.replay is not None and "half_rate" in given:
        raise ValueError(
            "--replay gives each call a whole server, and cannot follow --half-rate. Leave one out"
        )
    if live:
        inputs.check_live_destination(destination.is_workbook)
        if not sizer:
            raise ValueError("--live would be ignored without a target. Add --gos")
        inputs.check_live_models([sizer.model])
    files = list(map(opening.as_typed, sources))
    with suggestion.ending_refusals(
        suggestion.of("busy-hour", files, options, choices, model, quantities, destination.path, live)
    ):
        found, measured = measure(sources, choices, options, given, sizer, destination.progress)
    reading, records = found.reading, found.records
    frame = measured_sizing.size(measured, records, reading, sizer, are_days_chosen=choices.days is not None)
    for note in (reading.account, *reading.news()):
        notify(note)

    headings = [*reading.by_headings, *frame.columns[len(reading.by) :]]
    tally = summary.Tally()
    tally.add(frame)
    if live:
        inputs.check_live_rows(len(frame))
    if destination.is_workbook:
        report.check_fits_sheet(len(frame), len(headings))
    sections = {"Summary": totals.lines(tally, frame.columns), **_sections(reading, records, choices, sizer)}
    made = report.Report(
        "Busy hour summary",
        headings,
        [frame],
        found.dialect,
        lambda: sections,
        busy=measured.busy,
        group_names=records.names,
        inputs=_inputs(sizer, reading, frame) if sizer else None,
        is_live=live,
        notify=notify,
    )
    destination.deliver(made, escape=escape)

    if rejected := records.rejects.count:
        for note in totals.errors(records.rejects.first, rejected):
            notify(note)
        notify(f"Left out {figures.count(rejected, 'unreadable record')}.")
    for note in totals.closing(tally, frame.columns):
        notify(note)
    return Result(headings, frame, rejected)


def measure(
    sources: Sequence[opening.Source],
    choices: Choices,
    options: FileOptions,
    given: Given,
    sizer: Sizer | None,
    progress: Progress,
) -> tuple[record_files.Found, measurement.Measurement]:
    calendar.check_zone("--timezone", choices.timezone)
    calendar.check_zone("--file-timezone", options.file_timezone)
    zone = choices.timezone or options.file_timezone
    period = calendar.read(choices.days, choices.first_day, choices.last_day, zone)
    numbers = {name: value for name, value in given.items() if isinstance(value, float)}
    asked = Asked(
        choices.by,
        choices.trunk,
        interval=numbers.get("interval"),
        hold=numbers.get("hold"),
        wants_hold=bool(sizer and "hold" in sizer.labels),
        wants_carried=bool(sizer and "carried" in sizer.labels),
        given=tuple(given),
    )
    request = Request(options, asked, zone, numbers.get("busy_share", traffic.USUAL_BUSY_SHARE))
    found = record_files.read(sources, request, progress)
    read = found.reading.columns.keys()
    if "hold" in given and not read & {"calls", "daily_calls"} and not (sizer and "hold" in sizer.options):
        raise ValueError("--hold would be ignored, since the file gives the load. Leave it out")
    if "busy_share" in given and not read & {"daily_calls", "daily_minutes"}:
        raise ValueError("--busy-share would be ignored, since the file has no daily totals. Leave it out")
    is_paired = found.form.is_paired
    return found, measurement.measure(
        found.records, found.reading, choices, period, asked.interval, is_paired=is_paired
    )


def _inputs(sizer: Sizer, reading: Reading, frame: pl.DataFrame) -> inputs.Inputs:
    """The measured columns that the sizing rests on."""
    columns = {"carried" if "carried" in sizer.labels else "load": "load", "peak_load": "peak_load"}
    if "hold" in sizer.labels and not (reading.kind == CALLS and "hold" in sizer.options):
        columns["hold"] = "hold"
    sources = {name: inputs.Source([inputs.Term(c)]) for name, c in columns.items() if c in frame.columns}
    return inputs.Inputs(sizer.model, sizer.options, [sizer.model], sources, [*sizer.results, "peak_gos"])


def _paths(sources: Sequence[opening.Source]) -> list[str | os.PathLike[str]]:
    """The files that must not be overwritten, those in a folder among them."""
    with ExitStack() as stack:
        named = [
            source
            for source in (*sources, *opening.expand(sources, stack))
            if isinstance(source, str | os.PathLike)
        ]
    return [path for path in named if path == "-" or os.path.exists(path)]


def _sections(reading: Reading, records: Records, choices: Choices, sizer: Sizer | None) -> totals.Sections:
    selection = {"--trunk": choices.trunk, "--days": choices.days, "--replay": choices.replay}
    notes: list[totals.Line] = [("Note", str(remark)) for remark in reading.remarks]
    return {
        "Assumptions": notes + (totals.assumptions([sizer.model], sizer.options) if sizer else []),
        "Input": [
            ("Files", reading.name),
            ("Read as", reading.title),
            *(("Read", line) for line in reading.lines),
            *((name, value) for name, value in selection.items() if value is not None),
            ("Records left out", records.rejects.count),
            *(("Left out", text) for text in records.rejects.first),
        ],
    }
