"""The options that override what is detected in a file. Each is declared here once, for every way in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


class Spelling(NamedTuple):
    """How a field is typed on the command line."""

    option: str
    value: str
    help: str


def _spelt(option: str, value: str, help_text: str) -> dict[str, Spelling]:
    return {"spelling": Spelling(option, value, help_text)}


@dataclass(frozen=True)
class FileOptions:
    """Each field is also a keyword of the jobs that read files."""

    columns: Mapping[str, str] = field(
        default_factory=dict,
        metadata=_spelt("--column", "NAME=HEADING", "The column that holds a quantity. NAME= reads none."),
    )
    units: Mapping[str, str] = field(
        default_factory=dict,
        metadata=_spelt("--unit", "NAME=UNIT", "What bare numbers mean: gos=% or load=ccs."),
    )
    sheet: str | None = field(
        default=None, metadata=_spelt("--sheet", "NAME", "A sheet, by name or number, or a database's table.")
    )
    encoding: str | None = field(
        default=None, metadata=_spelt("--encoding", "NAME", "Such as cp1252 or utf-16.")
    )
    delimiter: str | None = field(default=None, metadata=_spelt("--delimiter", "CHAR", 'Such as ";" or tab.'))
    decimal: str | None = field(
        default=None, metadata=_spelt("--decimal", "CHAR", 'The decimal mark: "." or ",".')
    )
    header_row: int | None = field(
        default=None, metadata=_spelt("--header-row", "N", "The line or row that holds the headings.")
    )
    where: Sequence[str] = field(
        default=(),
        metadata=_spelt(
            "--where", "COLUMN=PATTERN", "Keep the rows that match, with * and ?. != leaves them out."
        ),
    )
    date_order: str | None = field(
        default=None,
        metadata=_spelt("--date-order", "ORDER", "dmy, mdy or ymd, if the dates do not settle it."),
    )
    file_timezone: str | None = field(
        default=None,
        metadata=_spelt("--file-timezone", "ZONE", "The zone of times written without one, such as UTC."),
    )
    format: str | None = field(
        default=None,
        metadata=_spelt("--format", "NAME", "A vendor's call records, if they are not recognised."),
    )
    time_format: str | None = field(
        default=None,
        metadata=_spelt(
            "--time-format", "LAYOUT", "The times' layout in strptime's codes: \"%d %b %Y %Hh%M\"."
        ),
    )
    query: str | None = field(
        default=None,
        metadata=_spelt("--query", "SQL", "For a database: the rows to read, in place of a table."),
    )

    def __post_init__(self) -> None:
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise ValueError(f'--date-order must be one of dmy, mdy, ymd; got "{self.date_order}"')
        for condition in self.where:
            if "=" not in condition:
                raise ValueError(
                    f'--where "{condition}" needs a column and a pattern, like --where "Queue=Sales*"'
                )
        if self.decimal not in (None, ".", ","):
            raise ValueError(f'--decimal must be "." or ","; got "{self.decimal}"')
        if self.header_row is not None and self.header_row < 1:
            raise ValueError(f"--header-row counts from 1; got {self.header_row}")
