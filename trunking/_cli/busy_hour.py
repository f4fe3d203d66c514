"""The busy-hour command."""

from typing import Annotated, Any

import typer

from trunking import _models, jobs
from trunking._cli import options, terminal
from trunking._cli.console import Console
from trunking._quantities import catalogue
from trunking._sizing import traffic


def _choice(metavar: str, text: str, *names: str) -> object:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel="Choosing calls and days")


@options.takes(catalogue.QUANTITIES.keys() - traffic.UNMEASURED, files=True)
def busy_hour(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Interval counters or call records.")],
    by: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="The column that names each group.")
    ] = None,
    method: Annotated[str, typer.Option(metavar="NAME", help="tcbh, adph or peak.")] = "tcbh",
    replay: Annotated[
        int | None, typer.Option(metavar="N", help="Count the calls that N trunks would lose.")
    ] = None,
    trunk: Annotated[
        str | None, _choice("PATTERN", 'Calls with this channel on either side: "SIP/a*".')
    ] = None,
    days: Annotated[str | None, _choice("DAYS", "Such as mon-fri or sat,sun.")] = None,
    first: Annotated[str | None, _choice("DATE", "The first day, like 2026-03-16.", "--from")] = None,
    last: Annotated[str | None, _choice("DATE", "The last day.", "--to")] = None,
    timezone: Annotated[
        str | None, _choice("ZONE", "Such as Europe/Berlin. Epoch times are UTC without it.")
    ] = None,
    date_order: Annotated[
        str | None, _choice("ORDER", "dmy, mdy or ymd, if the dates do not settle it.")
    ] = None,
    interval: Annotated[
        int | None, _choice("MINUTES", "The counters' interval, if it cannot be inferred.")
    ] = None,
    model: options.Model = _models.DEFAULT,
    output: options.Output = None,
    no_escape: options.NoEscape = False,
    **given: Any,
) -> None:
    """The design load in counters or call records.

    With --gos, it goes on to the trunks.

    Example: trunking busy-hour Master.csv --trunk "PJSIP/carrier*" --gos 1% -o plan.xlsx
    """
    given["population"] = given.pop("sources")
    with Console(output) as console:
        found = jobs.busy_hour(
            files,
            console,
            by=by or (),
            method=method,
            trunk=trunk,
            days=days,
            first_day=first,
            last_day=last,
            timezone=timezone,
            date_order=date_order,
            interval=interval,
            replay=replay,
            model=model,
            escape=not no_escape,
            notify=terminal.note,
            **given,
        )
    if found.rejected or any(row.get("error") for row in found.rows):
        raise typer.Exit(1)


COMMANDS = (busy_hour,)
