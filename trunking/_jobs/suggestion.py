"""The whole command that a request comes to, for the user to repeat it."""

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from trunking import _models
from trunking._quantities import catalogue
from trunking._reading.file_options import FileOptions
from trunking._reading.questions import Setting, typed

_OPTIONS = {"first_day": "--from", "last_day": "--to"}
# Of the roles that --column names, only one of these is read.
_LOADS = ("load", "carried", "calls", "daily_calls", "daily_minutes", "monthly_minutes")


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
        return " ".join(["trunking", self.name, *map(typed, files), *map(str, self.settings)])


def _subject(setting: Setting) -> tuple[str, str]:
    if setting.option in ("--column", "--unit"):
        role, _, value = setting.value.partition("=")
        return setting.option, "load" if setting.option == "--column" and role in _LOADS and value else role
    return setting if setting.option in ("--by", "--where", "--exclude") else (setting.option, "")


def option_of(name: str) -> str:
    return _OPTIONS.get(name) or catalogue.option(name)


def of(
    name: str,
    files: Sequence[str],
    options: FileOptions,
    others: Sequence[object] = (),
    model: str = _models.DEFAULT,
    quantities: Mapping[str, object] | None = None,
) -> Command:
    """``others`` are dataclasses of further options."""
    given = {"model": None if model == _models.DEFAULT else model, **catalogue.present(quantities or {})}
    for some in others:
        given |= {name: value for name, value in vars(some).items() if value != getattr(type(some), name)}
    named = {option_of(name): value for name, value in given.items()}
    named |= {f.metadata["spelling"].option: getattr(options, f.name) for f in dataclasses.fields(options)}
    return Command(name, files, [setting for item in named.items() for setting in _settings(*item)])


def _settings(option: str, value: object) -> list[Setting]:
    if isinstance(value, Mapping):
        return [Setting(option, f"{name}={text}") for name, text in value.items()]
    if isinstance(value, list | tuple):
        return [Setting(option, str(text)) for text in value]
    return [] if value is None else [Setting(option, "" if value is True else str(value))]
