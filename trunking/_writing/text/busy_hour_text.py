"""A busy-hour plan in sentences: the order, and its reasons."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import polars as pl

from trunking import _models
from trunking._quantities import figures
from trunking._quantities.catalogue import Given
from trunking._sizing import answer, question
from trunking._sizing.service import Target
from trunking._writing import advice
from trunking._writing.inputs import Inputs
from trunking._writing.text import working

_GROUPS_NAMED = 6
_TARGETS = {"gos": "grade of service", "service_level": "service level", "mean_wait": "mean wait"}
_Row = Mapping[str, Any]


class Plan(NamedTuple):
    headline: str
    reasons: list[str]


def of(frame: pl.DataFrame, given: Inputs | None, *, is_live: bool = False) -> Plan:
    is_ordered = bool(given) and "required_servers" in frame.columns
    known = frame.filter(pl.col("load").is_not_null()).sort("load", descending=True, maintain_order=True)
    reasons = []
    if len(frame) == 1:
        (row,) = frame.iter_rows(named=True)
        headline, reasons = f"Busy hour: {_load(row)} from {row['busy_hour']}", [_measured(row)]
        if given and is_ordered and row["required_servers"] is not None:
            headline = _order(row, given)
            reasons += _reasons(row, given)
        elif peak := _peak(row):
            reasons.append(f"{peak}.")
    else:
        headline = f"The busy hours of {len(frame):,} groups"
        if given and is_ordered:
            headline = _whole_order(frame, advice.noun(given.model, given.options))
        if is_ordered and "spare_servers" in frame.columns:
            known = known.sort("spare_servers", nulls_last=True, maintain_order=True)
        for row in known.head(_GROUPS_NAMED).iter_rows(named=True):
            sentences = [f"{_name(row)}: {_load(row)} from {row['busy_hour']}."]
            if given and is_ordered and row["required_servers"]:
                sentences += [f"{_order(row, given)}.", *_provisos(_answer(row, given))]
            reasons.append(" ".join(sentences))
        if len(known) > _GROUPS_NAMED:
            reasons.append(f"The Results sheet has the other {len(known) - _GROUPS_NAMED:,}.")
    if "error" in frame.columns and (errors := frame["error"].count()):
        reasons.append(f"{figures.count(errors, 'group')} could not be answered: see the error column.")
    if given and (aim := target(given.options)):
        growth, share = given.options.get("growth"), given.options.get("half_rate")
        grown = f", after {figures.given('growth', growth)} growth" if growth else ""
        half = f" with {figures.given('half_rate', share)} of the load at half rate" if share else ""
        reasons.append(f"Sized by {given.model.title}{half}, for {aim}{grown}.")
    if is_live and is_ordered:
        headline = f"As first sized, {headline[0].lower()}{headline[1:]}"
        reasons.append(
            "These words follow no change. The rows of Results follow their cells and the growth on Summary."
        )
    return Plan(headline, reasons)


def _answer(row: _Row, given: Inputs) -> answer.Answer:
    """A sized row as a single answer, which knows more than the columns do."""
    cells = {name: row[source.terms[0].column] for name, source in given.sources.items()}
    known = {**given.options, **{name: value for name, value in cells.items() if value is not None}}
    used = question.usable(given.model, known) - {"servers"}
    return answer.find(
        "servers", question.ask(given.model, {name: known[name] for name in known if name in used})
    )


def _name(row: _Row) -> str:
    return (
        ", ".join(str(text) for name, text in row.items() if name.startswith("by ") and text)[:60]
        or "(blank)"
    )


def _load(row: _Row) -> str:
    return f"{figures.number(row['load'], 4)} Erl"


def _measured(row: _Row) -> str:
    text = f"The busy hour starts at {row['busy_hour']} and carries {_load(row)}"
    return f"{text}, from {figures.count(row['days'], 'day')} of records."


def _peak(row: _Row) -> str:
    if row.get("peak_load") is None or row["days"] < 2:
        return ""
    return f"The highest single hour carried {figures.number(row['peak_load'], 4)} Erl"


def _order(row: _Row, given: Inputs) -> str:
    text = f"Provide {figures.count(row['required_servers'], advice.noun(given.model, given.options))}"
    if spare := row.get("spare_servers"):
        text += f" ({figures.number(abs(spare))} {'more' if spare < 0 else 'fewer'} than now)"
    elif spare == 0:
        text += " (as many as now)"
    if row.get("staff") is not None:
        text += f", from {row['staff']} staff"
    if row.get("lines") is not None:
        text += f", and {figures.count(row['lines'], 'line')}"
    if row.get("spans") is not None:
        text += f", in {figures.count(row['spans'], working.span_noun(given.options.get('span')))}"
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
    found, noun = _answer(row, given), advice.noun(given.model, given.options)
    outcome = found.question.system.outcome
    if row.get("offered_load") is not None:
        yield f"The offered load to size for is {figures.number(row['offered_load'], 4)} Erl."
    text = f"With {figures.count(row['required_servers'], noun)}, "
    text += f"{figures.percent(row['achieved_gos'])} of the busy hour's calls are {outcome}"
    if row.get("abandoned") is not None:
        text += f", and {figures.percent(row['abandoned'])} are abandoned"
    yield text + "."
    if row.get("current_gos") is not None:
        now = figures.number(row["required_servers"] + row["spare_servers"])
        yield f"With the {now} there now, {figures.percent(row['current_gos'])} are {outcome}."
    if peak := _peak(row):
        if row.get("peak_gos") is not None:
            peak += f": with {figures.count(row['required_servers'], noun)}, "
            peak += f"{figures.percent(row['peak_gos'])} of its calls would be {outcome}"
        yield f"{peak}."
    if (row.get("season_servers") or 0) > row["required_servers"]:
        yield (
            "The order is for the mean day. The record's own days take "
            f"{row['season_servers']}, which plan would order."
        )
    yield from _provisos(found)
    if row.get("span_headroom") is not None:
        text = f"Whole {working.span_noun(given.options.get('span'))}s give "
        text += figures.count(row["span_servers"], "timeslot" if noun == "timeslot" else "channel")
        room = f", with room for {figures.percent(row['span_headroom'])} more load"
        yield f"{text}{'' if any(working.line_doubts(found)) else room}."
    if row.get("split_servers") is not None:
        yield (
            f"To ride out a failure, give each of the {given.options['split']:.0f} parts {row['split_servers']}: "
            f"with one down, {figures.percent(row['outage_gos'])} of the busy hour's calls are {outcome}."
        )
    if row.get("kbps") is not None:
        yield f"The calls need {figures.number(row['kbps'])} kbit/s in each direction."


def _provisos(found: answer.Answer) -> Iterator[str]:
    """What set the count, if the first target did not; and where the lines are too few."""
    aim = found.question.target
    if found.decided_by not in (None, "load"):
        yield f"The count is set by {working.DECIDERS[str(found.decided_by)]}, not by the target."
    elif aim and aim.beside:
        alone = Target(aim.system, aim.name, aim.value).min_servers(found.load)
        if alone < found.servers:
            first = _TARGETS[aim.name]
            yield f"The count is set by the limit on abandoned calls: the {first} alone needs {alone:.0f}."
    for doubt in working.line_doubts(found):
        yield doubt[0].upper() + doubt[1:]


def target(options: Given) -> str:
    found = []
    for name in (name for name in _TARGETS if name in options):
        wait = options.get("wait") if name != "mean_wait" else None
        within = f" at {figures.given('wait', wait)}" if wait else ""
        found.append(f"a {_TARGETS[name]} of {figures.given(name, options[name])}{within}")
    if limit := options.get(_models.SECOND_TARGET):
        found.append(f"at most {figures.given(_models.SECOND_TARGET, limit)} abandoned")
    return " and ".join(found)
