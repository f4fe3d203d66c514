"""All that a job on files is asked, as one value that the answer to a question can change."""

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Any

from trunking import _models
from trunking._jobs import suggestion
from trunking._jobs.destination import Destination
from trunking._measuring.choices import Choices
from trunking._quantities import catalogue
from trunking._reading.containers import opening
from trunking._reading.file_options import FileOptions
from trunking._reading.questions import Setting
from trunking._sizing.outlook import Outlook
from trunking._writing import output


@dataclass(frozen=True)
class Request:
    sources: Sequence[opening.Source]
    model: str = _models.DEFAULT
    quantities: Mapping[str, object] = field(default_factory=dict)
    options: FileOptions = field(default_factory=FileOptions)
    choices: Choices = field(default_factory=Choices)
    outlook: Outlook = field(default_factory=Outlook)
    is_live: bool = False

    def checked(self, destination: Destination, notify: catalogue.Notify) -> catalogue.Given:
        """The quantities, once all is refused that can be without reading the files."""
        if destination.path:
            with ExitStack() as stack:
                files = [*self.sources, *opening.expand(self.sources, stack)]
            paths = [file for file in files if isinstance(file, str | os.PathLike)]
            output.check_destination(destination.path, [p for p in paths if p == "-" or os.path.exists(p)])
        given = catalogue.read_all(self.quantities, notify)
        catalogue.check_spellings(_models.find(self.model), self.quantities)
        return given

    def command(self, job: str) -> suggestion.Command:
        files = list(map(opening.as_typed, self.sources))
        others = {"batch": [], "plan": [self.choices, self.outlook]}.get(job, [self.choices])
        command = suggestion.of(job, files, self.options, others, self.model, self.quantities)
        return command.changed([Setting("--live", "")]) if self.is_live else command

    def taking(self, settings: Iterable[Setting]) -> "Request":
        """With these in place of any that they contradict."""
        settings = list(settings)
        every = self.command("plan").changed(settings).settings
        named = {f.metadata["spelling"].option: f.name for f in dataclasses.fields(FileOptions)}
        named |= {suggestion.option_of(f.name): f.name for f in dataclasses.fields(Choices)}
        request = self
        for option in dict.fromkeys(setting.option for setting in settings):
            values = [value for other, value in every if other == option]
            name = named.get(option) or option.removeprefix("--").replace("-", "_")
            if name == "model":
                request = replace(request, model=values[-1])
            elif name in catalogue.QUANTITIES:
                request = replace(
                    request, quantities={**catalogue.present(request.quantities), name: values[-1]}
                )
            elif hasattr(self.options, name):
                request = replace(request, options=_with(request.options, name, values))
            else:
                request = replace(request, choices=_with(request.choices, name, values))
        return request


def _with(options: Any, name: str, values: list[str]) -> Any:
    old = getattr(options, name)
    if isinstance(old, Mapping):
        return replace(options, **{name: dict(value.partition("=")[::2] for value in values)})
    return replace(options, **{name: tuple(values) if isinstance(old, tuple | list) else values[-1]})
