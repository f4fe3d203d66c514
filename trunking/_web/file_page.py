"""Dropped files: how they are read, what they come to, and the command that repeats it."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress

from trunking import _models, jobs
from trunking._jobs import batch, busy_hour, inspection, suggestion
from trunking._measuring.choices import Choices
from trunking._quantities import catalogue
from trunking._reading.containers.text_table import Progress
from trunking._reading.file_options import FileOptions
from trunking._reading.groups.group_file import GroupFile
from trunking._reading.reading import Reading, Refusal, Remark, Setting, Unsettled
from trunking._reading.tables import long_form
from trunking._sizing import question
from trunking._web import fields, forms, mistakes, reading_view
from trunking._web.orders import Order, Upload
from trunking._web.result_view import ResultView

_WHOLE_NUMBERS = ("header_row", "replay")
_WARNING = "Warning: "


@dataclasses.dataclass(frozen=True)
class _Request:
    files: list[Upload]
    model: str
    quantities: dict[str, str | bool]
    options: FileOptions
    choices: Choices

    def command(self, job: str) -> suggestion.Command:
        choices = None if job == "batch" else self.choices
        return suggestion.of(
            job, list(map(str, self.files)), self.options, choices, self.model, self.quantities
        )


def run(order: Order, progress: Progress) -> dict[str, object]:
    form = forms.of("files", order.typed)
    typed = form.applying(order.typed)
    if wrong := mistakes.unreadable(typed):
        return {"mistakes": wrong}
    reply: dict[str, object] = {}
    try:
        request = _request(order, typed)
        found = _inspected(request, progress)
        job = typed.get("job") or found.command.name
        if order.is_new and (usual := _usual_target(found, request)):
            reply["filled"] = {"target": "gos", "gos": usual}
            request = dataclasses.replace(request, quantities={**request.quantities, "gos": usual})
            if found.command.name == "batch":  # whose reading depends on the target
                found = _inspected(request, progress)
        reading = found.reading if job == found.command.name else _read_for(job, request, progress)
    except (ValueError, OSError) as error:
        return _mistake(error, form, typed)

    command, view = request.command(job), ResultView(order.output, progress)
    notes: list[str] = []
    try:
        _size(job, request, view, notes.append, is_live="live" in typed and view.is_workbook)
    except (ValueError, OSError) as error:
        if isinstance(refusal := error.__cause__, Refusal):
            reading = refusal.reading if isinstance(refusal, Unsettled) else reading
            # A holding time in a remedy is only an example, so it is asked for instead.
            remedy = [setting for setting in refusal.remedy if setting.option != "--hold"]
            reply["refusal"] = {"text": str(refusal), **_remedy(command, remedy, refusal.command)}
            if len(remedy) < len(refusal.remedy):
                reply["wanted"] = ["hold"]
        else:
            reply |= _mistake(error, form, typed)
        remarks = reading.remarks
    else:
        remarks = _remarks(notes, reading)
        live = [Setting("--live", "")] if "live" in typed else []
        whole = command.changed([*live, Setting("-o", order.output_name)])
        reply |= {"result": view.data, "command": str(whole)}
    return reply | {
        "job": job,
        "reading": reading_view.of(reading, job),
        "doubts": [
            {"text": mistakes.sentence(r.text), **_remedy(command, r.remedy)} for r in remarks if r.is_doubt
        ],
        "notes": [
            *(fact[0].upper() + fact[1:] for fact in reading.facts),
            *(r.text for r in remarks if not r.is_doubt),
        ],
    }


def _request(order: Order, typed: Mapping[str, str]) -> _Request:
    def among(names: Iterable[str]) -> dict[str, str | int]:
        return {
            name: fields.whole_number(name, typed[name]) if name in _WHOLE_NUMBERS else typed[name]
            for name in names
            if name in typed
        }

    reading = {
        "columns": order.columns,
        "units": order.units,
        **among(forms.FILE_OPTIONS),
        "where": list(dict.fromkeys([*order.where, *among(["where"]).values()])),
    }
    choosing = {} if typed.get("job") == "batch" else {"by": tuple(order.by), **among(forms.CHOICES)}
    return _Request(
        [Upload(*file) for file in order.files],
        typed["model"],
        fields.quantities(typed),
        FileOptions(**reading),  # type: ignore[arg-type]
        Choices(**choosing),  # type: ignore[arg-type]
    )


# The last busy hour's, since a new target or model does not change how those files are read.
_last: dict[str, inspection.Inspection] = {}


def _inspected(request: _Request, progress: Progress) -> inspection.Inspection:
    given = request.quantities
    key = repr((request.files, request.options, request.choices, given.get("interval"), given.get("hold")))
    if key in _last:
        return _last[key]
    try:
        found = inspection.run(request.files, request.choices, request.options, {**given}, progress)
    except ValueError:
        # Inspection has no model, so it refuses what only a model would use. The job has the last word on those.
        plain = {name: given[name] for name in given.keys() - {"hold", "busy_share"}}
        if len(plain) == len(given):
            raise
        found = inspection.run(request.files, request.choices, request.options, {**plain}, progress)
    _last.clear()
    if found.command.name != "batch":
        _last[key] = found
    return found


def _usual_target(found: inspection.Inspection, request: _Request) -> str | None:
    """The one in the suggested command, if none is typed."""
    return None if "gos" in question.sides(request.quantities) else dict(found.command.settings).get("--gos")


def _read_for(job: str, request: _Request, progress: Progress) -> Reading:
    """For the job that inspection would not have chosen."""
    given = catalogue.read_all(request.quantities)
    with long_form.opened(request.files[0], request.options) as table:
        with suppress(ValueError):  # the job will say why
            if job == "batch":
                return GroupFile(
                    table, request.options, batch.wants(_models.find(request.model), given)
                ).reading
            return busy_hour.measure(request.files, request.choices, request.options, given, None, progress)[
                0
            ].reading
        return dataclasses.replace(table.reading(), sample=table.sample)


def _size(job: str, request: _Request, view: ResultView, notify: catalogue.Notify, *, is_live: bool) -> None:
    keywords = {"model": request.model, "live": is_live, "notify": notify, **vars(request.options)}
    # ``sources`` are the files of jobs.busy_hour, so Engset's go by their other name.
    keywords |= {
        "population" if name == "sources" else name: text for name, text in request.quantities.items()
    }
    if job != "batch":
        jobs.busy_hour(request.files, view, **vars(request.choices), **keywords)
    elif len(request.files) == 1:
        jobs.batch(request.files[0], view, **keywords)
    else:
        raise ValueError("rows are sized one file at a time. Remove the other files, or zip them all")


def _mistake(error: Exception, form: forms.Form, typed: Mapping[str, str]) -> dict[str, object]:
    """One that is about no field keeps its own words, which may quote the file."""
    found = mistakes.placed(error, form.shown, typed)
    return {"error": mistakes.sentence(error)} if "error" in found else found


def _remarks(notes: list[str], reading: Reading) -> list[Remark]:
    """The job's notes, each with the remedy that the reading has for it, or that it ends with."""
    known = {str(remark): remark for remark in reading.remarks}
    found = []
    for note in notes:
        if note in known:
            found.append(known[note])
        elif note.startswith(_WARNING):
            ending = re.search(r"\badd (--[a-z-]+) ([\w=%.,-]*[\w%])\.?$", note)
            found.append(
                Remark(note.removeprefix(_WARNING), True, (Setting(*ending.groups()),) if ending else ())
            )
        elif not note.startswith(f"Reading {reading.name}"):  # the menus over the columns show that
            found.append(Remark(note))
    return found


def _remedy(command: suggestion.Command, remedy: Iterable[Setting], job: str = "") -> dict[str, object]:
    """Its words, and the fields as they would be with it."""
    remedy = [setting for setting in remedy if setting.option in fields.NAMED_BY]
    settings = command.changed(remedy).settings
    changes: dict[str, object] = {"job": job} if job else {}
    for option in {setting.option for setting in remedy}:
        name, values = fields.NAMED_BY[option], [value for other, value in settings if other == option]
        if name in ("columns", "units"):
            changes[name] = dict(value.partition("=")[::2] for value in values)
        else:
            changes[name] = values if name in ("by", "where") else values[-1]
        if name in _models.TARGETS:
            changes["target"] = name
    words = [f"trunking {job}"] if job else []
    return {"remedy": " ".join([*words, *map(str, remedy)]), "changes": changes}
