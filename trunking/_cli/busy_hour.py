"""The busy-hour and inspect commands."""

import dataclasses
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from trunking import _models, jobs
from trunking._cli import options, terminal
from trunking._cli.console import Console, Live
from trunking._measuring.choices import Choices
from trunking._quantities import catalogue
from trunking._sizing import traffic


def _choice(metavar: str, text: str, *names: str) -> object:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel="Choosing calls and days")


By = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN", help='The column that names each group, or "trunk".')
]
Trunk = Annotated[
    str | None, _choice("PATTERN", 'Count the channels on these trunks: "PJSIP/carrier*,IAX2/b".')
]


Method = Annotated[str, typer.Option(metavar="NAME", help="tcbh, adph or peak.")]
Replay = Annotated[int | None, typer.Option(metavar="N", help="Count the calls that N trunks would lose.")]
Days = Annotated[str | None, _choice("DAYS", "Such as mon-fri or sat,sun.")]
FirstDay = Annotated[str | None, _choice("DATE", "The first day, like 2026-03-16.", "--from")]
LastDay = Annotated[str | None, _choice("DATE", "The last day.", "--to")]
Exclude = Annotated[list[str] | None, _choice("DATE", "Leave out a day, or FIRST..LAST.")]
Timezone = Annotated[str | None, _choice("ZONE", "The zone of the answer, such as Europe/Berlin.")]
Files = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="Counters or call records: files, folders or zips.")
]


def keywords(arguments: Mapping[str, Any], *others: str) -> dict[str, Any]:
    """Those of a command's arguments that choose calls and days, and these others."""
    names = [*(field.name for field in dataclasses.fields(Choices)), *others]
    return {name: arguments[name] for name in names if arguments.get(name) is not None}


@options.takes(catalogue.QUANTITIES.keys() - traffic.UNMEASURED | {"interval", "busy_share"}, files=True)
def busy_hour(
    files: Files,
    by: By = None,
    method: Method = "tcbh",
    replay: Replay = None,
    trunk: Trunk = None,
    days: Days = None,
    first_day: FirstDay = None,
    last_day: LastDay = None,
    exclude: Exclude = None,
    timezone: Timezone = None,
    model: options.Model = _models.DEFAULT,
    output: options.Output = None,
    live: Live = False,
    no_escape: options.NoEscape = False,
    **given: Any,
) -> None:
    """The design load in counters or call records.

    With --gos, it goes on to the trunks.

    Example: trunking busy-hour Master.csv --trunk "PJSIP/carrier*" --gos 1% -o plan.xlsx
    """
    given |= keywords(locals())
    given["population"] = given.pop("sources")
    with Console(output) as console:
        found = jobs.busy_hour(
            files, console, model=model, escape=not no_escape, live=live, notify=terminal.note, **given
        )
    if found.rejected or any(row.get("error") for row in found.rows):
        raise typer.Exit(1)


@options.takes(["interval", "hold"], files=True)
def inspect(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Anything that batch or busy-hour reads.")
    ],
    by: By = None,
    trunk: Trunk = None,
    json: options.Json = False,
    **given: Any,
) -> None:
    """How a file would be read, and what it leaves open.

    Example: trunking inspect Master.csv
    """
    from trunking._writing.text import account

    found = jobs._inspection(files, by or (), trunk, given)
    if json:
        terminal.print_json(account.as_data(found.reading, str(found.command)))
        return
    for line in account.as_lines(found.reading, str(found.command)):
        print(terminal.inert(line))
