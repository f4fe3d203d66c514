"""All the groups as one: their offered loads added interval by interval, so that different busy hours count."""

import numpy as np
import polars as pl

from trunking._domain import Floats
from trunking._jobs import seasons
from trunking._jobs.plan_details import Measured
from trunking._measuring.hours import Days
from trunking._measuring.intervals import Intervals
from trunking._measuring.measurement import Measurement
from trunking._reading.reading import CALLS
from trunking._sizing import traffic
from trunking._sizing.sizer import Sizer


def _offered(intervals: Intervals, count: int, sizer: Sizer) -> Floats:
    """Each interval, raised as its clock hour is."""
    loads, grid = intervals.tables["load"], intervals.grid
    if len(intervals.tables) == 1 and sizer.options.keys().isdisjoint(traffic.Carried.companions()):
        return loads
    hours = intervals.hours(np.zeros(count, np.int64))
    carried, offered = hours["load"][:, 1:], seasons.offered(hours, sizer.options).load[:, 1:]
    ratios = np.divide(offered, carried, out=np.ones(carried.shape), where=carried > 0).repeat(
        grid.width, axis=1
    )
    after = np.where(
        intervals.days.are_followed()[:, None], np.roll(ratios[:, : grid.width - 1], -1, axis=0), 1
    )
    return np.asarray(loads * np.hstack([ratios, after]))


def of(groups: Measured, measured: Measurement, sizer: Sizer) -> Measured | None:
    """None if no hour is known of them all.

    An interval that one group lacks is unknown. In call records, a day on which it had no call is idle.
    """
    intervals, count = groups.intervals, len(groups.in_place)
    days, rows = np.unique(intervals.days.day, return_inverse=True)
    order = np.argsort(rows, kind="stable")
    sums = np.add.reduceat(
        _offered(intervals, count, sizer)[order], np.searchsorted(rows[order], np.arange(len(days)))
    )
    is_known = np.bincount(rows) == count
    if measured.reading.kind == CALLS:
        first, last = groups.days.ends
        is_known = (days >= first.max()) & (days <= last.min())
    if not is_known.any():
        return None
    pooled = Intervals(
        intervals.grid, Days(np.zeros(is_known.sum(), np.int64), days[is_known]), {"load": sums[is_known]}
    )
    busy = pooled.busy_hours(1)
    if np.isnan(busy.load[0]):
        return None
    trial = groups.trial
    options = {n: v for n, v in sizer.options.items() if n not in traffic.Carried.companions()}
    hold = (
        None
        if trial.hold is None
        else np.array([np.nansum(trial.load) / max(np.nansum(trial.load / trial.hold), 1e-300)])
    )
    labels = {"load" if name == "carried" else name: label for name, label in sizer.labels.items()}
    together = seasons.Trial.of(pooled, busy.slot, busy.load, hold, Sizer(sizer.model, options, labels))
    clock = busy.grid.clock(int(busy.slot[0])) if measured.reading.has_times else None
    columns = pl.DataFrame(
        {
            "busy_hour": pl.Series([clock], dtype=pl.String),
            "load": busy.load,
            "days": busy.days,
            "peak_load": busy.peak,
        }
    )
    # --servers is then the pool's.
    is_shared = "servers" in sizer.options and "installed" not in sizer.options
    return Measured(
        pooled, together, groups.in_place[:1] if is_shared else groups.in_place.sum(keepdims=True), columns
    )
