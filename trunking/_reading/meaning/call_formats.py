"""The call records that switches write without a header, known by where their start and duration stand."""

from collections.abc import Sequence
from typing import NamedTuple

from trunking._quantities import units
from trunking._reading.containers import layout
from trunking._reading.values import timestamps

_ASTERISK_CALL = "channel dstchannel lastapp lastdata start answer end duration billsec disposition amaflags"


class Format(NamedTuple):
    title: str
    widths: range
    names: list[str]

    def fits(self, row: layout.Row) -> bool:
        if len(row) not in self.widths:
            return False
        start, duration = (row[self.names.index(name)] for name in ("start", "duration"))
        return timestamps.looks_like_one(start) and bool(units.readings(duration.strip()))


ASTERISK = Format(
    "Asterisk",
    range(16, 23),
    f"accountcode src dst dcontext clid {_ASTERISK_CALL} uniqueid userfield".split(),
)
FORMATS = [
    ASTERISK,
    Format(
        "Asterisk cdr_custom",
        range(13, 40),
        f"clid src dst dcontext {_ASTERISK_CALL} accountcode uniqueid userfield".split(),
    ),
    Format(
        "FreeSWITCH",
        range(13, 17),
        "caller_id_name caller_id_number destination_number context start answer end duration billsec "  # noqa: SIM905
        "hangup_cause uuid bleg_uuid accountcode read_codec write_codec".split(),
    ),
]


def recognise(rows: Sequence[layout.Row]) -> Format | None:
    some = rows[:20]
    return next((form for form in FORMATS if 2 * sum(map(form.fits, some)) >= len(some) > 0), None)


def headings(form: Format, rows: Sequence[layout.Row]) -> list[str]:
    width = max(len(row) for row in rows if len(row) in form.widths)
    names = [*form.names, *(f"column {n + 1}" for n in range(len(form.names), width))][:width]
    # Asterisk's newer columns come last: peeraccount, linkedid and sequence.
    if form is ASTERISK and width >= 19:
        ends = [(row[-2], row[-1]) for row in rows if len(row) == width]
        if all("." in linked and number.isdecimal() for linked, number in ends):
            names[-3:] = "peeraccount", "linkedid", "sequence"
    return names
