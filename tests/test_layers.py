"""The rooms of the package, and which may import which. An import inside a function counts too."""

import ast
import graphlib
from collections import Counter
from pathlib import Path

import pytest

import trunking

PACKAGE = Path(trunking.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
BASE = {"_kernels", "models", "_quantities"}
STEPS = {"_reading", "_measuring", "_checking", "_sizing", "_writing"}
# What each room may import besides itself. A module that is in none of them is among the models.
ROOMS = {
    "_kernels": set(),
    "models": {"_kernels"},
    "_quantities": {"models"},
    "_rows": BASE,
    "_reading": BASE | {"_rows"},
    "_measuring": BASE | {"_rows", "_reading"},
    "_checking": BASE | {"_rows", "_reading", "_measuring"},
    "_sizing": BASE | {"_rows"},
    "_writing": BASE | STEPS | {"_rows"},
    "_jobs": BASE | STEPS | {"_rows"},
    "jobs": BASE | STEPS | {"_rows", "_jobs"},
    "_web": BASE | STEPS | {"_rows", "_jobs", "jobs"},
    "_cli": BASE | STEPS | {"_rows", "_jobs", "jobs", "_web"},
    "__main__": {"_cli"},
}


def room(module):
    name = [*module.split("."), ""][1]
    return name if name in ROOMS else "models"


def imports(module):
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom) and node.module in MODULES:
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in names)


@pytest.mark.parametrize("name", ROOMS)
def test_a_room_imports_only_from_those_below(name):
    inside = [module for module in MODULES if room(module) == name]
    assert inside
    assert [
        (m, other) for m in inside for other in imports(m) if room(other) not in {name, *ROOMS[name]}
    ] == []


def test_there_is_no_import_circle():
    graph = {module: set(imports(module)) for module in MODULES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES)


def test_files_share_a_name_only_as_one_subject_in_two_layers():
    """A model and its kernel, or a command and its job."""
    names = Counter(path.stem for path in MODULES.values() if path.stem != "__init__")
    for name in (name for name, count in names.items() if count > 1):
        rooms = sorted(room(module) for module, path in MODULES.items() if path.stem == name)
        assert rooms in (["_kernels", "models"], ["_cli", "_jobs"], ["_cli", "models"]), name
