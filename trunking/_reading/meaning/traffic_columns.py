"""Whether a file holds counters or call records, and which of its columns the busy hour needs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from trunking._quantities import units
from trunking._reading.containers.text_table import Table
from trunking._reading.evidence import headings
from trunking._reading.file_options import FileOptions
from trunking._reading.formats import vendors
from trunking._reading.meaning import call_columns, doubts, guesses, load_columns, time_columns, time_guesses
from trunking._reading.meaning.finder import Finder, Kinds, locate
from trunking._reading.reading import CALLS, COUNTERS, SAMPLES, TRUNK, Covered, Reading, Refusal, Setting
from trunking._reading.tables import unpivot
from trunking._reading.values import shapes

_COUNTED: Kinds = {
    "load": units.LOAD,
    "carried": units.LOAD,
    "calls": units.COUNT,
    "daily_calls": units.COUNT,
    "daily_minutes": units.COUNT,
}
KINDS: Kinds = {
    **time_columns.KINDS,
    **call_columns.KINDS,
    **_COUNTED,
    "hold": units.DURATION,
    "handled": None,
}
_RIVALS = (
    "start",
    "date",
    "time",
    "end",
    "duration",
    "load",
    "carried",
    "calls",
    "hold",
    "channel",
    "dstchannel",
)


@dataclass(frozen=True)
class Asked:
    """What the options ask of a file, and what they give."""

    by: Sequence[str] = ()
    trunk: str | None = None
    interval: float | None = None
    hold: float | None = None
    wants_hold: bool = False  # for waiting times
    wants_carried: bool = False  # rather than offered load
    given: Collection[str] = ()  # every quantity that has an option


def interpret(table: Table, options: FileOptions, asked: Asked) -> tuple[Reading, vendors.Format]:
    finder = Finder(table, options, KINDS, _RIVALS)
    reading = finder.reading
    reading.by = [_by(table, name) for name in asked.by]
    is_counted = any(finder.chosen.get(name) for name in _COUNTED)
    form = None if is_counted else call_columns.take_vendors(finder, options.format)
    if not form:
        time_columns.find(finder, needed=True)
        _ask_for_a_start(finder)
        if _take_counters(finder, asked):
            _settle_counters(finder, asked)
        else:
            _take_or_guess_calls(finder, asked)
    form = form or vendors.formats()["other"]
    if form.is_skipped:
        return reading, form
    if reading.kind == CALLS:
        call_columns.settle(finder, form)
    if (asked.trunk is not None or TRUNK in reading.by) and not reading.columns.keys() & set(
        call_columns.SIDES
    ):
        option = "--by trunk" if asked.trunk is None else "--trunk"
        reading.lack(
            f"has no channel for {option}: use --by COLUMN, or for call records --column channel=HEADING, "
            "and --column dstchannel=HEADING for the side that was called"
        )
    finder.unused_options()
    if reading.lacks:
        reading.candidates = guesses.candidates(finder)
    return reading, form


def _by(table: Table, name: str) -> int:
    is_column = any(headings.key(heading) == "trunk" for heading in table.headings)
    return TRUNK if headings.key(name) == "trunk" and not is_column else locate(table, name)


def _ask_for_a_start(finder: Finder) -> None:
    reading, columns = finder.reading, finder.reading.columns
    if reading.has_times or ("start" in columns and not _has_unnamed_time(finder)):
        return
    date = columns.pop("start", None)
    remedy = time_guesses.start(finder)
    if not remedy and (finder.matches("load") or finder.matches("calls")):
        raise Refusal(
            f"{reading.name} has no times, so it has no busy hour to find: batch sizes each row. "
            "If it does have them, add --column start=HEADING",
            command="batch",
        )
    if "start" in columns and finder.shape(columns["start"].position).kind != shapes.STAMP:
        finder.take("date", date)
        remedy += [date.as_role("date")] if date else time_guesses.date(finder)
    reading.has_times = True
    reading.lack("has no heading that says when each row starts", *remedy)


def _has_unnamed_time(finder: Finder) -> bool:
    """Beside bare dates. A holding time may look like a time of day, but its heading says otherwise."""
    known = {
        index
        for word in ("hold", "total_hold", "usage", "duration", "other_figure")
        for index in finder.matches(word)
    }
    return "start" not in finder.chosen and any(
        finder.shape(index).kind in (shapes.CLOCK, shapes.STAMP) and finder.shape(index).middle != 0
        for index in finder.free
        if index not in known and not headings.hints_at(finder.table.headings[index], "hold")
    )


def _take_counters(finder: Finder, asked: Asked) -> bool:
    chosen = finder.chosen
    loads = ["carried", "load"] if asked.wants_carried else ["load", "carried"]
    if named := [name for name in (*loads, *_COUNTED) if chosen.get(name)]:
        return bool(finder.take("load" if named[0] in loads else named[0], finder.find(named[0])))
    if chosen.get("duration"):
        return False
    if any(finder.take("load", finder.find(name)) for name in loads):
        return True
    has_hold = (
        asked.hold is not None or chosen.get("hold") or finder.matches("hold") or finder.matches("total_hold")
    )
    is_log = bool(finder.matches("duration")) or _is_scattered(finder)
    if is_log and not (has_hold and finder.matches("calls")):
        return _take_samples(finder) if not finder.matches("duration") else False
    if has_hold and any(finder.take(name, finder.find(name)) for name in ("calls", "daily_calls")):
        return True
    if _take_samples(finder) or finder.take(
        "load", load_columns.usage(finder) or load_columns.total_as_load(finder)
    ):
        return True
    return any(finder.take(name, finder.find(name)) for name in ("calls", "daily_calls", "daily_minutes"))


def _take_samples(finder: Finder) -> bool:
    if finder.take("load", finder.find("active")):
        finder.reading.kind = SAMPLES
    return finder.reading.kind == SAMPLES


def _is_scattered(finder: Finder) -> bool:
    start = finder.reading.columns.get("start")
    return bool(
        start and (time_guesses.are_calls(finder, start.position) or time_guesses.repeat_with_lengths(finder))
    )


def _take_or_guess_calls(finder: Finder, asked: Asked) -> None:
    reading, columns = finder.reading, finder.reading.columns
    is_timed = finder.chosen.get("duration") or finder.chosen.get("end") or finder.matches("duration")
    if (
        is_timed
        or "start" not in columns
        or _is_scattered(finder)
        or ("end" in columns and not _is_even(finder))
    ):
        if not columns.keys() & {"start", "end"} and not is_timed:
            reading.lack(
                "has no heading that names a load or calls", *guesses.traffic(finder, has_hold=False)
            )
        else:
            call_columns.take(finder)
        return
    if finder.table.headings[-1] == unpivot.VALUE and _take_unpivoted(finder, asked):
        _settle_counters(finder, asked)
        return
    has_hold = asked.hold is not None or bool(load_columns.take_hold(finder))
    remedy = guesses.traffic(finder, has_hold=has_hold)
    if remedy or "end" not in columns:
        reading.lack("has rows in even steps, but no heading says what they count", *remedy)
        _settle_counters(finder, asked)
    else:
        call_columns.take(finder)


def _is_even(finder: Finder) -> bool:
    """Whether every row is as long as the rest, as an interval is and a call is not."""
    columns = finder.reading.columns
    return time_guesses.lasts_evenly(finder, columns["start"].position, columns["end"].position)


def _take_unpivoted(finder: Finder, asked: Asked) -> bool:
    """Its figures have no heading. With --hold they are calls, and with decimals and no --hold a load."""
    last = len(finder.table.headings) - 1
    is_whole = finder.shape(last).is_whole
    if asked.hold is None and is_whole:
        return False
    role = "load" if asked.hold is None else "calls"
    column = finder.take(role, finder.column(role, [last], "its cells, and whether --hold is given"))
    if column and not is_whole:
        remedy = column.as_role("calls" if role == "load" else "load")
        finder.reading.doubt(
            f"no heading says what the figures are, and they are taken as {'erlangs' if role == 'load' else role}. "
            f"Confirm it with {column.as_role(role)}, or give {remedy}",
            remedy,
        )
    return True


def _settle_counters(finder: Finder, asked: Asked) -> None:
    reading, columns = finder.reading, finder.reading.columns
    reading.kind = SAMPLES if reading.kind == SAMPLES else COUNTERS
    needs_hold = bool(columns.keys() & {"calls", "daily_calls"}) or asked.wants_hold
    if needs_hold and "hold" not in columns and not load_columns.take_hold(finder) and asked.hold is None:
        remedy = (guesses.hold if asked.wants_hold else guesses.usage_or_hold)(finder) or [
            Setting("--hold", "3min")
        ]
        reading.lack("has no holding time: add --hold, or --column hold=HEADING", *remedy)
    if "load" in columns:
        witnesses = {"hold": columns.get("hold") or finder.find("hold", needed=False)}
        witnesses["servers"] = finder.find("servers", needed=False)
        reading.witnesses = {role: column for role, column in witnesses.items() if column}
        if servers := reading.witnesses.get("servers"):
            reading.witnesses["servers"] = replace(servers, kind=units.COUNT)
    doubts.about_traffic(finder, wants_hold=asked.wants_hold)
    doubts.about_half_rate(finder, asked.given, takes_column=False)
    count = load_columns.counted(reading)
    reading.period = time_columns.period(finder, count, asked.interval) if count else None
    if columns.keys() & {"daily_calls", "daily_minutes"}:
        reading.period = Covered(60, "the busy share of the day")
    if not (reading.period and reading.period.evidence.startswith("column")):
        columns.pop("interval", None)
    reading.stamps_are_ends = "start" not in columns
    if "start" in columns and not (reading.period and reading.period.evidence == time_columns.START_AND_END):
        columns.pop("end", None)
        columns.pop("end_date", None)
    reading.labels = time_columns.labels(finder)
    if not reading.by and columns.keys() & {"start", "end"} and (remedy := time_guesses.groups(finder)):
        reading.lack("repeats its times, as a file of several groups does: name them with --by", *remedy)
