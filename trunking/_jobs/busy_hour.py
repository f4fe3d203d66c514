"""The busy-hour job: read the files, measure each group's busy hour, size it, and write the plan."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from trunking import _models
from trunking._checking import record_span, stages
from trunking._jobs import measured_sizing, refusals
from trunking._jobs.destination import Destination
from trunking._measuring import counters, measurement
from trunking._measuring.choices import Choices
from trunking._quantities import calendar, catalogue, figures
from trunking._quantities.catalogue import Given, Notify
from trunking._reading.choosing import grouping
from trunking._reading.choosing.record_needs import Asked
from trunking._reading.containers import opening
from trunking._reading.containers.text_table import Progress
from trunking._reading.file_options import FileOptions
from trunking._reading.reading import CALLS, Reading, UnsettledError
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
        output.check_destination(destination.path, paths_of(sources))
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
    with refusals.with_every_question():
        found, measured = measure(sources, choices, options, given, sizer, destination.progress)
    records = found.records
    frame, remarks = measured_sizing.size(measured, records, sizer)
    reading = measured.reading.told(*remarks)
    destination.has_read(reading)
    for note in (reading.account, *map(str, reading.remarks)):
        notify(note)

    if live:
        inputs.check_live_rows(len(frame))
        frame = frame.drop("season_servers", "season_gos", strict=False)  # no formula could keep them true
    headings = [*reading.by_headings, *frame.columns[len(reading.by) :]]
    tally = summary.Tally()
    tally.add(frame)
    if destination.is_workbook:
        report.check_fits_sheet(len(frame), len(headings))
    sections = {
        "Summary": totals.lines(tally, frame.columns),
        **sections_of(reading, records, choices, sizer),
    }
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

    for note in totals.left_out(records.rejects):
        notify(note)
    for note in totals.closing(tally, frame.columns):
        notify(note)
    return Result(headings, frame, records.rejects.count)


def measure(
    sources: Sequence[opening.Source],
    choices: Choices,
    options: FileOptions,
    given: Given,
    sizer: Sizer | None,
    progress: Progress,
    *,
    is_plan: bool = False,
) -> tuple[record_files.Found, measurement.Measurement]:
    calendar.check_zone("--timezone", choices.timezone)
    calendar.check_zone("--file-timezone", options.file_timezone)
    zone = choices.timezone or options.file_timezone
    period = calendar.read(choices.days, choices.first_day, choices.last_day, zone, choices.exclude)
    numbers = {name: value for name, value in given.items() if isinstance(value, float)}
    asked = Asked(
        choices.by,
        choices.trunk,
        interval=numbers.get("interval"),
        hold=numbers.get("hold"),
        wants_hold=bool(sizer and "hold" in sizer.labels),
        wants_carried=bool(sizer and "carried" in sizer.labels),
        wants_calendar=bool(zone) or not period.has_every_day,
        is_plan=is_plan,
        given=tuple(given),
    )
    request = Request(options, asked, zone, numbers.get("busy_share", traffic.USUAL_BUSY_SHARE), period)
    found = record_files.read(sources, request, progress)
    read = found.reading.columns.keys()
    if "hold" in given and not read & {"calls", "daily_calls"} and not (sizer and "hold" in sizer.options):
        raise ValueError("--hold would be ignored, since the file gives the load. Leave it out")
    if not read & {"daily_calls", "daily_minutes"} and "busy_share" in given:
        raise ValueError("--busy-share would be ignored, since the file has no daily totals. Leave it out")
    reading = found.reading.told(*stages.on_excerpts(found.excerpts))
    if read & {"daily_calls", "daily_minutes"} and "busy_share" not in given:
        share = figures.percent(traffic.USUAL_BUSY_SHARE)
        reading = reading.told(
            f"The busy hour is assumed to have {share} of each day's traffic. --busy-share gives another."
        )
    if lost := record_span.most_rows_lost(found):
        reading.told(lost).require_settled()
    try:
        with reading.asking():
            measured = measurement.measure(found.records, reading, choices, period, asked.interval)
    except counters.RepeatsError as error:
        repeats = grouping.Repeats(reading, found.excerpts[0][1].filter(pl.col("weight") == 1))
        if choices.by or not (plain := repeats.plain()) or not all(map(can_be_read_again, sources)):
            raise UnsettledError(reading.told(repeats.question(f", such as {error}"))) from error
        del found, repeats
        found, measured = measure(
            sources, replace(choices, by=[plain.spelling]), options, given, sizer, progress, is_plan=is_plan
        )
        return found, replace(measured, reading=measured.reading.told(grouping.note(plain)))
    layouts = [measured.reading, *(own for own, _ in found.excerpts[1:])]
    remarks = [remark for own in layouts for remark in stages.of_first_rows.run(own)]
    reading = measured.reading.told(*remarks, *stages.of_record.run(found, measured))
    reading.require_settled()
    return found, replace(measured, reading=reading)


def can_be_read_again(source: opening.Source) -> bool:
    if not isinstance(source, str | os.PathLike):
        return True
    return os.path.isfile(source) or os.path.isdir(source) or opening.is_url(source)


def _inputs(sizer: Sizer, reading: Reading, frame: pl.DataFrame) -> inputs.Inputs:
    """The measured columns that the sizing rests on."""
    columns = {"carried" if "carried" in sizer.labels else "load": "load", "peak_load": "peak_load"}
    if "hold" in sizer.labels and not (reading.kind == CALLS and "hold" in sizer.options):
        columns["hold"] = "hold"
    sources = {name: inputs.Source([inputs.Term(c)]) for name, c in columns.items() if c in frame.columns}
    return inputs.Inputs(sizer.model, sizer.options, [sizer.model], sources, [*sizer.results, "peak_gos"])


def paths_of(sources: Sequence[opening.Source]) -> list[str | os.PathLike[str]]:
    """The files that must not be overwritten, those in a folder among them."""
    with ExitStack() as stack:
        named = [
            source
            for source in (*sources, *opening.expand(sources, stack))
            if isinstance(source, str | os.PathLike)
        ]
    return [path for path in named if path == "-" or os.path.exists(path)]


def sections_of(reading: Reading, records: Records, choices: Choices, sizer: Sizer | None) -> totals.Sections:
    selection = {
        "--trunk": choices.trunk,
        "--days": choices.days,
        "--replay": choices.replay,
        "--exclude": ", ".join(map(str, choices.exclude)) or None,
    }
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
