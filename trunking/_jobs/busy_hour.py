"""The busy-hour job: read the files, measure each group's busy hour, size it, and write the plan."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from trunking import _models
from trunking._jobs.destination import Destination
from trunking._measuring import measurement
from trunking._measuring.choices import Choices
from trunking._quantities import calendar, catalogue, figures, units
from trunking._quantities.catalogue import Given, Notify
from trunking._reading import record_blocks, record_files
from trunking._reading.file_options import FileOptions
from trunking._reading.reading import Reading
from trunking._rows import errors
from trunking._rows.dialect import StrPath
from trunking._rows.groups import Groups
from trunking._rows.records import GROUP_SEPARATOR, Records
from trunking._sizing import question, summary, traffic
from trunking._sizing.sizer import Sizer
from trunking._writing import output, report, totals


class Result(NamedTuple):
    headings: list[str]
    frame: pl.DataFrame
    rejected: int


def run(
    paths: Sequence[StrPath],
    destination: Destination,
    *,
    choices: Choices,
    model: str,
    quantities: Mapping[str, object],
    options: FileOptions,
    escape: bool,
    notify: Notify,
) -> Result:
    if destination.path:
        output.check_destination(destination.path, [p for p in paths if p == "-" or os.path.exists(p)])
    period = calendar.read(choices.days, choices.first_day, choices.last_day, choices.timezone)
    given = catalogue.read_all(quantities, notify)
    sizer = _sizer(_models.find(model), given)
    converting = bool(sizer and "carried" in sizer.labels)

    hold = catalogue.QUANTITIES["hold"].read("hold", given["hold"]) if "hold" in given else None
    request = record_blocks.Request(
        options, period, choices.by, choices.trunk, hold, choices.date_order, converting
    )
    reading, records, dialect = record_files.read(paths, request, destination.progress)
    for note in (reading.account, *reading.news()):
        notify(note)
    if hold is not None and "calls" not in reading.columns and not (sizer and "hold" in sizer.options):
        raise ValueError("--hold would be ignored, since the file gives the load. Leave it out")

    measured = measurement.measure(records, reading, choices, period, options.units)
    frame = _size(measured, records, reading, sizer)
    _explain(reading, sizer)
    for note in reading.news():
        notify(note)

    headings = [*(reading.headings[index] for index in reading.by), *frame.columns[len(reading.by) :]]
    total = summary.Summary()
    summary.add(total, frame)
    if destination.is_workbook:
        report.check_fits_sheet(len(frame), len(headings))
    sections = {"Summary": totals.lines(total, frame.columns), **_sections(reading, records, choices, sizer)}
    made = report.Report(
        "Busy hour summary",
        headings,
        [frame],
        dialect,
        lambda: sections,
        busy=measured.busy,
        group_names=records.names,
    )
    destination.deliver(made, escape=escape)

    if rejected := records.rejects.count:
        for note in totals.errors(records.rejects.first, rejected):
            notify(note)
        notify(f"Left out {figures.count(rejected, 'unreadable record')}.")
    for note in totals.closing(total, frame.columns):
        notify(note)
    return Result(headings, frame, rejected)


def _sizer(model: _models.Model, given: Given) -> Sizer | None:
    """What sizes the measured loads, if the options ask for that."""
    if strays := [name for name in given if name in traffic.UNMEASURED]:
        raise ValueError(
            f"{catalogue.option(strays[0])} would be ignored, since the files give the load. Leave it out"
        )
    options = {name: value for name, value in given.items() if name != "hold" or name in model.parameters}
    if "installed" in options:
        options.setdefault("servers", options["installed"])
    if not question.sides(options):
        idle = [name for name in options if name != "hold"]
        if model.name != _models.DEFAULT:
            idle.append("model")
        if idle:
            raise ValueError(f"{catalogue.option(idle[0])} would be ignored without a target. Add --gos")
        return None
    converting = any(name in options for name in traffic.Carried.companions())
    labels = {"carried" if converting else "load": "the measured load"}
    if any(name in options for name, needed in model.needs if needed == "hold"):
        labels["hold"] = "the measured holding time"
    sizer = Sizer(model, options, labels)
    sizer.check([model])
    return sizer


def _size(
    measured: measurement.Measurement, records: Records, reading: Reading, sizer: Sizer | None
) -> pl.DataFrame:
    """A row for each group: its name, what was measured, the sizing and any error."""
    frame = measured.frame
    load, names = frame["load"].to_numpy(), pl.Series(records.names).gather(measured.groups)
    failed = errors.RowErrors(len(frame))
    failed.add(
        np.flatnonzero(np.isnan(load)),
        "no whole hour is known; it has gaps, or a longer interval than the rest",
    )
    if sizer:
        numbers = {"carried" if "carried" in sizer.labels else "load": load}
        if "hold" in frame.columns and "hold" not in sizer.options:
            numbers["hold"] = frame["hold"].to_numpy()
        elif "hold" in sizer.labels and "hold" not in sizer.options:
            raise ValueError("waiting times need the mean holding time. Add --hold")
        frame = frame.hstack(sizer.size(Groups(failed, numbers)))
    frame = frame.hstack(measured.later)
    for index in np.flatnonzero(~failed.clean)[: errors.SHOWN].tolist():
        reading.note(f"Group {units.quoted(names[index])}: {failed.series()[index]}")
    if sizer or not failed.clean.all():
        frame = frame.hstack([failed.series()])
    parts = names.str.split(GROUP_SEPARATOR)
    return pl.DataFrame([*(parts.list.get(i).alias(f"by {i}") for i in range(len(reading.by))), *frame])


def _explain(reading: Reading, sizer: Sizer | None) -> None:
    if sizer and "carried" in sizer.labels:
        reading.note("The load is measured, carried traffic; offered_load is what is sized.")
        if sum(sizer.near_saturation):
            reading.doubt(f"the circuits ran {traffic.NEAR_SATURATION}.")
    else:
        reading.note(
            "Measured traffic is carried traffic. If calls were blocked, --installed converts it to offered."
        )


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
