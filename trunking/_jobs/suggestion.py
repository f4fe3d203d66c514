"""The whole command that a request comes to, so that a refusal can end with one to try."""

import dataclasses
import os
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from trunking import _models
from trunking._measuring.choices import Choices
from trunking._quantities import catalogue
from trunking._reading.file_options import FileOptions
from trunking._reading.reading import Refusal, Setting

_OPTIONS = {"first_day": "--from", "last_day": "--to"}
# Of the roles that --column names, only one of these is read.
_LOADS = ("load", "carried", "calls", "daily_calls", "daily_minutes")
_FILES_LISTED = 20


@dataclass(frozen=True)
class Command:
    name: str
    files: Sequence[str]
    settings: Sequence[Setting]  # a flag's value is empty

    def changed(self, remedy: Iterable[Setting], name: str = "") -> "Command":
        """With these settings in place of any that they contradict."""
        remedy = list(dict.fromkeys(remedy))
        replaced = {_subject(setting) for setting in remedy}
        kept = [old for old in self.settings if _subject(old) not in replaced]
        return Command(name or self.name, self.files, [*kept, *remedy])

    def __str__(self) -> str:
        files = [
            os.path.join(".", file) if file.startswith("-") and file != "-" else file for file in self.files
        ]
        words = ["trunking", self.name, *files]
        for option, value in self.settings:
            if value.startswith("-"):
                words.append(f"{option}={value}")
            else:
                words += [option, value] if value else [option]
        return " ".join(map(quoted_for_windows if os.name == "nt" else shlex.quote, words))


def quoted_for_windows(word: str) -> str:
    """Unlike subprocess.list2cmdline, which leaves cmd.exe and PowerShell a bare &, |, < or ;."""
    if re.fullmatch(r"[\w%+=:./\\-]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|\Z)', lambda m: m[1] * 2 + m[2] * 2, word) + '"'


def _subject(setting: Setting) -> tuple[str, str]:
    if setting.option in ("--column", "--unit"):
        role, _, value = setting.value.partition("=")
        return setting.option, "load" if setting.option == "--column" and role in _LOADS and value else role
    return setting if setting.option in ("--by", "--where") else (setting.option, "")


def of(
    name: str,
    files: Sequence[str],
    options: FileOptions,
    choices: Choices | None = None,
    model: str = _models.DEFAULT,
    quantities: Mapping[str, object] | None = None,
    output: object = None,
    live: bool = False,
) -> Command:
    given = {"model": None if model == _models.DEFAULT else model, **catalogue.present(quantities or {})}
    if choices:
        given |= {name: value for name, value in vars(choices).items() if value != getattr(Choices, name)}
    named = {_OPTIONS.get(name) or catalogue.option(name): value for name, value in given.items()}
    named |= {f.metadata["spelling"].option: getattr(options, f.name) for f in dataclasses.fields(options)}
    named |= {"-o": output, "--live": live or None}
    return Command(name, files, [setting for item in named.items() for setting in _settings(*item)])


def _settings(option: str, value: object) -> list[Setting]:
    if isinstance(value, Mapping):
        return [Setting(option, f"{name}={text}") for name, text in value.items()]
    if isinstance(value, list | tuple):
        return [Setting(option, str(text)) for text in value]
    return [] if value is None else [Setting(option, "" if value is True else str(value))]


@contextmanager
def ending_refusals(command: Command) -> Iterator[None]:
    """Turn a Refusal into a plain ValueError whose last line is a command that takes its remedy."""
    try:
        yield
    except Refusal as refusal:
        if not (refusal.remedy or refusal.command):
            raise ValueError(str(refusal)) from refusal
        better = command.changed(refusal.remedy, refusal.command)
        if len(command.files) > _FILES_LISTED:
            raise ValueError(f"{refusal}\nTry again with: {' '.join(map(str, refusal.remedy))}") from refusal
        raise ValueError(f"{refusal}\nTry: {better}") from refusal
