"""The history job: read the files, and give the traffic of each group and period."""

import polars as pl

from trunking._jobs import busy_hour, refusals
from trunking._jobs.destination import Destination
from trunking._jobs.request import Request
from trunking._measuring import timeline
from trunking._quantities import catalogue
from trunking._quantities.catalogue import Notify
from trunking._writing import advice, output, report
from trunking._writing.text import totals

QUANTITIES = ("hold", "interval", "busy_share")


def run(
    request: Request, destination: Destination, *, every: str, escape: bool, notify: Notify
) -> pl.DataFrame:
    if every not in timeline.PERIODS:
        raise ValueError(f'--every must be one of {", ".join(timeline.PERIODS)}; got "{every}"')
    given = catalogue.read_all(request.quantities, notify)
    idle = [name for name in given if name not in QUANTITIES]
    idle += ["method"] * (request.choices.method != "tcbh") + ["replay"] * (
        request.choices.replay is not None
    )
    if idle:
        raise ValueError(
            f"{catalogue.option(idle[0])} would be ignored, since a history sizes nothing. Leave it out"
        )
    if destination.path:
        output.check_destination(destination.path, busy_hour.paths_of(request.sources))
    with refusals.with_every_question():
        found, measured = busy_hour.measure(
            request.sources, request.choices, request.options, given, None, destination.progress
        )
    records, reading = found.records, measured.reading
    if not (reading.has_dates and reading.has_calendar):
        raise ValueError(
            f"{reading.name} has no whole dates, so it has no history. busy-hour gives its mean day"
        )
    reading = reading.told(f"The times are {reading.clock}.")
    rows = timeline.of(records, measured, every, measured.groups)
    by = [part.gather(rows["group"]) for part in records.name_columns(measured.groups, len(reading.by))]
    frame = pl.DataFrame([*by, *rows.drop("group")])
    headings = [*reading.by_headings, *rows.columns[1:]]

    destination.has_read(reading)
    for note in (reading.account, *map(str, reading.remarks)):
        notify(note)
    if destination.is_workbook:
        report.check_fits_sheet(len(frame), frame.width)
    shown = pl.col("start").dt.strftime("%Y-%m-%d %H:%M" if every in ("15min", "hour") else "%Y-%m-%d")
    sections: totals.Sections = {
        "Summary": [("Rows", len(frame))],
        **busy_hour.sections_of(reading, records, request.choices, None),
    }
    traces = advice.traces(rows, records.labels(measured.groups))
    made = report.Report(
        "History", headings, [frame.with_columns(shown)], found.dialect, lambda: sections, traces=traces
    )
    destination.deliver(made, escape=escape)
    for note in totals.left_out(records.rejects):
        notify(note)
    unique = [
        name if name not in headings[n + 1 :] else f"{name} ({n + 1})" for n, name in enumerate(headings)
    ]
    return frame.rename(dict(zip(frame.columns, unique, strict=True)))
