"""The calculator command."""

from pathlib import Path
from typing import Annotated

import typer

from trunking._cli import terminal


def calculator(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The .xlsx file to write.")],
    functions: Annotated[
        bool, typer.Option("--functions", help="Named functions such as ERLANG_B_SERVERS, for Excel 365.")
    ] = False,
) -> None:
    """A workbook of live Erlang formulas, with no macros.

    Example: trunking calculator -o erlang.xlsx
    """
    from trunking._jobs import calculator as job

    job.save(output, functions=functions)
    terminal.note(
        f"Wrote {output}, for {'Excel 365' if functions else 'Excel 2016 or later, and LibreOffice'}."
    )
