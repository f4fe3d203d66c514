"""Doubts that the headings and the first rows raise, mostly about a column that is not read and perhaps should be."""

import re
from collections.abc import Collection

from trunking._reading.evidence import headings
from trunking._reading.meaning import guesses, load_columns, siblings
from trunking._reading.meaning.finder import CHOSEN, Finder
from trunking._reading.reading import Column, Setting
from trunking._reading.values import shapes

_SUBTOTAL = re.compile(r"(?i)(?:^|\s)(?:sub-?)?total:?$|^(?:sub-?)?total\s")


def about_traffic(finder: Finder, *, wants_hold: bool) -> None:
    """``wants_hold`` says that the servers are agents, who are busy for longer than the caller is."""
    columns = finder.reading.columns
    if (hold := columns.get("hold")) and _was_found(hold):
        _talk_alone(finder, hold, wants_hold)
    if hold and not (hold.is_total or hold.is_stated) and "calls" in columns:
        _total_as_a_mean(finder, hold, columns["calls"])
    if (calls := columns.get("calls")) and _was_found(calls):
        _beside_a_busy_hour(finder, calls)
        _answered_alone(finder, calls)
    if (total := load_columns.counted(finder.reading)) and total.is_total and not total.unit.label:
        _hours_or_minutes(finder, total)


def _was_found(column: Column) -> bool:
    return column.evidence != CHOSEN and len(column.positions) == 1


def _numbers(finder: Finder, among: list[int]) -> list[int]:
    return [index for index in among if finder.shape(index).kind in (shapes.NUMBER, shapes.PERCENT)]


def _talk_alone(finder: Finder, hold: Column, is_for_agents: bool) -> None:
    heading = headings.split(hold.heading)
    if not (
        heading.has(["talk"]) or (is_for_agents and heading.has(["duration", "length", "gesprachsdauer"]))
    ):
        return
    words = ["after_answer", "names_wrap_up"] if heading.has(["talk"]) else ["names_wrap_up"]
    if len(places := siblings.beside(finder.table, hold.position, finder.free, *words)) > 1:
        remedy = finder.column("", places, "").as_role("hold")
        finder.reading.doubt(f"{hold.label} leaves out hold and wrap-up. To count them, add {remedy}", remedy)


def _total_as_a_mean(finder: Finder, hold: Column, calls: Column) -> None:
    if guesses.is_total_for(finder.shape(hold.position), finder.shape(calls.position)):
        unit = hold.unit.label or "s"
        remedy = Setting("--unit", f"hold={unit}/interval")
        finder.reading.doubt(
            f"{hold.label} is read as a mean, but rises and falls with the calls as a total does. "
            f"If it is one, add {remedy}; if not, --unit hold={unit}",
            remedy,
            is_likely=True,
        )


def _beside_a_busy_hour(finder: Finder, calls: Column) -> None:
    busier = _numbers(finder, sorted({*finder.matches("calls")} & {*finder.matches("busy_hour")}))
    if busier and not headings.closeness(calls.heading, "busy_hour"):
        other = finder.column("", busier[:1], "")
        remedy = other.as_role("calls")
        finder.reading.doubt(
            f"{calls.label} is sized, and not {other.label}. For the busy hour's, add {remedy}",
            remedy,
            is_likely=True,
        )


def _answered_alone(finder: Finder, calls: Column) -> None:
    if not headings.closeness(calls.heading, "handled"):
        return
    if len(places := siblings.beside(finder.table, calls.position, finder.free, "names_unanswered")) > 1:
        remedy = finder.column("", places, "").as_role("calls")
        finder.reading.doubt(
            f"{calls.label} leaves out the calls that were not answered. To count them, add {remedy}",
            remedy,
            is_likely=True,
        )


def _hours_or_minutes(finder: Finder, total: Column) -> None:
    if finder.shape(total.position).mostly(lambda cell: cell.count(":") == 1):
        remedy = Setting("--unit", "load=h")
        finder.reading.doubt(
            f"{total.label} is read as minutes and seconds. If it is hours and minutes, add {remedy}; "
            "if not, --unit load=min",
            remedy,
        )


def about_half_rate(finder: Finder, given: Collection[str], *, takes_column: bool) -> None:
    reading = finder.reading
    is_settled = any(name.startswith("half_rate") for name in (*given, *finder.chosen, *reading.columns))
    if is_settled or not (load := reading.columns.get("load") or reading.columns.get("carried")):
        return
    for index in _numbers(finder, [*finder.free, *(load.positions if len(load.positions) > 1 else ())]):
        text = finder.table.headings[index]
        if not headings.closeness(text, "names_half_rate"):
            continue
        if headings.closeness(text, "load") or headings.closeness(text, "half_rate") > headings.LOOSE:
            column = reading.witnesses["half_rate_load"] = finder.column("", [index], "its heading")
            said = f"{column.label} is not read as half rate, so each such call takes a whole timeslot."
            is_share = finder.shape(index).kind == shapes.PERCENT or headings.split(text).has(
                ["%", "share", "ratio"]
            )
            remedy = column.as_role("half_rate" if is_share else "half_rate_load")
            if takes_column:
                reading.doubt(f"{said} To count it as half, add {remedy}", remedy, is_likely=True)
            else:
                reading.doubt(f"{said} Give its share with --half-rate, or use batch with {remedy}")
            return


def is_own_plan(finder: Finder) -> bool:
    return {"busy_hour", "load", "days", "peak_load"} <= set(finder.table.headings)


def about_groups(finder: Finder, sides: Collection[str], *, has_queue: bool) -> None:
    """For batch. ``sides`` are those of the load, the gos and the servers that are known."""
    reading, columns = finder.reading, finder.reading.columns
    servers, load = columns.get("servers"), columns.get("load")
    if has_queue and servers and _was_found(servers) and headings.closeness(servers.heading, "names_lines"):
        remedy = Setting("--column", "servers=")
        reading.doubt(f"{servers.label} is taken as the agents. If it is their lines, add {remedy}", remedy)
    if load and _was_found(load):
        _offered_in_a_plan(finder, load)
        _mean_beside_a_peak(finder, load)
    if "load" not in sides and "load" not in finder.chosen:
        _no_load(finder)
    if "gos" not in sides and "gos" not in finder.chosen:
        _no_target(finder)
    _subtotals(finder)


def _offered_in_a_plan(finder: Finder, load: Column) -> None:
    if is_own_plan(finder) and load.heading == "load" and "offered_load" in finder.table.headings:
        finder.reading.doubt(
            'this plan was sized for its "offered_load", and "load" is only what was measured. '
            "Give the --installed, --measured-blocking or --growth that it was made with."
        )


def _mean_beside_a_peak(finder: Finder, load: Column) -> None:
    heading = headings.split(load.heading)
    is_timed = "start" in finder.reading.columns or headings.closeness(load.heading, "busy_hour")
    if is_timed or not heading.has(["avg", "average", "mean"]):
        return
    for index in _numbers(finder, finder.free):
        other = headings.split(finder.table.headings[index])
        if other.has(["max", "maximum", "peak"]) and set(other.words) & set(heading.words):
            finder.reading.doubt(
                f"{load.label} is taken as the busy hour's load. If it is a mean over a longer time, that "
                f"undersizes: compare {finder.table.column(index)}"
            )
            return


def _no_load(finder: Finder) -> None:
    for index in _numbers(finder, finder.free):
        text = finder.table.headings[index]
        is_for_each = headings.is_in_erlangs(text) and headings.split(text).has(["per"])
        if not (is_for_each or headings.closeness(text, "usage")):
            continue
        column = finder.column("", [index], "")
        if is_for_each:
            remedy = column.as_role("per_subscriber")
            finder.reading.doubt(
                f"no column is read as the load. If {column.label} is the load of each, add {remedy}, "
                "and name their count with --column subscribers=HEADING"
            )
        else:
            remedy = column.as_role("load")
            finder.reading.doubt(f"no column is read as the load. If {column.label} is, add {remedy}", remedy)


def _no_target(finder: Finder) -> None:
    for index in _numbers(finder, finder.free):
        if headings.split(finder.table.headings[index]).words == ("blocking",):
            remedy = finder.column("", [index], "").as_role("gos")
            finder.reading.doubt(
                f"{finder.table.column(index)} is taken as a measurement. If it is the target, add {remedy}",
                remedy,
            )


def _subtotals(finder: Finder) -> None:
    """The first rows end before any footer does, unless the table is short."""
    for label in finder.reading.labels:
        cells = finder.shape(label.position).every[:-1]
        totals = [cell for cell in cells if _SUBTOTAL.search(cell)]
        if 0 < len(totals) <= len(cells) / 2:
            remedy = Setting("--where", f"{label.spelling}!=*total*")
            finder.reading.doubt(
                f'"{totals[0][:40]}" is sized as a group. If such rows add up the others, add {remedy}',
                remedy,
            )
            return
