"""The inspect job: read the files as batch or busy hour would, and size nothing."""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

from trunking import _models
from trunking._jobs import batch, busy_hour, suggestion
from trunking._measuring.choices import Choices
from trunking._quantities import catalogue
from trunking._quantities.catalogue import Given
from trunking._reading.containers import opening
from trunking._reading.containers.text_table import Progress, Table
from trunking._reading.file_options import FileOptions
from trunking._reading.groups.group_file import GroupFile
from trunking._reading.meaning import traffic_columns
from trunking._reading.meaning.group_columns import Wants
from trunking._reading.reading import CALLS, Reading, Refusal, Setting, Unsettled
from trunking._reading.tables import long_form

_TARGET = Setting("--gos", "1%")


@dataclass(frozen=True)
class Inspection:
    reading: Reading
    command: suggestion.Command  # the one to try


def run(
    sources: Sequence[opening.Source],
    choices: Choices,
    options: FileOptions,
    quantities: dict[str, object],
    progress: Progress = lambda stage, done: None,
) -> Inspection:
    given = catalogue.read_all(quantities)
    names = list(map(opening.as_typed, sources))
    with ExitStack() as stack:
        sources = [
            _spooled(stack) if isinstance(source, str) and source == "-" else source for source in sources
        ]
        reading, is_for_batch = _first_look(sources, choices, options, given, stack)
        try:
            if is_for_batch:
                with long_form.opened(sources[0], options) as table:
                    file = GroupFile(table, options, _wants(given))
                    reading = file.reading
                    _read_rows(file, progress)
            else:
                reading = busy_hour.measure(sources, choices, options, given, None, progress)[0].reading
        except Unsettled as refusal:
            reading = refusal.reading
        except Refusal as refusal:
            reading.lack(f"cannot be read as it is: {refusal}", *refusal.remedy)
    command = suggestion.of(
        "batch" if is_for_batch else "busy-hour", names, options, choices, quantities=quantities
    )
    likely = [remark for remark in reading.remarks if remark.is_likely]
    remedy = [setting for remark in (*reading.lacks, *likely) for setting in remark.remedy]
    return Inspection(reading, command.changed(remedy if is_for_batch else [*remedy, _TARGET]))


def _spooled(stack: ExitStack) -> str:
    """Standard input as a file, since it is opened more than once."""
    path = f"{stack.enter_context(tempfile.TemporaryDirectory())}/standard input"
    with open(path, "wb") as file:
        shutil.copyfileobj(sys.stdin.buffer, file)
    return path


def _first_look(
    sources: Sequence[opening.Source], choices: Choices, options: FileOptions, given: Given, stack: ExitStack
) -> tuple[Reading, bool]:
    """The first file as the busy hour would read it, and whether it is rather one for batch."""
    files = opening.expand(sources, stack)
    if not files:
        raise ValueError("give at least one file, or a folder that has some")
    batch_only = any(
        role.replace("-", "_") not in traffic_columns.KINDS for role in {*options.columns, *options.units}
    )
    hold, interval = (
        value if isinstance(value := given.get(name), float) else None for name in ("hold", "interval")
    )
    asked = traffic_columns.Asked(choices.by, choices.trunk, interval, hold)
    with long_form.opened(files[0], options) as table:
        if batch_only:
            return table.reading(), True
        try:
            reading = traffic_columns.interpret(table, options, asked)[0]
        except Refusal:
            return table.reading(), True
        if len(files) > 1 or choices != Choices() or options.format or options.file_timezone:
            return reading, False
        if reading.kind == CALLS and reading.lacks and _suits_batch(table, options, given):
            return reading, True  # a guess at calls gives way to headings that batch knows
    times = [reading.columns[role].position for role in ("date", "start", "end") if role in reading.columns]
    moments = {tuple(row[place] for place in times if place < len(row)) for row in reading.sample}
    is_daily_count = not reading.has_times and "load" not in reading.columns
    return reading, not times or (reading.kind != CALLS and (len(moments) < 2 or is_daily_count))


def _suits_batch(table: Table, options: FileOptions, given: Given) -> bool:
    try:
        return _lacks_only_a_target(GroupFile(table, options, _wants(given)).reading)
    except ValueError:
        return False


def _lacks_only_a_target(reading: Reading) -> bool:
    return all(lack.remedy == (_TARGET,) for lack in reading.lacks)


def _wants(given: Given) -> Wants:
    """Whichever model may be asked for."""
    return replace(batch.wants(_models.find(_models.DEFAULT), given), usable=catalogue.QUANTITIES)


def _read_rows(file: GroupFile, progress: Progress) -> None:
    """A missing target does not stop the rest from being looked at."""
    if not _lacks_only_a_target(file.reading):
        return
    file.survey(progress, lambda block, rows: None)
    for block in file.blocks(progress, "Reading"):
        file.groups(block)
    file.conclude()
