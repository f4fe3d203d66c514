"""The history command."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from trunking import jobs
from trunking._cli import busy_hour, options, terminal
from trunking._cli.console import Console
from trunking._quantities import figures

if TYPE_CHECKING:
    from trunking._writing.advice import Trace
    from trunking._writing.report import Report

_COLUMNS, _ROWS = 66, 6


class _Charted(Console):
    has_rejects = False

    def deliver(self, report: "Report") -> None:
        super().deliver(report)
        self.has_rejects = report.rejected > 0
        for trace in report.traces if sys.stdout.isatty() else ():
            _print_chart(trace)


def _print_chart(trace: "Trace") -> None:
    """Each column is the highest of its periods."""
    title, values = list(trace.lines.items())[-1]
    size = -(-len(values) // _COLUMNS)
    columns = [max(values[start : start + size]) for start in range(0, len(values), size)]
    columns = [value for value in columns for _ in range(max(_COLUMNS // 2 // len(columns), 1))]
    top = max(columns) or 1
    print("\n" + terminal.inert(f"{trace.name}: {title.lower()}" if trace.name else title))
    for row in range(_ROWS, 0, -1):
        heights = (_ROWS * value / top - row + 1 for value in columns)
        marks = "".join(
            "#" if height >= 0.75 else "." if height > (0.25 if row > 1 else 0) else " " for height in heights
        )
        print(f"{figures.number(top, 4) if row == _ROWS else '':>9} |{marks}".rstrip())
    print(f"{0:>9} +{'-' * len(columns)}\n{'':>11}{trace.starts[0]:%Y-%m-%d} to {trace.starts[-1]:%Y-%m-%d}")


@options.takes(["hold", "interval", "busy_share"], files=True)
def history(
    files: busy_hour.Files,
    every: Annotated[str, typer.Option(metavar="PERIOD", help="15min, hour, day, week or month.")] = "hour",
    by: busy_hour.By = None,
    trunk: busy_hour.Trunk = None,
    days: busy_hour.Days = None,
    first_day: busy_hour.FirstDay = None,
    last_day: busy_hour.LastDay = None,
    exclude: busy_hour.Exclude = None,
    timezone: busy_hour.Timezone = None,
    output: options.Output = None,
    no_escape: options.NoEscape = False,
    **given: Any,
) -> None:
    """The traffic over time: its load, and the calls at once.

    Example: trunking history Master.csv --by trunk --every day
    """
    given |= busy_hour.keywords(locals(), "every")
    with _Charted(output) as console:
        jobs.history(files, console, escape=not no_escape, notify=terminal.note, **given)
    if console.has_rejects:
        raise typer.Exit(1)
