"""The plan for counters or call records: the order that holds on their own days."""

from dataclasses import replace

import numpy as np
import polars as pl

from trunking import _models
from trunking._domain import Floats
from trunking._jobs import measured_sizing, measuring, plan_details, plan_pictures, plan_pool, plan_replay
from trunking._jobs.destination import Destination
from trunking._jobs.plan_of_list import Draft
from trunking._jobs.request import Request
from trunking._measuring import concurrency, hours
from trunking._measuring.intervals import Intervals
from trunking._measuring.measurement import Measurement
from trunking._quantities import calendar, catalogue
from trunking._reading.questions import Remark
from trunking._reading.reading import CALLS, Reading
from trunking._rows.errors import RowErrors
from trunking._sizing import trend
from trunking._sizing.sizer import Sizer
from trunking._writing import advice
from trunking._writing.text import totals


def draft(request: Request, destination: Destination) -> Draft:
    if request.is_live:
        raise ValueError(
            "--live cannot follow an order that is tried on every day of a record. Leave it out, or use busy-hour"
        )
    model, given = _models.find(request.model), catalogue.read_all(request.quantities)
    sizer, outlook = measured_sizing.sizer_for(model, given), request.outlook
    assert sizer
    found, measured = measuring.measure(request, given, sizer, destination.progress, is_plan=True)
    records, reading = found.records, measured.reading
    intervals, in_place = _intervals(measured, sizer)
    said = advice.Advice(pl.DataFrame(), advice.noun(model, given, reading), model, given, outlook)
    said.is_history, said.has_calendar = True, reading.has_dates and reading.has_calendar
    own = measured.frame.hstack(measured.later)
    if reading.kind == CALLS and not reading.period:
        share = given.get("line_gos") if model.has_queue else given.get("gos")
        peaks = concurrency.peaks(records, measured.period, share if isinstance(share, float) else None)
        own = own.hstack(peaks[measured.groups]).with_columns(pl.when(said.has_calendar).then("peak_at"))
    groups = plan_details.Measured(
        intervals, measured_sizing.trial_of(measured, intervals, sizer), in_place, own
    )
    groups = _ahead(groups, reading, request)
    rows, remarks = _sized(groups, measured_sizing.failures(measured, records))
    by = records.name_columns(measured.groups, len(reading.by))
    names = pl.Series(records.labels(measured.groups))

    if outlook.pool or len(rows) > 1:
        pool = plan_pool.of(groups, measured, sizer)
        if outlook.pool:
            if pool is None:
                raise ValueError(
                    "--pool finds no whole hour that every group has. Choose groups with --where, or days"
                )
            separate, groups = rows["required_servers"].sum(), _ahead(pool, reading, request)
            rows, by, names = _sized(groups, RowErrors(1))[0], [], pl.Series([""])
            rows = rows.insert_column(-1, pl.Series("separate_servers", [separate]))
        elif pool and not rows["error"].count():
            said.pooled = _ahead(pool, reading, request).trial.sized()[0]["required_servers"][0]
    rows, details = plan_details.of(groups, rows, said, measured)
    if reading.kind == CALLS and not (reading.period or model.has_queue or outlook.pool):
        details = details.hstack(plan_replay.of(records, measured, rows, sizer))
    said.rows = advice.most_urgent_first(
        rows.hstack(details).with_columns(name=names).with_row_index("group")
    )
    said.rows = said.rows.with_columns(why=plan_details.reasons(groups, said.rows, said))
    if destination.shows_charts:
        said.pictures = plan_pictures.of(groups, said, records, measured)
    remarks += plan_replay.doubts(said)
    frame = pl.DataFrame([*by, *rows])
    reading = reading.told(
        measured.method, *_conversion(reading, intervals, in_place, sizer), *remarks, *groups.trial.doubts()
    )
    made = measuring.report_of("Plan", frame, request, found, reading, sizer)
    made = replace(made, advice=said, remarks=reading.remarks)
    return Draft(made, reading, records.rows, tuple(totals.left_out(records.rejects)))


def _intervals(measured: Measurement, sizer: Sizer) -> tuple[Intervals, Floats]:
    """Those of the measured groups, without what has no bearing on their offered load; and the servers in place."""
    if not (every := Intervals.of(measured.busy)):
        raise ValueError(
            f"the groups' days have over {hours.MOST_KEPT:,} intervals, past the limit. Plan fewer at a time"
        )
    count, stated = len(measured.groups), sizer.options.get("servers")
    intervals = every.renumbered(measured.groups, len(measured.busy.load))
    in_place = np.full(count, stated if isinstance(stated, float) else np.nan)
    if "servers" in intervals.tables and stated is None:
        in_place = intervals.latest_usual("servers", count)
        in_place = in_place if sizer.model.has_fractional_servers else np.floor(in_place)
    if measured_sizing.is_offered(measured.reading):
        return intervals._replace(tables={"load": intervals.tables["load"]}), in_place
    # Agents who are all busy lose no calls, so their number says nothing of the load that was offered.
    tables = {
        name: table
        for name, table in intervals.tables.items()
        if not (name == "servers" and sizer.model.has_queue)
    }
    return intervals._replace(tables=tables), in_place


def _ahead(groups: plan_details.Measured, reading: Reading, request: Request) -> plan_details.Measured:
    """With each group's trend, and its last weeks carried along that to --until."""
    record, until = groups.trial.season, request.outlook.until
    lines = trend.of_each(record) if reading.has_calendar else [None] * record.count
    if not until:
        return replace(groups, lines=lines, record=record)
    day = calendar.read_day("--until", until)
    if day <= record.day.max():
        raise ValueError(
            f"--until {until} is not after the record's last day, {calendar.date_of(record.day.max())}"
        )
    trial = replace(groups.trial, season=trend.carried_to(record, lines, day))
    return replace(groups, trial=trial, lines=lines, record=record, until=day)


def _sized(groups: plan_details.Measured, failed: RowErrors) -> tuple[pl.DataFrame, list[Remark]]:
    has_servers = not np.isnan(groups.in_place).all()
    results, sizer = groups.trial.sized(failed, servers=groups.in_place if has_servers else None)
    in_place = [pl.Series("servers", groups.in_place, nan_to_null=True)] * has_servers
    mean_day = groups.trial.sized(steady=True)[0]["required_servers"].alias("mean_day_servers")
    return pl.DataFrame([*groups.columns, *in_place, *results, mean_day, failed.series()]), list(
        sizer.notes()
    )


def _conversion(reading: Reading, intervals: Intervals, in_place: Floats, sizer: Sizer) -> list[str]:
    """Which figures turned carried traffic into offered."""
    labels = {role: column.label for role, column in reading.witnesses.items() if role in intervals.tables}
    labels |= {
        role: option
        for role, option in (("measured_blocking", "--measured-blocking"), ("servers", "--installed"))
        if option[2:].replace("-", "_") in sizer.options and role not in labels
    }
    varying = ", but not where it keeps changing or is empty" * bool(np.isnan(in_place).any())
    notes = [
        f"The servers in place are from {column.label}{varying}."
        for column in [reading.witnesses.get("servers")]
        if column and "servers" not in sizer.options
    ]
    if labels.keys() >= {"blocked", "calls"}:
        notes.append(
            f"Each hour's offered load is its carried load, raised by {labels['blocked']} over {labels['calls']}."
        )
    elif "measured_blocking" in labels:
        notes.append(
            f"Each hour's offered load is its carried load, raised by {labels['measured_blocking']}."
        )
    elif "servers" in labels and "half_rate" not in sizer.options:
        notes.append(
            f"Each hour's offered load is worked out by Erlang B, from its carried load and {labels['servers']}."
        )
    elif not measured_sizing.is_offered(reading):
        notes.append(
            "The measured load is taken as offered. If calls were blocked, --installed "
            "gives the circuits that carried it."
        )
    return notes
