"""Which unnamed columns are probably the figures. A guess is only ever suggested, never acted on."""

from collections.abc import Callable, Iterable
from itertools import permutations
from statistics import median, pstdev

from trunking._quantities import units
from trunking._reading.evidence import headings
from trunking._reading.meaning import siblings
from trunking._reading.meaning.finder import Finder
from trunking._reading.reading import Setting
from trunking._reading.values import shapes

GUESSED = "a guess from its cells"
_SHOWN = 24
_USUAL_PERCENTS = {0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 1.5, 2, 2.5, 3, 5, 10}
_LIKE = {
    "load": "like a load",
    "calls": "like calls",
    "hold": "like a holding time",
    "servers": "like servers",
    "gos": "like a target",
    "start": "like a start",
    "date": "like the date",
    "end": "like an end",
    "duration": "like a call's length",
}


def suggest(finder: Finder, role: str, places: Iterable[int | None], unit: str = "") -> list[Setting]:
    """Give a role to these columns, if there are any, and return the options that would."""
    known = [index for index in places if index is not None]
    if not known:
        return []
    column = finder.column(
        role, _with_its_parts(finder, role, known[0]) if len(known) == 1 else known, GUESSED
    )
    finder.take(role, column)
    return [column.as_role(role), *([Setting("--unit", f"{role}={unit}")] if unit else [])]


def _with_its_parts(finder: Finder, role: str, index: int) -> list[int]:
    table, free, heading = finder.table, finder.free, finder.table.headings[index]
    if role == "calls" and headings.closeness(heading, "handled"):
        return siblings.beside(table, index, free, "names_unanswered")
    if role == "hold" and headings.hints_at(heading, "hold"):
        return siblings.beside(table, index, free, "after_answer", "names_wrap_up")
    if role == "duration":
        return siblings.minutes_and_seconds(table, index, free)
    return siblings.both_halves(table, index, free) if role in ("load", "calls") else [index]


def figures(finder: Finder, *kinds: str) -> list[int]:
    """The free columns that could be a measure of traffic."""
    others = {*finder.matches("other_figure"), *finder.matches("group"), *finder.matches("row_number")}

    def is_measure(index: int) -> bool:
        shape = finder.shape(index)
        is_numbering = shape.is_row_number and (index == 0 or len(shape.values) > 5)
        return (
            shape.kind in kinds
            and 0 < max(shape.values, default=0) < 1e6
            and not (shape.is_code or is_numbering)
        )

    return [index for index in finder.free if index not in others and is_measure(index)]


def best_of(
    finder: Finder, role: str, among: list[int], merit: Callable[[shapes.Shape], float]
) -> int | None:
    def rank(index: int) -> tuple[bool, float]:
        return headings.hints_at(finder.table.headings[index], role), merit(finder.shape(index))

    return max(among, key=rank, default=None)


def target(finder: Finder) -> list[Setting]:
    """A column of the few round shares that planners choose, which a measured blocking is not."""
    for index in finder.free:
        if any(units.GRADE.special(cell.lower()) for cell in finder.shape(index).cells):  # such as P.01
            return suggest(finder, "gos", [index])
    numbers = figures(finder, shapes.NUMBER)
    for index in figures(finder, shapes.PERCENT, shapes.NUMBER):
        shape, heading = finder.shape(index), finder.table.headings[index]
        if headings.split(heading).has(["gos", "measured", "actual"]) or numbers == [index]:
            continue
        values = {value for value in shape.values if value}
        if shape.kind == shapes.PERCENT and values <= _USUAL_PERCENTS:
            return suggest(finder, "gos", [index])
        if shape.kind == shapes.NUMBER and {round(100 * value, 6) for value in values} <= _USUAL_PERCENTS:
            return suggest(finder, "gos", [index])
        if shape.kind == shapes.NUMBER and values <= _USUAL_PERCENTS:
            return suggest(finder, "gos", [index], "%")
    return []


def hold(finder: Finder) -> list[Setting]:
    """A mean holding time changes little from row to row."""

    def is_plausible(index: int) -> bool:
        shape = finder.shape(index)
        is_hinted = headings.hints_at(finder.table.headings[index], "hold")
        return is_hinted or shape.is_duration or (45 <= shape.middle <= 1800 and shape.spread < 0.5)

    among = list(filter(is_plausible, figures(finder, shapes.NUMBER, shapes.CLOCK)))
    best = best_of(finder, "hold", among, lambda shape: shape.is_duration - shape.spread)
    return suggest(finder, "hold", [best])


def usage_or_hold(finder: Finder) -> list[Setting]:
    """For calls with no holding time: a usage, in the largest unit that makes them some minutes each, or a mean."""
    calls = finder.reading.columns.get("calls")
    for index in figures(finder, shapes.NUMBER) if calls else ():
        heading = finder.table.headings[index]
        if not (calls and (_says_load(heading) or headings.split(heading).has(["minutes"]))):
            continue
        each = finder.shape(index).middle / max(finder.shape(calls.position).middle, 1)
        stated = headings.usage_unit(heading, "")
        sizes = {"": stated.times} if stated else {"erl": 3600, "ccs": 100, "min": 60, "s": 1}
        for unit in (unit for unit, seconds in sizes.items() if 45 <= each * seconds <= 1800):
            return suggest(finder, "load", [index], unit)
    return hold(finder)


def _could_carry(servers: shapes.Shape, load: shapes.Shape, scale: float = 1) -> bool:
    pairs = [(m, a * scale) for m, a in zip(servers.by_row, load.by_row, strict=True) if m is not None and a]
    fitting = [0.6 * a <= m <= 1.3 * a + 4 * a**0.5 + 5 for m, a in pairs]
    is_counted = 2 * sum(m % 1 == 0 for m, _ in pairs) >= len(pairs) > 0 and not servers.is_duration
    return is_counted and sum(fitting) >= 0.75 * len(pairs) and sum(m - a for m, a in pairs) > 0


def _says_load(heading: str) -> bool:
    return bool(headings.closeness(heading, "usage")) or headings.split(heading).has(
        ["concurrent", "simultaneous"]
    )


def is_total_for(time: shapes.Shape, calls: shapes.Shape) -> bool:
    """A total time rises and falls with the calls, and is some minutes for each."""
    means = [
        seconds / count for seconds, count in zip(time.by_row, calls.by_row, strict=True) if seconds and count
    ]
    is_steady = len(means) > 2 and 45 <= median(means) <= 1800 and pstdev(means) < 0.15 * median(means)
    return is_steady and calls.is_whole and calls.spread > 0.2


def _calls_and_total(finder: Finder, numbers: list[int]) -> list[Setting]:
    for total, calls in permutations(numbers[:8], 2):
        if is_total_for(finder.shape(total), finder.shape(calls)):
            return suggest(finder, "calls", [calls]) + suggest(finder, "hold", [total], "s/interval")
    return []


def _could_be_traffic(finder: Finder, index: int) -> bool:
    is_capacity = index in finder.matches("servers") and finder.shape(index).spread == 0
    return not is_capacity and finder.foreign("load", index) in (
        None,
        "day",
        "daily",
        "week",
        "month",
        "year",
    )


def traffic(finder: Finder, *, has_hold: bool) -> list[Setting]:
    """A load, with the servers if they are beside it, or else calls and their holding time."""
    numbers = [index for index in figures(finder, shapes.NUMBER) if _could_be_traffic(finder, index)]
    if not has_hold and (remedy := _calls_and_total(finder, numbers)):
        return remedy
    named = [index for index in numbers if _says_load(finder.table.headings[index])]
    wholes = [index for index in numbers if finder.shape(index).is_whole]
    decimals = [index for index in numbers if index not in wholes and not finder.shape(index).is_duration]
    carried = [
        load
        for load in numbers
        if any(other != load and _could_carry(finder.shape(other), finder.shape(load)) for other in numbers)
    ]
    lengths = [i for i in figures(finder, shapes.NUMBER, shapes.CLOCK) if finder.shape(i).is_duration]
    if lengths:  # beside a holding time, a forecast's decimals are calls too
        wholes, carried = wholes or decimals, []
    if len(finder.table.sample) < 2:
        carried = []
    if not named and wholes and (has_hold or not (carried and set(carried) >= set(decimals))):
        is_hinted = [index for index in wholes if headings.hints_at(finder.table.headings[index], "calls")]
        length = [] if has_hold or len(numbers) + len(figures(finder, shapes.CLOCK)) < 2 else hold(finder)
        counts = [index for index in wholes if index not in finder.taken]
        if counts and (has_hold or length or is_hinted):
            return (
                suggest(finder, "calls", [best_of(finder, "calls", counts, lambda shape: shape.middle)])
                + length
            )
        if length:  # it is not the holding time of anything
            finder.taken.difference_update(finder.reading.columns.pop("hold").positions)
    if len(finder.table.sample) < 3:  # too few for whole numbers to mean anything
        decimals = sorted({*decimals, *wholes})
    among = named or [index for index in decimals if index in carried] or decimals or carried or wholes
    load = best_of(finder, "load", among, lambda shape: shape.middle)
    if load is None:
        return suggest(finder, "load", figures(finder, shapes.CLOCK)[:1])
    servers = finder.reading.columns.get("servers")
    is_ccs = servers and _could_carry(finder.shape(servers.position), finder.shape(load), 1 / 36)
    is_erlangs = servers and _could_carry(finder.shape(servers.position), finder.shape(load))
    return suggest(finder, "load", [load], "ccs" if is_ccs and not is_erlangs else "")


def servers(finder: Finder, load: int) -> list[Setting]:
    among = [i for i in figures(finder, shapes.NUMBER) if _could_carry(finder.shape(i), finder.shape(load))]
    return suggest(finder, "servers", among[:1])


def candidates(finder: Finder) -> list[str]:
    """A line for each column that is not text: its heading, a few cells, and what they look like."""
    table = finder.table
    roles = {index: role for role, column in finder.reading.columns.items() for index in column.positions}
    places = [i for i in sorted({*finder.free, *roles}) if finder.shape(i).kind != shapes.EMPTY]
    shown = sorted(
        sorted(places, key=lambda i: (i not in roles, finder.shape(i).kind == shapes.TEXT))[:_SHOWN]
    )
    rows = []
    for index in shown:
        shape, role = finder.shape(index), roles.get(index)
        look = "whole numbers" if shape.is_whole else shape.kind
        if role:
            is_guess = finder.reading.columns[role].evidence == GUESSED
            look += f", {_LIKE[role]}" if is_guess else f", read as the {role}"
        cells = ", ".join(units.quoted(cell)[1:-1][:20] for cell in list(dict.fromkeys(shape.cells))[:3])
        heading = table.headings[index]
        is_named = heading.strip() and table.headings.count(heading) == 1 and not table.header.is_numbered
        rows.append((units.quoted(heading) if is_named else f"column {index + 1}", cells, look))
    widths = [max((len(row[side]) for row in rows), default=0) for side in (0, 1)]
    lines = [f"  {name:<{widths[0]}}  {cells:<{widths[1]}}  {look}" for name, cells, look in rows]
    return lines + ([f"  ... and {len(places) - _SHOWN} more columns"] if len(places) > _SHOWN else [])
