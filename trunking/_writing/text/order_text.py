"""A plan in sentences that a manager can read: what to do, and what would have happened."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from trunking import _models
from trunking._quantities import calendar, figures
from trunking._sizing import season, trend
from trunking._writing.advice import Advice
from trunking._writing.text import busy_hour_text, working

Row = Mapping[str, Any]
_FEW_DAYS = 5


class Entry(NamedTuple):
    order: str
    reasons: list[str]
    is_short: bool


def _share(value: float, target: object = None) -> str:
    """To two digits, which is all that a forecast has, unless that would look like the target."""
    text = f"{figures.number(100 * value, 2)}%"
    if isinstance(target, float) and text == f"{figures.number(100 * target, 2)}%":
        return figures.percent(value, target)
    return "under 0.01%" if 0 < value < 1e-4 else text


def date(day: dt.date | str, *, has_year: bool = True) -> str:
    day = dt.date.fromisoformat(str(day))
    return f"{day.day} {day:%b %Y}" if has_year else f"{day.day} {day:%b}"


def action(row: Row, noun: str) -> str:
    required, spare = row["required_servers"], row.get("spare_servers")
    if required is None:
        return "not sized"
    if spare is None:
        return f"provide {figures.count(required, noun)}"
    if 0 <= spare < 1:
        return f"keep the {figures.count(required + spare, noun)}"
    if spare < 0:
        return f"add {figures.count(math.ceil(-spare), noun)}, to {required}"
    # What was removed would soon be ordered again.
    if row.get("runs_out") and dt.date.fromisoformat(str(row["runs_out"])) < calendar.date_of(
        row["new last"] + math.ceil(trend.YEAR)
    ):
        return f"keep the {figures.count(required + spare, noun)}, which last until {date(row['runs_out'])}"
    return f"remove {figures.count(math.floor(spare), noun)}, to {required}"


def headline(advice: Advice) -> str:
    rows = advice.rows
    if len(rows) == 1:
        return entry(rows.row(0, named=True), advice).order
    required, groups = rows["required_servers"], figures.count(len(rows), "group")
    whole = f"{figures.count(float(required.sum()), advice.noun)} in all"
    if "enough" in rows.columns and (bunched := rows["enough"].count()):
        whole += (
            f", if calls come at random: in {figures.count(bunched, 'group')} the recorded ones needed more"
        )
    if 2 * required.null_count() > len(rows):
        return f"{required.null_count():,} of {groups} could not be sized."
    if "spare_servers" not in rows.columns:
        return f"{groups} need {whole}."
    short = rows["spare_servers"].filter(rows["spare_servers"] < 0)
    if not len(short):
        return f"None of the {groups} is short. They need {whole}."
    more = figures.count(-float(short.floor().sum()), advice.noun)
    return f"{len(short):,} of {groups} {'is' if len(short) == 1 else 'are'} short: add {more}. They need {whole}."


def entry(row: Row, advice: Advice) -> Entry:
    order = action(row, advice.noun)
    if row.get("enough") is not None:
        order += f", but only if calls come at random: the recorded ones needed {row['enough']}"
    order = f"{row['name']}: {order}." if row["name"] else f"{order[0].upper()}{order[1:]}."
    if row["required_servers"] is None:
        return Entry(order, [f"{row['error'] or 'It has no load or no target'}."], False)
    reasons = _tried(row, advice) if advice.is_history else _steady(row, advice)
    return Entry(
        order, [*reasons, *_ahead(row, advice), *_provided(row, advice)], (row.get("spare_servers") or 0) < 0
    )


def measure_of(advice: Advice) -> str:
    """The limit that the sentences speak of."""
    return next(
        (name for name in advice.model.targets if name in advice.options and name != "service_level"), "gos"
    )


def _would(advice: Advice, value: float, calls: str, measure: str) -> str:
    """``calls`` is empty where they have just been named."""
    level = advice.options.get("service_level")
    share = _share(value, advice.options.get(measure, 1 - level if isinstance(level, float) else None))
    some = f"{share} of {calls}" if calls else share
    if measure == "mean_wait":
        return f"would keep {calls or 'them'} waiting " + (
            "without end" if math.isinf(value) else f"{value:.0f} s on average"
        )
    if measure == _models.SECOND_TARGET or not advice.model.has_queue:
        return f"would lose {some}"
    wait = advice.options.get("wait")
    how_long = f" over {figures.given('wait', wait)}" if wait else "" if advice.is_history else " too long"
    return f"would keep {some} waiting{how_long}"


def _steady(row: Row, advice: Advice) -> Iterator[str]:
    required, spare = row["required_servers"], row.get("spare_servers")
    load = f"At {figures.number(row['offered_load'], 4)} Erl"
    new = f"{required} {_would(advice, row['achieved_gos'], '' if spare else 'the calls', 'gos')}"
    if spare:
        now = f"your {figures.number(required + spare)} {_would(advice, row['current_gos'], 'the calls', 'gos')}"
        new = f"{now}, and {new}"
    yield f"{load}, {new}."


def _run(row: Row, advice: Advice, side: str) -> tuple[str, str]:
    """When it was, and which calls."""
    calls = "the busy hour's calls" if row[f"{side} is busy"] else "all the calls"
    first, last = row[f"{side} first"], row[f"{side} last"]
    if not advice.has_calendar:
        return "At worst", calls
    has_year = row["span"] > trend.YEAR
    days = " to ".join(date(calendar.date_of(day), has_year=has_year) for day in dict.fromkeys([first, last]))
    if row["until"] and last == row["until"]:
        return f"By {date(calendar.date_of(last))}, on the present trend", calls
    if row["span"] > season.RUN:
        return f"In the worst four weeks ({days})", calls
    return (f"From {days}" if first < last else f"On {days}"), calls


def _tried(row: Row, advice: Advice) -> Iterator[str]:
    required, measure = row["required_servers"], measure_of(advice)
    when, calls = _run(row, advice, "new")
    if not required:
        yield "It carried no traffic."
        return
    if not row.get("spare_servers"):
        yield f"{when}, {required} {_would(advice, row['new'], calls, measure)}."
    else:
        then, those = _run(row, advice, "now")
        now = f"{then}, your {figures.number(row['servers'])} {_would(advice, row['now'], those, measure)}"
        at_worst = "" if then == when else " at worst"
        yield f"{now}, and {required} {_would(advice, row['new'], '' if calls == those else calls, measure)}{at_worst}."
    if row["mean_day_servers"] is not None and row["mean_day_servers"] < required:
        yield f"The mean busy hour alone needs {row['mean_day_servers']}, but {row['why']}."
    if row["deciding day"] is not None:
        day = calendar.date_of(row["deciding day"])
        lone = f" But the record has no other {day:%A}." if row["span"] <= 7 else ""
        about = "about " * advice.model.has_queue  # the holding time would be measured anew
        yield (
            f"One day decides this. If {day:%A} {day} will not come again, --exclude {day} "
            f"gives {about}{row['without it']}.{lone}"
        )
    if row["days"] < _FEW_DAYS:
        yield (
            f"This rests on {figures.count(row['days'], 'day')}, too few to show how the "
            "traffic varies. Four weeks would."
        )
    if row.get("peak_at"):
        yield (
            f"The most calls at once were {row['peak_calls']}, on "
            f"{date(row['peak_at'][:10])} at {row['peak_at'][11:16]}."
        )
    if row.get("required_cps") is not None:
        yield (
            f"Up to {figures.count(row['peak_cps'], 'call')} started in one second, and a limit of "
            f"{row['required_cps']} a second meets the target."
        )


def _ahead(row: Row, advice: Advice) -> Iterator[str]:
    if row.get("trend") is not None:
        way = "grows" if row["trend"] > 0 else "falls"
        end = (
            f", so your {figures.number(row['servers'])} run out on {date(row['runs_out'])}"
            if row["runs_out"]
            else ""
        )
        unsure = " Under two years of records cannot tell that from a season." * (
            row["span"] < 2 * trend.YEAR
        )
        yield f"The busy hour {way} by {_share(abs(row['trend']))} a year{end}.{unsure}"
    elif advice.outlook.until:
        is_brief = row["span"] < 7 * trend.FEWEST_WEEKS
        why = f"A trend takes {trend.FEWEST_WEEKS} weeks of records" if is_brief else "No trend shows"
        yield f"{why}, so the later date adds nothing."
    if row.get("separate_servers") is not None:
        saved = row["separate_servers"] - row["required_servers"]
        yield f"Apart, the groups need {row['separate_servers']}" + (
            f", so sharing saves {saved}." if saved > 0 else "."
        )
    if row.get("cheapest_servers") is not None:
        yield (
            f"It is cheapest to rent {row['cheapest_servers']} and let {row['burst_minutes']:,.0f} minutes a month "
            f"overflow, at {row['monthly_cost']:,.2f} a month in all."
        )


def _provided(row: Row, advice: Advice) -> Iterator[str]:
    """What the planning rules add."""
    if row.get("decided_by") not in (None, "load"):
        yield f"The count is set by {working.DECIDERS[row['decided_by']]}, not by the target."
    if row.get("staff") is not None:
        yield f"That takes {row['staff']} staff."
    if row.get("lines") is not None:
        yield f"The callers, waiting or not, need {figures.count(row['lines'], 'line')}."
    if row.get("spans") is not None:
        spans = figures.count(row["spans"], working.span_noun(advice.options.get("span")))
        room = (
            ""
            if row["span_headroom"] is None
            else f", with room for {_share(row['span_headroom'])} more load"
        )
        yield f"That is {spans}, or {row['span_servers']} in all{room}."
    if row.get("split_servers") is not None:
        parts = f"{advice.options['split']:.0f} " if "split" in advice.options else ""
        yield (
            f"To ride out a failure, give each of the {parts}parts {row['split_servers']}: with one down, "
            f"the rest {_would(advice, row['outage_gos'], 'the calls', 'gos')}."
        )
    if row.get("kbps") is not None:
        yield f"The calls need {figures.number(row['kbps'])} kbit/s in each direction."


def closing(advice: Advice) -> Iterator[str]:
    """What holds for all the groups."""
    apart = int(advice.rows["required_servers"].sum())
    # Cells cannot share.
    if advice.pooled is not None and advice.pooled < apart and advice.noun != "timeslot":
        needed = figures.count(advice.pooled, advice.noun)
        yield f"Sharing one group, they would need {needed}, which is {apart - advice.pooled} fewer. --pool plans that."
    target = busy_hour_text.target(advice.options)
    growth = advice.options.get("growth")
    if advice.has_own_targets or not target:
        target = f"each row's own target, or else {target}" if target else "each row's own target"
    grown = f", after {figures.given('growth', growth)} growth" if growth else ""
    tried = ""
    if advice.is_history:
        is_long = (advice.rows["span"] > season.RUN).any()
        tried = " in every four weeks of the record" if is_long else " over the record"
    yield f"Sized by {advice.model.title}, for {target}{tried}{grown}."


def lines(advice: Advice, most: int) -> Iterator[str]:
    """For a terminal, with the first so many groups."""
    rows = advice.rows
    if len(rows) > 1:
        yield from (headline(advice), "")
    for row in rows.head(most).iter_rows(named=True):
        order, reasons, _ = entry(row, advice)
        yield from (order, *(f"  {reason}" for reason in reasons), "")
    if len(rows) > most:
        yield f"... and {figures.count(len(rows) - most, 'more group')}. A file written with -o has them all."
    yield from closing(advice)
