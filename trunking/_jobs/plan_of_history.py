"""The plan for counters or call records: the order that holds on their own days."""

from dataclasses import replace

import numpy as np
import polars as pl

from trunking import _models
from trunking._domain import Floats
from trunking._jobs import measured_sizing, measuring, plan_details, plan_pool
from trunking._jobs.destination import Destination
from trunking._jobs.plan_of_list import Draft
from trunking._jobs.request import Request
from trunking._measuring import concurrency, hours, timeline
from trunking._measuring.intervals import Intervals
from trunking._measuring.measurement import Measurement
from trunking._quantities import calendar, catalogue, units
from trunking._reading.questions import Remark, doubt
from trunking._reading.reading import CALLS, Reading
from trunking._rows.errors import SHOWN, RowErrors
from trunking._rows.records import Records
from trunking._sizing import trend
from trunking._sizing.sizer import Sizer
from trunking._writing import advice
from trunking._writing.text import totals

_FEWEST_LOST = 5  # fewer may be chance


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
        own = own.hstack(
            concurrency.peaks(records, measured.period, share if isinstance(share, float) else None)[
                measured.groups
            ]
        )
    groups = plan_details.Measured(
        intervals, measured_sizing.trial_of(measured, intervals, sizer), in_place, own
    )
    groups = _ahead(groups, reading, request)
    rows, remarks = _sized(groups, measured_sizing.failures(measured, records))
    by = records.name_columns(measured.groups, len(reading.by))
    names = pl.Series(records.labels(measured.groups))

    if reading.kind == CALLS and not (reading.period or model.has_queue or outlook.pool):
        remarks += _replayed(records, measured, rows, names, sizer)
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
    said.rows = advice.most_urgent_first(
        rows.hstack(details).with_columns(name=names).with_row_index("group")
    )
    said.rows = said.rows.with_columns(why=plan_details.reasons(groups, said.rows, said))
    if destination.shows_charts:
        said.pictures = plan_details.pictures(groups, said, measured)
        if said.has_calendar and said.pictures and not outlook.pool:
            said.pictures = _with_traces(said, records, measured)

    frame = pl.DataFrame([*by, *rows])
    reading = reading.told(
        measured.method, *_conversion(reading, intervals, in_place, sizer), *remarks, *groups.trial.doubts()
    )
    made = measuring.report_of("Plan", frame, request, found, reading, sizer)
    made = replace(made, advice=said, remarks=reading.remarks)
    return Draft(made, reading, records.rows, tuple(totals.left_out(records.rejects)))


def _replayed(
    records: Records, measured: Measurement, rows: pl.DataFrame, names: pl.Series, sizer: Sizer
) -> list[Remark]:
    """The model takes calls to arrive at random. Those that were recorded can show that they do not."""
    target = sizer.options.get("gos")
    if not isinstance(target, float) or "half_rate" in sizer.options:
        return []
    exceeded = rows.with_columns(name=names, group=measured.groups).filter(
        pl.col("peak_calls") > pl.col("required_servers"), pl.col("calls") >= _FEWEST_LOST
    )
    if not len(exceeded):
        return []
    found: list[Remark] = []
    replay = concurrency.Replay(records, measured.period)
    for name, group, servers, calls, peak in exceeded.select(
        "name", "group", "required_servers", "calls", "peak_calls"
    ).rows():
        lost = replay.lost(group, servers)
        if lost >= _FEWEST_LOST and lost > 2 * target * calls and len(found) < SHOWN:
            enough = replay.least(group, range(servers, peak + 1), target * calls)
            found.append(
                doubt(
                    f"the calls{f' of {units.quoted(name)}' if name else ''} come in bunches, which "
                    f"{sizer.model.title} does not allow for. Played one by one, {lost:,} of the {calls:,} would "
                    f"have found all {servers} busy. It takes {enough} to meet the target on those very calls."
                )
            )
    return found


def _with_traces(said: advice.Advice, records: Records, measured: Measurement) -> list[advice.Picture]:
    rows = said.rows.filter(pl.col("required_servers").is_not_null()).head(len(said.pictures))
    hourly = timeline.of(records, measured, "hour", measured.groups[rows["group"].to_numpy()])
    traces = advice.traces(hourly, rows["name"].to_list())
    return [picture._replace(trace=trace) for picture, trace in zip(said.pictures, traces, strict=True)]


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
