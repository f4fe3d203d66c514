"""The kernel files import each other in one direction."""

import ast
import graphlib
from pathlib import Path

import trunking

ROOT = Path(trunking.__file__).parents[1]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in (ROOT / "trunking" / "_kernels").rglob("*.py")
}


def imported_by(path):
    """Every module or name that the file imports, inside its functions too."""
    names = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names.add(node.module)
            names.update(f"{node.module}.{alias.name}" for alias in node.names)
    return names


def test_there_is_no_circle():
    graph = {module: imported_by(path) & FILES.keys() for module, path in FILES.items()}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index("trunking._kernels.mark") < order.index("trunking._kernels.jit")


def test_the_mathematics_knows_nothing_of_the_machinery():
    machinery = ("trunking._kernels.machinery", "trunking._kernels.jit", "numba")
    for module, path in FILES.items():
        if not module.startswith(machinery):
            assert not [name for name in imported_by(path) if name.startswith(machinery)], module


def test_numba_is_used_through_its_documented_modules():
    for module, path in FILES.items():
        assert not [name for name in imported_by(path) if name.startswith("numba.core")], module
