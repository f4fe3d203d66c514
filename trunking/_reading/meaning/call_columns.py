"""The columns of call records: a vendor's, or those of any other log by their headings."""

from dataclasses import replace

from trunking._quantities import units
from trunking._reading.formats import vendors
from trunking._reading.meaning import time_guesses
from trunking._reading.meaning.finder import Finder, Kinds
from trunking._reading.reading import CALLS, Covered
from trunking._reading.values import time_cells

SIDES = ("channel", "dstchannel")
KINDS: Kinds = {"duration": units.DURATION, "linkedid": None, "channel": None, "dstchannel": None}
# Roles that serve the counting, and that are not worth a line in the account of a file.
_UNSAID = ("uniqueid", "other_leg", "record", "channel_id", "dstchannel_id", "continued")


def take_vendors(finder: Finder, name: str | None) -> vendors.Format | None:
    """The file's format, if it has one, whose columns then take the roles that the user gave to no other."""
    table, reading, chosen = finder.table, finder.reading, finder.chosen
    form, names = _recognise(finder, vendors.named(name) if name else None)
    if form and form.is_event_log and not chosen.get("start"):
        raise ValueError(
            f"{table.name} is an event log ({form.title}), in which a row is an event and not a call. "
            "Use the switch's call records, such as Master.csv, instead"
        )
    if not form or form.is_event_log:
        return None
    reading.kind, reading.vendor = CALLS, form.title
    references = dict(form.columns)
    for role, other in (("duration", "end"), ("end", "duration")):
        if chosen.get(role):
            references.pop(other, None)
    for role in dict.fromkeys([*references, *chosen]):
        if role in chosen:
            finder.take(role, finder.find(role))
        elif places := vendors.places(references[role], names):
            evidence = f"the layout of {form.title}"
            column = finder.column(role if role in finder.stated else "", places, evidence)
            if role == "duration" and role not in finder.stated:
                column = replace(column, kind=units.DURATION, unit=units.DURATION.units[form.duration_unit])
            if role in _UNSAID or (role == "linkedid" and not finder.shape(places[0]).cells):
                reading.witnesses[role] = column
            else:
                finder.take(role, column)
    reading.fields = names
    return form


def _recognise(finder: Finder, only: vendors.Format | None) -> tuple[vendors.Format | None, list[str]]:
    """A format, and the names by which it knows the columns."""
    table = finder.table
    rows = [row for row in table.sample if any(row)]
    if not table.header.is_absent:
        form = only or vendors.by_headings(tuple(table.headings))
        if form and (form is not only or vendors.places(form.columns["start"], table.headings)):
            return form, table.headings
    found = vendors.by_fields(rows, only)
    if found and (table.header.is_absent or only or found[0].fits_any_header):
        return found[0], table.headings if table.header.is_absent else found[1]
    if only:
        raise ValueError(
            f"{table.name} does not have the headings or the fields of {only.title}. "
            "Leave out --format, and name the columns with --column"
        )
    return None, table.headings


def take(finder: Finder) -> None:
    """A duration may leave out ringing, so an end with a date is better. An end with none may be days off."""
    reading, columns, chosen = finder.reading, finder.reading.columns, finder.chosen
    reading.kind = CALLS
    columns.pop("interval", None)
    if not chosen.get("end") or chosen.get("duration"):
        finder.take(
            "duration", finder.find("duration", needed="end" not in columns or "start" not in columns)
        )
    if {"start", "duration", "end"} <= columns.keys() and not chosen.get("end"):
        is_time_of_day = finder.shape(columns["end"].position).mostly(time_cells.is_time_of_day)
        if chosen.get("duration") or is_time_of_day:
            del columns["end"]
            columns.pop("end_date", None)
    for role in ("linkedid", *SIDES):
        finder.take(role, finder.find(role, needed=False))
    if unique := finder.matches("uniqueid"):
        reading.witnesses["uniqueid"] = finder.column("", unique[:1], "its heading")
    if "duration" in columns and "end" not in columns and not chosen.get("duration"):
        waits = [
            index for index in time_guesses.call_parts(finder) if index in finder.matches("before_answer")
        ]
        if waits:
            reading.witnesses["before_answer"] = finder.column("duration", waits, "its heading")


def settle(finder: Finder, form: vendors.Format) -> None:
    reading, columns = finder.reading, finder.reading.columns
    if "start" not in columns and {"end", "duration"} <= columns.keys():
        columns["start"], reading.stamps_are_ends = columns.pop("end"), True
        reading.note(f"Each call starts its duration before the time in {columns['start'].label}.")
    if "start" not in columns:
        if not reading.lacks:
            reading.lack("has no heading that says when each call starts", *time_guesses.start(finder))
        return
    start = finder.shape(columns["start"].position)
    if start.mostly(time_cells.is_time_of_day) and "date" not in columns:
        reading.lack("has times of day but no date: add --column date=HEADING", *time_guesses.date(finder))
    elif start.mostly(time_cells.is_date_alone) and not start.mostly(lambda cell: ":" in cell):
        reading.lack("has dates but no time of day: add --column time=HEADING")
    if not (columns.keys() & {"duration", "end"} or form.is_paired):
        reading.lack(
            "has no heading that gives a call's length",
            *time_guesses.length(finder, columns["start"].position),
        )
    is_one_column = len(columns["start"].positions) == 1
    if (
        start.cells
        and all(map(time_cells.is_hour_alone, start.cells))
        and is_one_column
        and "end" not in columns
    ):
        reading.period = Covered(60, "starts that give only the hour")
    if form.caveat:
        reading.doubt(f"{form.caveat}.")
