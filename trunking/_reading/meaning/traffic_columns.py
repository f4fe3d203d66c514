"""What kind of file this is, and which of its columns the busy hour needs."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from trunking._quantities import units
from trunking._reading.containers import layout
from trunking._reading.containers.text_table import Table
from trunking._reading.file_options import FileOptions
from trunking._reading.meaning import call_formats
from trunking._reading.meaning.finder import Finder, listing, locate
from trunking._reading.reading import CALLS, COUNTERS, Column, Reading
from trunking._reading.values import timestamps

KINDS: dict[str, units.Kind | None] = {
    **dict.fromkeys(("start", "date", "time", "end", "end_date", "linkedid", "channel", "dstchannel")),
    "duration": units.DURATION,
    "load": units.LOAD,
    "carried": units.LOAD,
    "calls": units.COUNT,
    "hold": units.DURATION,
}
# The score of a row that names a time and one thing more.
_HEADER_SCORE = 4


# Units that say whether a counter is a rate or counts only its own interval, with the file's unit for each.
PER_INTERVAL = {("load", "ccs/interval"): "ccs", ("load", "min/interval"): "min/h"}
HOURLY_CALLS = ("calls", "per-hour")


class Needs(NamedTuple):
    """What the options ask of a file: a channel, or carried rather than offered load; and if they give a hold."""

    trunk: bool
    carried: bool
    has_hold: bool


def finder(options: FileOptions) -> Finder:
    stated = [(name.lower(), unit.lower()) for name, unit in options.units.items()]
    in_cells = {pair[0]: PER_INTERVAL.get(pair, pair[1]) for pair in stated if pair != HOURLY_CALLS}
    return Finder(KINDS, options.columns, in_cells)


def expectation(finder: Finder) -> layout.Expectation:
    def headerless(rows: Sequence[layout.Row]) -> list[str] | None:
        undated = (row for row in rows[:10] if not any(map(timestamps.looks_like_one, row)))
        if any(finder.score(row) >= _HEADER_SCORE for row in undated):
            return None
        if form := call_formats.recognise(rows):
            return call_formats.headings(form, rows)
        # Any other log has no header if its columns were given by number and its first row is dated.
        if (
            finder.chosen
            and all(map(str.isdecimal, finder.chosen.values()))
            and any(map(timestamps.looks_like_one, rows[0]))
        ):
            return [f"column {n + 1}" for n in range(len(rows[0]))]
        return None

    return layout.Expectation(finder.score, headerless)


def _sample(table: Table, column: Column) -> list[str]:
    return layout.filled([row[column.position] for row in table.sample[:30] if len(row) > column.position])


def _mostly(test: Callable[[str], bool], table: Table, column: Column | None) -> bool:
    cells = _sample(table, column) if column else []
    return 2 * sum(map(test, cells)) > len(cells)


def interpret(table: Table, finder: Finder, by: Sequence[str], needs: Needs) -> Reading:
    """Its columns hold "start" or "end", and "date" if those are only times of day."""
    everywhere, chosen = list(range(len(table.headings))), finder.chosen

    def find(*names: str) -> Column | None:
        ordered = sorted(names, key=lambda name: not chosen.get(name))
        return next(filter(None, (finder.find(table, name, everywhere) for name in ordered)), None)

    found = _start(table, find)
    counting = not (chosen.get("duration") or table.header.is_absent) or "load" in chosen
    loads = ("carried", "load") if needs.carried else ("load", "carried")
    load = find(*loads) if counting and not chosen.get("calls") else None
    calls = find("calls") if not load and (counting or chosen.get("calls")) else None
    if load:
        kind, found["load"] = COUNTERS, load
    elif calls and (needs.has_hold or find("hold")):
        kind, found["calls"], found["hold"] = COUNTERS, calls, find("hold")
    elif calls and (chosen.get("calls") or not find("duration")):
        raise ValueError(
            f"{table.name} counts calls, but has no holding time. Add --hold, or --column hold=HEADING"
        )
    else:
        kind = CALLS
        found |= _length(table, chosen, found["start"], find("duration"), find("end"))
        found |= {
            name: find(name) for name in ("linkedid", *(("channel", "dstchannel") if needs.trunk else ()))
        }
    if kind == COUNTERS and not found["start"]:
        found["end"] = find("end")
    if _mostly(timestamps.is_time_of_day, table, found.get("end")):
        found["end_date"] = find("end_date")
    used = {name: column for name, column in found.items() if column}
    _check(table, kind, used, needs.trunk)
    _note_legs(table, kind, used)
    form = call_formats.recognise(table.sample) if table.header.is_absent else None
    reading = table.reading()
    reading.kind, reading.vendor, reading.columns = kind, form.title if form else "", used
    reading.by = [locate(table, name) for name in by]
    return reading


def _start(table: Table, find: Callable[..., Column | None]) -> dict[str, Column | None]:
    """A whole timestamp, or a date and a time of day. The cells say which, whatever the columns are called."""
    start, date = find("start", "time"), find("date")
    if _mostly(timestamps.is_date_alone, table, start) and _mostly(
        timestamps.is_time_of_day, table, find("time")
    ):
        start, date = find("time"), start
    elif (
        _mostly(timestamps.is_time_of_day, table, start)
        and date
        and not _mostly(timestamps.is_date_alone, table, date)
    ):
        start = date
    return {
        "start": start or (None if _mostly(timestamps.is_date_alone, table, date) and find("end") else date),
        "date": date,
    }


def _length(
    table: Table, chosen: Mapping[str, str], start: Column | None, duration: Column | None, end: Column | None
) -> dict[str, Column | None]:
    """A duration may leave out ringing, as Cisco's does. An end may have lost its seconds in Excel, or have no date."""
    if start and duration and end:
        cells = _sample(table, start)
        precise = not table.header.is_absent and (not cells or any(map(timestamps.has_seconds, cells)))
        is_whole = precise and not _mostly(timestamps.is_time_of_day, table, end)
        return (
            {"end": end}
            if not chosen.get("duration") and (is_whole or chosen.get("end"))
            else {"duration": duration}
        )
    return {"duration": duration, "end": end}


def _note_legs(table: Table, kind: str, found: Mapping[str, Column]) -> None:
    if kind == CALLS and "linkedid" not in found and "uniqueid" in table.headings:
        ids = layout.filled(
            [row[i] for row in table.sample for i in [table.headings.index("uniqueid")] if len(row) > i]
        )
        if len(set(ids)) < len(ids):
            table.notes.append(
                f"Warning: some rows of {table.name} share a uniqueid, as a ring group's legs do, and each counts "
                "as a call. To join them, add --column linkedid=uniqueid"
            )


def _check(table: Table, kind: str, found: dict[str, Column], trunk: bool) -> None:
    times = [found[name] for name in ("start", "end") if name in found]
    lacking = None
    if not times or (kind == CALLS and "start" not in found):
        lacking = "no timestamp: add --column start=HEADING"
    elif kind == CALLS and not found.keys() & {"duration", "end"}:
        lacking = (
            "neither a load nor a call's length: add --column load=HEADING, or the same for duration or end"
        )
    elif "date" not in found and _mostly(timestamps.is_time_of_day, table, times[0]):
        lacking = "times of day but no date: add --column date=HEADING"
    elif trunk and not found.keys() & {"channel", "dstchannel"}:
        lacking = (
            "no channel for --trunk to match: use --by, or for call records add --column channel=HEADING"
        )
    if lacking:
        raise ValueError(f"{table.name} has {lacking}.\n{listing(table)}")
    if not _mostly(timestamps.is_time_of_day, table, times[0]):
        found.pop("date", None)
    if "linkedid" in found and any(
        re.fullmatch(r"\d[.,]\d+E\+\d+", cell) for cell in _sample(table, found["linkedid"])
    ):
        raise ValueError(
            f"{table.name}: a spreadsheet has rounded the linkedid column, so legs cannot be joined into calls. "
            "Use the original export, or add --column linkedid= to count each row as a call"
        )
