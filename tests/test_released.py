"""What the released version offered and wrote still holds. The record is released/f4e6f52.json."""

import csv
import dataclasses
import importlib
import inspect
import io
import json
import math
import re
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RECORD = json.loads((HERE / "released" / "f4e6f52.json").read_text(encoding="utf-8"))


def signature_facts(label, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        yield f"{label}({argument.name})", True
        yield f"{label}({argument.name}) default", argument.default
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"{label}({argument.name}) position", place


def library_facts():
    for name in {label.partition(".")[0] for label in RECORD["library"]}:
        module = importlib.import_module(f"trunking.{name}")
        for member in module.__all__:
            thing, label = getattr(module, member), f"{name}.{member}"
            yield label, True
            if inspect.isfunction(thing) or (inspect.isclass(thing) and name == "distributions"):
                yield from signature_facts(label, thing)
            if inspect.isclass(thing):
                fields = (
                    [f.name for f in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
                )
                yield from ((f"{label}.{attribute}", True) for attribute in [*dir(thing), *fields])
                yield from ((f"{label}[{i}]", field) for i, field in enumerate(getattr(thing, "_fields", ())))


def command_facts(line, done):
    facts = {"exit status": done.status}
    if done.status == 2:
        return facts
    if line.endswith("--help"):
        return facts | dict.fromkeys(re.findall(r"--[a-z][-\w]+", done.out), True)
    if line.endswith("--json"):
        return facts | json.loads(done.out)
    for name, *cells in zip(*csv.reader(io.StringIO(done.out)), strict=True):
        facts[name] = [bool(cell) for cell in cells] if name == "error" else cells
    return facts


def same(old, new):
    if isinstance(old, list):
        return isinstance(new, list) and len(old) == len(new) and all(map(same, old, new))
    try:
        return old == new or math.isclose(float(old), float(new), rel_tol=1e-9)
    except (TypeError, ValueError):
        return False


def broken(released, now):
    return {
        key: (old, now.get(key, "gone"))
        for key, old in released.items()
        if not same(old, now.get(key, "gone"))
    }


def test_the_library():
    assert broken(RECORD["library"], dict(library_facts())) == {}


@pytest.mark.parametrize("line", [line for line in RECORD if line != "library"])
def test_a_command(run, monkeypatch, line):
    monkeypatch.chdir(HERE / "samples")
    assert broken(RECORD[line], command_facts(line, run(line))) == {}
