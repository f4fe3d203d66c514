"""The web command."""

from typing import Annotated

import typer

from trunking._cli import terminal

# Always the same, so that bookmarks keep working.
USUAL_PORT = 8917


def web(
    port: Annotated[int, typer.Option(metavar="N", help="The port, or 0 for any that is free.")] = USUAL_PORT,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """A page in your browser for questions, tables and files.

    It runs on this computer alone, and needs no network.

    Example: trunking web
    """
    from trunking._web import server  # Flask is slow to import

    server.serve(port, terminal.note, opens_browser=not no_browser)
