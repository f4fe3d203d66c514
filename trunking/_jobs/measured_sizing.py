"""Size the loads that the busy hour measured, and see what its peak and its quiet days would make of the answer."""

import numpy as np
import polars as pl

from trunking import _models
from trunking._domain import Floats
from trunking._measuring.measurement import Measurement
from trunking._quantities import calendar, catalogue, figures, units
from trunking._quantities.catalogue import Given
from trunking._reading.reading import CALLS, Reading, Setting
from trunking._rows import errors
from trunking._rows.groups import Groups
from trunking._rows.records import GROUP_SEPARATOR, Records
from trunking._sizing import question, traffic
from trunking._sizing.sizer import Sizer

# These say how to read the files, and go no further.
FOR_READING = ("interval", "busy_share")


def sizer_for(model: _models.Model, given: Given) -> Sizer | None:
    """What sizes the measured loads, if the options ask for that."""
    options = {name: value for name, value in given.items() if name not in FOR_READING}
    if strays := [name for name in options if name in traffic.UNMEASURED]:
        raise ValueError(
            f"{catalogue.option(strays[0])} would be ignored, since the files give the load. Leave it out"
        )
    if "hold" not in model.parameters:
        options.pop("hold", None)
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
    if any(needed == "hold" for _, needed in question.needs(model, options)):
        labels["hold"] = "the measured holding time"
    sizer = Sizer(model, options, labels)
    sizer.check([model])
    return sizer


def size(
    measured: Measurement, records: Records, reading: Reading, sizer: Sizer | None, *, are_days_chosen: bool
) -> pl.DataFrame:
    """A row for each group: its name, what was measured, the sizing and any error."""
    reading.note(measured.method)
    frame, later, groups = measured.frame, measured.later, measured.groups
    load, names = measured.busy.load[groups], pl.Series(records.names).gather(groups)
    failed = errors.RowErrors(len(frame))
    is_unread = np.isin(groups, list(records.rejects.groups)) & (measured.busy.days[groups] == 0)
    failed.add(np.flatnonzero(is_unread), "none of its records could be read")
    failed.add(np.flatnonzero(np.isnan(load)), "no whole hour is known; it has gaps, or too few rows")
    required = None
    if sizer:
        frame = frame.hstack(_sized(sizer, measured, reading, load, failed))
        _explain_conversion(reading, sizer)
        for note in sizer.notes():
            reading.note(note)
        if "required_servers" in frame.columns:
            required = frame["required_servers"].cast(pl.Float64).to_numpy()
            later = later.with_columns(peak_gos=_peak_gos(sizer, measured, reading, required))
        if reading.kind != CALLS and measured.hold is not None:
            later = later.with_columns(pl.Series("hold", measured.hold, nan_to_null=True))
    if not (sizer and "carried" in sizer.labels):
        option = "--measured-blocking" if sizer and "half_rate" in sizer.options else "--installed"
        reading.note(
            f"Measured traffic is carried traffic. If calls were blocked, {option} converts it to offered."
        )
    _doubt_quiet_days(measured, reading, sizer, required, names, are_days_chosen)
    for index in np.flatnonzero(~failed.clean)[: errors.SHOWN].tolist():
        reading.note(f"Group {units.quoted(names[index])}: {failed.series()[index]}")
    parts = names.str.split(GROUP_SEPARATOR)
    by = [parts.list.get(i).alias(f"by {i}") for i in range(len(reading.by))]
    return pl.DataFrame(
        [*by, *frame, *later, *([failed.series()] if sizer or not failed.clean.all() else [])]
    )


def _sized(
    sizer: Sizer,
    measured: Measurement,
    reading: Reading,
    load: Floats,
    failed: errors.RowErrors,
    **more: Floats,
) -> pl.DataFrame:
    numbers = {"carried" if "carried" in sizer.labels else "load": load, **more}
    # A counter's holding time has already been filled from --hold, but a call's gives way to it.
    if measured.hold is not None and not (reading.kind == CALLS and "hold" in sizer.options):
        numbers["hold"] = measured.hold
    return sizer.size(Groups(failed, numbers))


def _unknown(load: Floats) -> errors.RowErrors:
    skipped = errors.RowErrors(len(load))
    skipped.add(np.flatnonzero(np.isnan(load)), "unknown")
    return skipped


def _peak_gos(sizer: Sizer, measured: Measurement, reading: Reading, required: Floats) -> pl.Series:
    peak = measured.busy.peak[measured.groups]
    options = {name: value for name, value in sizer.options.items() if name != "span"}  # a ladder may end
    with_servers = Sizer(sizer.model, options, {**sizer.labels, "servers": "the required servers"})
    return _sized(with_servers, measured, reading, peak, _unknown(peak + required), servers=required)[
        "current_gos"
    ]


def _explain_conversion(reading: Reading, sizer: Sizer) -> None:
    if "carried" in sizer.labels:
        reading.note("The load is measured, carried traffic; offered_load is what is sized.")
        if sum(sizer.near_saturation):
            reading.doubt(f"the circuits ran {traffic.NEAR_SATURATION}.")


def _doubt_quiet_days(
    measured: Measurement,
    reading: Reading,
    sizer: Sizer | None,
    required: Floats | None,
    names: pl.Series,
    are_days_chosen: bool,
) -> None:
    busy, groups = measured.busy, measured.groups
    quiet = np.array(sorted(busy.quiet_dates), np.int64)
    on_weekends = calendar.weekday(quiet) >= 5
    if not len(quiet) or (are_days_chosen and on_weekends.all()):
        return
    busier = busy.busier[groups]
    before, after, noun = busy.load[groups], busier, "erlangs"
    if sizer and required is not None:
        sized = _sized(sizer, measured, reading, busier, _unknown(busier))
        before, after, noun = required, sized["required_servers"].cast(pl.Float64).to_numpy(), "servers"
    cost = np.nan_to_num(after - before)
    if cost.max() < 1:
        return
    worst, lowered = int(cost.argmax()), int((cost >= 1).sum())
    whose = f" for {units.quoted(names[worst])}" if reading.by else ""
    others = f", and in {figures.count(lowered - 1, 'more group')} too" if lowered > 1 else ""
    dates = ", ".join(
        f"{calendar.date_of(day):%a}" + ("" if reading.has_weekdays else f" {calendar.date_of(day)}")
        for day in quiet[:3]
    )
    weights = np.array([busy.quiet_dates[day] for day in quiet.tolist()])
    working_weeks = {"mon-fri": on_weekends, "sun-thu": np.isin(calendar.weekday(quiet), [4, 5])}
    week = max(working_weeks, key=lambda days: weights[working_weeks[days]].sum())
    is_weekend = not are_days_chosen and weights[working_weeks[week]].sum() >= weights.sum() / 2
    remedy = Setting("--days", week) if is_weekend else Setting("--method", "peak")
    advice = f"add {remedy}" if is_weekend else f"leave them out with --days, --from or --to, or add {remedy}"
    reading.doubt(
        f"quiet days ({dates}{', ...' if len(quiet) > 3 else ''}) lower the answer{whose} from "
        f"{figures.number(after[worst], 4)} {noun} to {figures.number(before[worst], 4)}{others}. "
        f"To size for the busy days, {advice}",
        remedy,
    )
