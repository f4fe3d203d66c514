"""The options that override what is detected in a file. Each is declared here once, for every way in."""

from collections.abc import Mapping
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
        default=None, metadata=_spelt("--sheet", "NAME", "The sheet of a workbook, by name or number.")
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

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f'--decimal must be "." or ","; got "{self.decimal}"')
        if self.header_row is not None and self.header_row < 1:
            raise ValueError(f"--header-row counts from 1; got {self.header_row}")
