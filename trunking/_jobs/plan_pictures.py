"""What the charts of a plan's first groups are drawn from."""

from dataclasses import replace

import numpy as np
import polars as pl

from trunking._jobs import plan_details
from trunking._jobs.plan_details import Measured
from trunking._measuring import timeline
from trunking._measuring.measurement import Measurement
from trunking._quantities import calendar, figures
from trunking._rows.records import Records
from trunking._sizing import bursting, season, trend
from trunking._writing import advice
from trunking._writing.advice import Advice, Picture
from trunking._writing.text import order_text


def of(groups: Measured, said: Advice, records: Records, measured: Measurement) -> list[Picture]:
    shown = said.rows.filter(pl.col("required_servers").is_not_null()).head(advice.PICTURES)
    tariff = plan_details.tariff_of(groups, said, measured)
    pictures = [_picture(groups, row, tariff) for row in shown.iter_rows(named=True)]
    if not (said.has_calendar and pictures) or said.outlook.pool:
        return pictures
    hourly = timeline.of(records, measured, "hour", measured.groups[shown["group"].to_numpy()])
    traces = advice.traces(hourly, shown["name"].to_list())
    return [picture._replace(trace=trace) for picture, trace in zip(pictures, traces, strict=True)]


def _picture(groups: Measured, row: order_text.Row, tariff: bursting.Tariff | None) -> Picture:
    group = np.array([row["group"]], np.int64)
    days, line = groups.days.of(group), groups.lines[row["group"]]
    target = groups.trial.some(group).steady_demand().target
    counts = {row.get("servers"): "in place", row["required_servers"]: "needed"}
    levels = {
        f"What the {figures.number(count)} {which} can take": float(np.max(target.max_load(float(count))))
        for count, which in reversed(counts.items())
        if count is not None
    }
    first, last = int(days.day[0]), int(days.day[-1])
    runs_out = calendar.read_day("", row["runs_out"]) if row["runs_out"] else 0
    ends = first, max(last, groups.until or 0, min(runs_out, last + 2 * trend.YEAR))
    costs = []
    if tariff:
        own, cheapest = replace(tariff, season=days, days=tariff.days[group]), row["cheapest_servers"]
        near = np.linspace(cheapest // 2, max(1.5 * cheapest, cheapest + 4), 30).round()
        costs = [
            (float(count), float(own.cost(np.array([count]))[0])) for count in np.unique([*near, cheapest])
        ]
    # The hours that decided the order are the ones to show.
    loads = days.hours[:, season.BUSY if row["new is busy"] else season.CLOCK].max(axis=1)
    is_known = loads > 0 if loads.any() else slice(None)
    worst = calendar.date_of(row["new first"]), calendar.date_of(row["new last"])
    return Picture(
        row["name"],
        "busy hour" if row["new is busy"] else "highest hour",
        list(zip(map(calendar.date_of, days.day[is_known]), loads[is_known].tolist(), strict=True)),
        worst if row["span"] > season.RUN else None,
        levels,
        [(calendar.date_of(day), max(line.at(day), 0.0)) for day in ends] if line else [],
        groups.intervals.grid,
        groups.intervals.mean_day(row["group"]).tolist(),
        int(groups.trial.slots[row["group"]]),
        costs,
        row.get("servers"),
    )
