"""Options that several commands share, so that each means the same everywhere."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated

import typer

from trunking import _models
from trunking._quantities import catalogue, units
from trunking._reading.file_options import FileOptions

Command = Callable[..., None]

Model = Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(_models.MODELS)}.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, at full precision.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write a .xlsx or .csv file.")
]
_FILES = "Reading and writing files"
NoEscape = Annotated[
    bool,
    typer.Option(
        "--no-escape", help="In a .csv file, put no apostrophe before text like =1+1.", rich_help_panel=_FILES
    ),
]

_METAVARS = [
    (units.LOAD, "LOAD"),
    (units.DURATION, "TIME"),
    (units.PERIOD, "PERIOD"),
    (units.SHARE, "SHARE"),
    (units.GRADE, "SHARE"),
    (units.NAME, "NAME"),
]


def about(*topics: str) -> list[str]:
    return [name for name, quantity in catalogue.QUANTITIES.items() if quantity.topic in topics]


def takes(names: Iterable[str], *, files: bool = False, **own_help: str) -> Callable[[Command], Command]:
    """Give a command an option for each named quantity. They reach it as text, in its ``**given``.

    With ``files``, so do the options for reading files, as the keywords of ``jobs``.
    """

    def decorate(command: Command) -> Command:
        own = [p for p in inspect.signature(command).parameters.values() if p.kind is not p.VAR_KEYWORD]
        wanted = set(names)
        added = [_parameter(name, own_help.get(name)) for name in catalogue.QUANTITIES if name in wanted]
        parameters = added + [p.replace(kind=p.KEYWORD_ONLY) for p in own]
        if files:
            parameters += map(_file_option, dataclasses.fields(FileOptions))
            command = _with_pairs(command)
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {p.name: p.annotation for p in parameters}
        return command

    return decorate


def _parameter(name: str, own_help: str | None) -> inspect.Parameter:
    quantity = catalogue.QUANTITIES[name]
    spellings = ["--servers", "--trunks"] if name == "servers" else [catalogue.option(name)]
    metavar = "LIST" if own_help else next((text for kind, text in _METAVARS if kind is quantity.kind), "N")
    is_flag = quantity.kind is units.FLAG
    option = typer.Option(
        False if is_flag else None,
        *spellings,
        metavar=None if is_flag else metavar,
        help=own_help or quantity.help,
        rich_help_panel=quantity.topic or None,
    )
    annotation = bool if is_flag else str | None
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option, annotation=annotation)


def _file_option(field: "dataclasses.Field[object]") -> inspect.Parameter:
    spelling = field.metadata["spelling"]
    is_repeatable = field.default_factory is dict or field.default == ()
    option = typer.Option(
        None,
        spelling.option,
        metavar=spelling.value,
        help=spelling.help,
        rich_help_panel=_FILES,
    )
    annotation = list[str] | None if is_repeatable else field.type
    return inspect.Parameter(
        field.name, inspect.Parameter.KEYWORD_ONLY, default=option, annotation=annotation
    )


def _with_pairs(command: Command) -> Command:
    """Turn each list of NAME=VALUE among the file options into a dictionary."""

    @functools.wraps(command)
    def run(**arguments: object) -> None:
        for field in dataclasses.fields(FileOptions):
            if field.default_factory is dict and isinstance(settings := arguments[field.name], list):
                arguments[field.name] = _pairs(field.metadata["spelling"].option, settings)
        command(**arguments)

    return run


def _pairs(option: str, settings: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals:
            example = "load=ccs" if option == "--unit" else '"load=Total traffic"'
            raise ValueError(f'{option} "{setting}" needs a quantity and an = sign, like {option} {example}')
        if found.setdefault(name, value) != value:
            raise ValueError(f"{option} gives {name} twice. Keep one")
    return found
