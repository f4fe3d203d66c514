"""What a plan has to say: each group's order with its reasons, and what its charts are drawn from."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from trunking._measuring.hours import Grid
from trunking._models import Model
from trunking._quantities import equipment
from trunking._quantities.catalogue import Given
from trunking._reading.evidence import headings
from trunking._reading.reading import Reading
from trunking._sizing import question
from trunking._sizing.outlook import Outlook

Point = tuple[dt.date, float]
PICTURES = 6  # of the first groups
_MOST_POINTS = 1000


class Trace(NamedTuple):
    """A group's traffic over time. Where there are many periods, each value is the highest of a few."""

    name: str
    starts: list[dt.datetime]
    lines: dict[str, list[float]]


def traces(rows: pl.DataFrame, names: Sequence[str]) -> list[Trace]:
    """Of the first groups in a timeline."""
    titles = {
        "load": "Load, erlangs",
        "busy_load": "Highest hour, erlangs",
        "peak_calls": "Most calls at once",
    }
    shown = ["load", *[name for name in ("peak_calls", "busy_load") if name in rows.columns][:1]]
    found = []
    for group, name in enumerate(names[:PICTURES]):
        own = rows.filter(pl.col("group") == group)
        if len(own):
            some = own.group_by(pl.int_range(pl.len()) // -(-len(own) // _MOST_POINTS), maintain_order=True)
            own = some.agg(pl.first("start"), pl.max(*shown).fill_null(0))
            found.append(
                Trace(name, own["start"].to_list(), {titles[key]: own[key].to_list() for key in shown})
            )
    return found


class Picture(NamedTuple):
    """Loads are in erlangs, as offered and with any growth, but for the mean day, which is as measured."""

    name: str
    hour: str  # which of each day's is shown
    days: list[Point]
    worst: tuple[dt.date, dt.date] | None  # if the record is longer than that
    levels: dict[str, float]  # the most steady load that the servers in place, and those ordered, can take
    trend: list[Point]
    grid: Grid
    mean_day: list[float]
    busy_slot: int
    costs: list[tuple[float, float]]  # of a month, by the channels rented
    servers: float | None  # in place
    trace: Trace | None = None


@dataclass
class Advice:
    """``rows`` has the result columns, a "name", and for a history the details that ``order_text`` reads."""

    rows: pl.DataFrame
    noun: str
    model: Model
    options: Given
    outlook: Outlook
    is_history: bool = False
    has_calendar: bool = False
    has_own_targets: bool = False  # in a list's columns
    pooled: int | None = None  # the servers that all the groups would need as one
    pictures: Sequence[Picture] = field(default_factory=list)


def most_urgent_first(rows: pl.DataFrame) -> pl.DataFrame:
    """The shortest, then those that run out first, those that could not be sized, and the rest."""
    keys = (
        [pl.col("spare_servers").fill_null(0).clip(upper_bound=0)] if "spare_servers" in rows.columns else []
    )
    keys += [pl.col("runs_out")] if "runs_out" in rows.columns else []
    return rows.sort([*keys, pl.col("error").is_null()], nulls_last=True, maintain_order=True)


def noun(model: Model, options: Given, reading: Reading | None = None) -> str:
    """What the trade calls these servers."""
    columns = [*reading.columns.values(), *reading.witnesses.values()] if reading else []
    is_radio = (
        options.get("span") == equipment.TRX
        or options.keys() & question.rivals("half_rate")
        or any(headings.split(c.heading).has(["tch", "tchs", "timeslot", "timeslots"]) for c in columns)
    )
    return "agent" if model.has_queue else "timeslot" if is_radio else "trunk"
