"""A busy-hour plan in sentences: the order, and its reasons."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import polars as pl

from trunking._quantities import figures
from trunking._writing.inputs import Inputs

_GROUPS_NAMED = 6
_Row = Mapping[str, Any]


class Plan(NamedTuple):
    headline: str
    reasons: list[str]


def of(frame: pl.DataFrame, given: Inputs | None, *, is_live: bool = False) -> Plan:
    """A live plan's sentences give only what was measured, since they would not follow a change."""
    is_ordered = bool(given) and "required_servers" in frame.columns and not is_live
    known = frame.filter(pl.col("load").is_not_null()).sort("load", descending=True, maintain_order=True)
    reasons = []
    if len(frame) == 1:
        (row,) = frame.iter_rows(named=True)
        headline, reasons = f"Busy hour: {_load(row)} from {row['busy_hour']}", [_measured(row)]
        if given and is_ordered and row["required_servers"] is not None:
            headline = _order(row, _noun(given))
            reasons += _reasons(row, given)
    else:
        headline = f"The busy hours of {len(frame):,} groups"
        if given and is_ordered:
            headline = _whole_order(frame, _noun(given))
        if is_ordered and "spare_servers" in frame.columns:
            known = known.sort("spare_servers", nulls_last=True, maintain_order=True)
        for row in known.head(_GROUPS_NAMED).iter_rows(named=True):
            order = (
                f" {_order(row, _noun(given))}." if given and is_ordered and row["required_servers"] else ""
            )
            reasons.append(f"{_name(row)}: {_load(row)} from {row['busy_hour']}.{order}")
        if len(known) > _GROUPS_NAMED:
            reasons.append(f"The Results sheet has the other {len(known) - _GROUPS_NAMED:,}.")
    if "error" in frame.columns and (errors := frame["error"].count()):
        reasons.append(f"{figures.count(errors, 'group')} could not be answered: see the error column.")
    if given and (target := _target(given)):
        growth = None if is_live else given.options.get("growth")
        grown = f", after {figures.given('growth', growth)} growth" if growth else ""
        reasons.append(f"Sized by {given.model.title}, for {target}{grown}.")
    if is_live:
        reasons.append(
            "The order is in the rows of Results, which follow their cells and the growth on Summary."
        )
    return Plan(headline, reasons)


def _noun(given: Inputs) -> str:
    return "agent" if "shrinkage" in given.model.planning else "trunk"


def _name(row: _Row) -> str:
    return (
        ", ".join(str(text) for name, text in row.items() if name.startswith("by ") and text)[:60]
        or "(blank)"
    )


def _load(row: _Row) -> str:
    return f"{figures.number(row['load'], 4)} Erl"


def _measured(row: _Row) -> str:
    text = f"The busy hour starts at {row['busy_hour']} and carries {_load(row)}"
    text += f", from {figures.count(row['days'], 'day')} of records."
    if row.get("peak_load") is not None and row["days"] > 1:
        text += f" The highest single hour carried {figures.number(row['peak_load'], 4)} Erl."
    return text


def _order(row: _Row, noun: str) -> str:
    text = f"Provide {figures.count(row['required_servers'], noun)}"
    if spare := row.get("spare_servers"):
        text += f" ({figures.number(abs(spare))} {'more' if spare < 0 else 'fewer'} than now)"
    elif spare == 0:
        text += " (as many as now)"
    if row.get("staff") is not None:
        text += f", from {row['staff']} staff"
    if row.get("lines") is not None:
        text += f", and {figures.count(row['lines'], 'line')}"
    if row.get("spans") is not None:
        text += f", in {figures.count(row['spans'], 'span')}"
    return text


def _whole_order(frame: pl.DataFrame, noun: str) -> str:
    required = frame["required_servers"]
    text = (
        f"Provide {figures.count(float(required.sum()), noun)} for {figures.count(required.count(), 'group')}"
    )
    if "spare_servers" not in frame.columns:
        return text
    short = frame["spare_servers"].filter(frame["spare_servers"] < 0)
    return (
        f"{text}: add {-short.floor().sum():.0f} to the {len(short)} short"
        if len(short)
        else f"{text}: none is short"
    )


def _reasons(row: _Row, given: Inputs) -> Iterator[str]:
    noun, outcome = _noun(given), given.model.outcome
    if wait := given.options.get("wait"):
        outcome += f" over {figures.given('wait', wait)}"
    if row.get("offered_load") is not None:
        yield f"The offered load to size for is {figures.number(row['offered_load'], 4)} Erl."
    text = f"With {figures.count(row['required_servers'], noun)}, "
    text += f"{figures.percent(row['achieved_gos'])} of that hour's calls are {outcome}"
    if row.get("peak_gos") is not None and row["days"] > 1:
        text += f", and {figures.percent(row['peak_gos'])} in the highest hour"
    yield text + "."
    if row.get("current_gos") is not None:
        now = figures.number(row["required_servers"] + row["spare_servers"])
        yield f"With the {now} there now, {figures.percent(row['current_gos'])} are {outcome}."
    if row.get("decided_by") not in (None, "load"):
        yield f"The count is set by the {row['decided_by'].replace('_', ' ')}, not by the target."
    if row.get("span_headroom") is not None:
        room = figures.percent(row["span_headroom"])
        yield f"Whole spans give {row['span_servers']} channels, with room for {room} more load."
    if row.get("kbps") is not None:
        yield f"The calls need {figures.number(row['kbps'])} kbit/s in each direction."


def _target(given: Inputs) -> str:
    words = {
        "gos": "a grade of service of",
        "service_level": "a service level of",
        "mean_wait": "a mean wait of",
    }
    found = [
        f"{text} {figures.given(name, given.options[name])}"
        for name, text in words.items()
        if name in given.options
    ]
    if found and (wait := given.options.get("wait")):
        found[0] += f" at {figures.given('wait', wait)}"
    return " and ".join(found)
