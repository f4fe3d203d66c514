"""The columns that only together make a figure: two directions, talk and wrap-up, minutes and seconds."""

import re

from trunking._quantities import units
from trunking._reading.containers.text_table import Table
from trunking._reading.evidence import headings
from trunking._reading.values import shapes

# The two directions, and the two rates of a GSM cell.
_HALVES = [
    ("in", "out"),
    ("inc", "out"),
    ("incoming", "outgoing"),
    ("inbound", "outbound"),
    ("ingress", "egress"),
    ("ic", "og"),
    ("i c", "o g"),
    ("terminating", "originating"),
    ("term", "orig"),
    ("entrante", "saliente"),
    ("entrantes", "salientes"),
    ("entrada", "salida"),
    ("entrada", "saida"),
    ("entrant", "sortant"),
    ("entrants", "sortants"),
    ("kommend", "gehend"),
    ("eingehend", "ausgehend"),
    ("fr", "hr"),
    ("full", "half"),
    ("tch f", "tch h"),
    ("tchf", "tchh"),
]
_TOTALS = ("total", "tot", "sum")


def _spaced(text: str) -> str:
    words, aside = headings.split(text)
    return f" {' '.join(words + aside)} "


def _are_figures(table: Table, index: int) -> bool:
    return shapes.Shape(table.sample, index).kind in (shapes.NUMBER, shapes.CLOCK)


def both_halves(table: Table, index: int, free: list[int]) -> list[int]:
    """The column, and any whose heading differs only in naming the other half."""
    own = _spaced(table.headings[index])
    swaps = [pair for pairs in _HALVES for pair in (pairs, pairs[::-1])]
    wanted = {own.replace(f" {one} ", f" {other} ") for one, other in swaps} - {own}
    others = [other for other in free if wanted and _spaced(table.headings[other]) in wanted]
    return sorted([index, *(other for other in others if _are_figures(table, other))])


def are_numbered_alike(table: Table, places: list[int]) -> bool:
    """As the series of several nodes are: "Active calls sbc1" and "Active calls sbc2"."""
    texts = [table.headings[index] for index in places]
    are_periods = headings.split(texts[0]).has(["day", "week", "month", "hour", "year", "d", "w", "h", "q"])
    return (
        not are_periods
        and len(set(texts)) == len(texts)
        and len({re.sub(r"(?<=\D)\d{1,2}$", "", text) for text in texts}) == 1
    )


def beside(table: Table, index: int, free: list[int], *words: str) -> list[int]:
    """The column, and those that these entries of the vocabulary name: totals with a total, means with a mean."""
    is_total = headings.split(table.headings[index]).has(_TOTALS)
    others = [
        other
        for other in free
        if any(headings.closeness(table.headings[other], word) for word in words)
        and headings.split(table.headings[other]).has(_TOTALS) == is_total
        and _are_figures(table, other)
    ]
    return [index, *(other for other in others if other != index)]


def minutes_and_seconds(table: Table, index: int, free: list[int]) -> list[int]:
    """The column, or both where one has a length's minutes and the other the seconds left over."""

    def unit(place: int) -> units.Unit:
        return headings.unit(table.headings[place], "", units.DURATION)

    def rest(place: int) -> tuple[str, ...]:
        return tuple(
            word for word in _spaced(table.headings[place]).split() if word not in units.DURATION.units
        )

    pair = {unit(place).label: place for place in [*free, index] if rest(place) == rest(index)}
    if pair.keys() != {"minutes", "seconds"}:
        return [index]
    minutes, seconds = (shapes.Shape(table.sample, pair[label]) for label in ("minutes", "seconds"))
    is_split = (
        minutes.is_whole and max(minutes.values, default=0) > 0 and max(seconds.values, default=60) < 60
    )
    is_rounded_up = set(minutes.values) == {1}  # billed minutes, beside calls that all happen to be short
    return sorted(pair.values()) if is_split and not is_rounded_up else [index]
