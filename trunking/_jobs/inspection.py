"""The inspect job: read the files as batch or busy hour would, and size nothing."""

import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

from trunking import _models
from trunking._jobs import batch, busy_hour, refusals, suggestion
from trunking._measuring.choices import Choices
from trunking._quantities import catalogue
from trunking._quantities.catalogue import Given
from trunking._reading.choosing import group_needs, record_needs
from trunking._reading.containers import opening
from trunking._reading.containers.text_table import Progress
from trunking._reading.evidence import candidates
from trunking._reading.file_options import FileOptions
from trunking._reading.groups.group_file import GroupFile
from trunking._reading.questions import Question, Remark, Setting
from trunking._reading.reading import CALLS, OtherJobError, Reading, UnsettledError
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
    model: str = _models.DEFAULT,
) -> Inspection:
    given = catalogue.read_all(quantities)
    names = list(map(opening.as_typed, sources))
    with ExitStack() as stack:
        sources = [kept(source, stack) for source in sources]
        is_for_batch = is_list(sources, choices, options, given, stack)
        try:
            if is_for_batch:
                with long_form.opened(sources[0], options) as table:
                    reading = read_rows(GroupFile(table, options, _wants(given, model)), progress)
            else:
                reading = busy_hour.measure(sources, choices, options, given, None, progress)[1].reading
        except UnsettledError as refusal:
            reading = refusals.checked(refusal.reading)
    command = suggestion.of(
        "batch" if is_for_batch else "busy-hour", names, options, [choices], quantities=quantities
    )
    # A target is asked for by the sizing, and says nothing of the file.
    of_the_file = [remark for remark in reading.remarks if not _asks_for_a_usual_target(remark)]
    has_target = is_for_batch and len(of_the_file) == len(reading.remarks)
    return Inspection(replace(reading, remarks=of_the_file), command.changed([] if has_target else [_TARGET]))


class _Copy(str):
    """A temporary file's path, which prints as the name of what it is a copy of."""

    name: str

    def __str__(self) -> str:
        return self.name


def kept(source: opening.Source, stack: ExitStack) -> opening.Source:
    """Standard input or a pipe as a file, so that it can be opened more than once."""
    if not isinstance(source, str | os.PathLike) or (source != "-" and not Path(source).is_fifo()):
        return source
    copy = _Copy(os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "input"))
    copy.name = "standard input" if source == "-" else os.fspath(source)
    with (
        open(copy, "wb") as file,
        nullcontext(sys.stdin.buffer) if source == "-" else open(source, "rb") as pipe,
    ):
        shutil.copyfileobj(pipe, file)
    return copy


def is_list(
    sources: Sequence[opening.Source], choices: Choices, options: FileOptions, given: Given, stack: ExitStack
) -> bool:
    """Whether it is a list of groups, and not a history, by the first file's first rows."""
    files = opening.expand(sources, stack)
    if not files:
        raise ValueError("give at least one file, or a folder that has some")
    hold, interval = (
        value if isinstance(value := given.get(name), float) else None for name in ("hold", "interval")
    )
    asked = record_needs.Asked(choices.by, choices.trunk, interval, hold, given=tuple(given))
    roles = {role.replace("-", "_") for role in (*options.columns, *options.units)}
    with long_form.opened(files[0], options) as table:
        try:
            reading = (
                record_needs.interpret(table, options, asked)[0]
                if roles <= record_needs.KINDS.keys()
                else None
            )
        except OtherJobError:
            reading = None
    if reading is None:
        return True
    if len(files) > 1 or choices != Choices() or options.format or options.file_timezone or reading.vendor:
        return False
    times = [reading.columns[role] for role in ("date", "start", "end") if role in reading.columns]
    if not times:
        return not any(guess.weight > 1 for guess in candidates.guessed(reading.sample, "start"))
    moments = set(zip(*(reading.sample.shape(column.position).every for column in times), strict=True))
    is_daily_count = not reading.has_times and "load" not in reading.columns
    return reading.kind != CALLS and (len(moments) < 2 or is_daily_count)


def _asks_for_a_usual_target(remark: Remark) -> bool:
    """Where no column could give one."""
    is_target = isinstance(remark, Question) and remark.text == group_needs.TARGET_QUESTION
    return is_target and isinstance(remark, Question) and remark.choices[0].settings[0].option != "--column"


def _wants(given: Given, model: str) -> group_needs.Wants:
    """Whichever model may be asked for."""
    return replace(batch.wants(_models.find(model), given), usable=catalogue.QUANTITIES)


def read_rows(file: GroupFile, progress: Progress) -> Reading:
    """A missing target does not stop the rest from being looked at."""
    if any(q.is_open and not _asks_for_a_usual_target(q) for q in file.reading.questions):
        return refusals.checked(file.reading)
    file.survey(progress, lambda block, rows: None)
    for block in file.blocks(progress, "Reading"):
        file.groups(block)
    return batch.with_rows_checked(file)
