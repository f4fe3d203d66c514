"""What stands behind each group's order: its worst weeks, a day that decides, its trend and its cost."""

import calendar as names_of
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from trunking._domain import Floats, Ints
from trunking._jobs.seasons import Trial
from trunking._measuring.intervals import Intervals
from trunking._measuring.measurement import Measurement
from trunking._quantities import calendar, figures
from trunking._reading.reading import CALLS
from trunking._sizing import bursting, season, trend
from trunking._sizing.season import Season
from trunking._writing.advice import Advice
from trunking._writing.text import order_text

_EXPLAINED = 100  # of the first groups
_OF_THE_LOSSES = 0.3  # the least share that a deciding day can have


@dataclass(frozen=True)
class Measured:
    """Some groups, numbered by their rows in ``columns``."""

    intervals: Intervals
    trial: Trial
    in_place: Floats
    columns: pl.DataFrame
    lines: Sequence[trend.Line | None] = ()
    record: Season | None = None  # the trial's season, without the weeks that --until adds
    until: int | None = None

    @property
    def days(self) -> Season:
        return self.record or self.trial.season


def _filled(count: int, groups: Ints, values: Any, dtype: type[pl.DataType]) -> pl.Series:
    some = pl.Series(values, nan_to_null=True, strict=False).cast(dtype)
    return (
        pl.Series([None], dtype=dtype)
        .append(some)
        .gather(np.bincount(groups, np.arange(1, len(groups) + 1), count).astype(np.int64))
    )


def _dates(days: pl.Series) -> pl.Series:
    return days.cast(pl.Date).cast(pl.String)


def of(
    groups: Measured, rows: pl.DataFrame, said: Advice, measured: Measurement
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows with their further columns, and the details that only the sentences need."""
    count, required = len(rows), rows["required_servers"].cast(pl.Float64).to_numpy()
    sized, measure = np.flatnonzero(~np.isnan(required)), order_text.measure_of(said)
    details = {"until": pl.repeat(groups.until, count, dtype=pl.Int64, eager=True)}
    first, last = groups.days.ends
    details["span"] = pl.Series(groups.days.each(last - first + 1.0, np.maximum))
    for side, servers in {"new": required, "now": groups.in_place}.items():
        known = sized[~np.isnan(servers[sized])]
        worst = (
            groups.trial.some(known).demand().worst(servers[known], measure)
            if len(known)
            else season.NO_WORST
        )
        kinds = {"": pl.Float64, " first": pl.Int64, " last": pl.Int64, " is busy": pl.Boolean}
        details |= {
            side + key: _filled(count, known, some, kind)
            for (key, kind), some in zip(kinds.items(), worst, strict=True)
        }
    decided, day, without = (
        _deciding_days(groups, sized, required, measure) if said.has_calendar else (sized[:0],) * 3
    )
    details |= {
        "deciding day": _filled(count, decided, day, pl.Int64),
        "without it": _filled(count, decided, without, pl.Int64),
    }

    added = {
        name: _dates(details[f"new {end}"])
        for name, end in (("season_start", "first"), ("season_end", "last"))
    }
    added = {name: dates if said.has_calendar else dates.clear(count) for name, dates in added.items()}
    added["trend"] = pl.Series([line and line.trend for line in groups.lines], dtype=pl.Float64)
    added["runs_out"] = _dates(_filled(count, *_running_out(groups, sized), pl.Int64))
    if tariff := tariff_of(groups, said, measured):
        cheapest = tariff.cheapest()
        added["cheapest_servers"] = pl.Series(cheapest).cast(pl.Int64)
        added |= {
            "burst_minutes": pl.Series(tariff.minutes(cheapest)),
            "monthly_cost": pl.Series(tariff.cost(cheapest)),
        }
    return rows.drop("error").with_columns(**added, error=rows["error"]), pl.DataFrame(details)


def _deciding_days(
    groups: Measured, sized: Ints, required: Floats, measure: str
) -> tuple[Ints, Ints, Floats]:
    """The groups for which leaving one day out saves over a tenth and at least two; that day, and their servers then.

    Only the day with the most losses can, and it is left out as --exclude would, so that the count is what that gives.
    """
    if not len(sized) or groups.until:
        return sized[:0], sized[:0], required[:0]
    trial = groups.trial.some(sized)
    days = trial.season
    achieved = season.measure_of(trial.demand().target, measure, required[sized])(days.group, days.hours)
    with np.errstate(invalid="ignore"):
        losses = np.nan_to_num(days.hours * achieved, posinf=1e100).sum(axis=1)
    near = pl.DataFrame({"group": days.group, "day": days.day, "losses": losses}).group_by(
        "group", maintain_order=True
    )
    top = near.agg(
        pl.col("day").get(pl.col("losses").arg_max()),
        pl.len(),
        most=pl.max("losses"),
        next=pl.col("losses").top_k(2).min(),
    )
    top = top.filter(pl.col("len") > 2, pl.col("next") < (1 - _OF_THE_LOSSES) / 2 * pl.col("most"))
    suspects, day = sized[top["group"].to_numpy()], top["day"].to_numpy()
    if not len(suspects):
        return suspects, day, required[:0]
    rest = groups.intervals.renumbered(suspects, len(required))
    rest = rest.taken(rest.days.day != day[rest.days.group])
    busy = rest.busy_hours(len(suspects))
    without = groups.trial.on(rest, busy, suspects).sized()[0]["required_servers"].cast(pl.Float64).to_numpy()
    saved = required[suspects] - without
    decides = (saved > required[suspects] / 10) & (saved >= 2)
    return suspects[decides], day[decides], without[decides]


def _running_out(groups: Measured, sized: Ints) -> tuple[Ints, list[int | None]]:
    lines = {
        group: line
        for group in sized
        if (line := groups.lines[group]) and line.slope > 0 and groups.in_place[group] >= 0
    }
    rising = np.array(list(lines), np.int64)
    if not lines:
        return rising, []
    lately = replace(groups.trial, season=trend.last_weeks(groups.days)).some(rising)
    rooms = np.asarray(lately.demand().headroom(groups.in_place[rising]))
    return rising, [
        line.day_past(room) if 0 <= room < np.inf else None
        for line, room in zip(lines.values(), rooms, strict=True)
    ]


def tariff_of(groups: Measured, said: Advice, measured: Measurement) -> bursting.Tariff | None:
    prices, days = (said.outlook.channel_price, said.outlook.minute_price), groups.days
    if prices[0] is None or prices[1] is None:
        return None
    if said.model.name != "erlang-b" or "half_rate" in said.options:
        raise ValueError(
            "--channel-price is for calls that overflow at once, by Erlang B. Leave out the model, or the prices"
        )
    covered = days.each(np.ones(len(days.day)))
    if measured.reading.kind == CALLS:  # a day with no call is idle, and not unknown
        held = np.cumsum(measured.period.holds(np.arange(days.day.max() + 1)))
        covered = days.each(np.add(held[days.ends[1]] - held[days.ends[0]], 1.0), np.maximum)
    return bursting.Tariff(days, covered, float(prices[0]), float(prices[1]))


def reasons(groups: Measured, rows: pl.DataFrame, said: Advice) -> pl.Series:
    """Why each of the first rows needs more than its mean day."""
    found = [
        _why(groups.days.of(np.array([row["group"]])), row, said)
        for row in rows.head(_EXPLAINED).iter_rows(named=True)
    ]
    return pl.Series(found, dtype=pl.String).extend_constant("the days differ", len(rows) - len(found))


def _why(days: Season, row: order_text.Row, said: Advice) -> str:
    busy, weekday = days.hours[:, 0], calendar.weekday(days.day)
    if row["required_servers"] is None or not days.hours.any():
        return "other hours are busier"
    if row["until"] and row["new last"] == row["until"]:
        return "the traffic is growing"
    is_worst = (days.day >= row["new first"]) & (days.day <= row["new last"])
    highest = days.hours[:, season.BUSY if row["new is busy"] else season.CLOCK].max(axis=1) * is_worst
    when = f" on {calendar.date_of(days.day[highest.argmax()])}" if said.has_calendar else ""
    peak = f"{figures.number(highest.max(), 3)} Erl{when}"
    if not (row["new is busy"] and busy.any()):
        return f"other hours are busier on some days, up to {peak}"
    if row["deciding day"] is not None:
        return "one day was far busier"
    above = {"those weeks ran {} above the mean": busy[is_worst].mean() / busy.mean()}
    means = np.array([busy[weekday == n].mean() if (weekday == n).sum() > 1 else np.nan for n in range(7)])
    if said.has_calendar and np.isfinite(means).sum() > 3:
        top = int(np.nanargmax(means))
        usual = max(float(np.nanmedian(np.delete(means, top))), means[top] / 100)
        above[f"{names_of.day_name[top]}s run {{}} above the usual day"] = means[top] / usual
    text, ratio = max(above.items(), key=lambda item: item[1])
    # A reason must account for much of the difference.
    if ratio - 1 >= max(0.08, (row["required_servers"] / max(row["mean_day_servers"] or 0, 1) - 1) / 2):
        return text.format(f"{ratio - 1:.0%}" if ratio < 4 else "far")
    return f"the busier days, up to {peak}, lose more than the quiet ones save"
