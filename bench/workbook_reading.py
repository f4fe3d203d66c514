"""Batch from a workbook as a whole process, beside calamine reading that workbook and nothing more."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import openpyxl

from bench import batch, measure
from bench.measure import TRUNKING, Process, Result, Scale, Sheet, Target

READ = (
    "import sys, python_calamine\n"
    "python_calamine.CalamineWorkbook.from_path(sys.argv[1]).get_sheet_by_index(0).to_python()"
)


def _write_small(path: Path, stray: str | None) -> None:
    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    for row in (["route", "load", "gos"], ["A", 12, 0.01]):
        sheet.append(row)
    if stray:
        sheet[stray] = "x"
    book.save(path)


def _write_notes(path: Path, count: int, *, is_sparse: bool) -> None:
    """Each row has a note: in a column of its own, or all in one."""
    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.append(["route", "load", "note"])
    for row in range(2, count + 1):
        sheet.append([f"R{row}", 12])
        sheet.cell(row, max(row, 3) if is_sparse else 3, "x")
    book.save(path)


def _sparse(scale: Scale) -> Iterator[Result]:
    count, rivals = scale.pick(7000, 20), {}
    with tempfile.TemporaryDirectory() as folder:
        for name in ("sparse", "compact"):
            _write_notes(path := Path(folder, f"{name}.xlsx"), count, is_sparse=name == "sparse")
            rivals[name] = Process([*TRUNKING, "batch", path, "--gos", "1%"])
        best = measure.race(rivals, scale.pick(3, 1))
    measure.check(all(each.printed.count(",20,") == count - 1 for each in rivals.values()), "a sparse sheet")
    rows: dict[str, list[measure.Cell]] = {name: [best[name], rivals[name].peak / 1e6] for name in rivals}
    yield Sheet(f"Batch of {count:,} rows, each with a note", ["seconds", "peak MB"], rows)
    ratio = best["sparse"] / best["compact"]
    yield Target("Batch from a sparse sheet: time over a compact one's", ratio, 2, at_most=True)


def run(scale: Scale) -> Iterator[Result]:
    yield from _sparse(scale)
    count = scale.pick(100_000, 20)
    with tempfile.TemporaryDirectory() as folder:
        names = ("in.csv", "routes.xlsx", "sized.csv", "small.xlsx", "stray.xlsx")
        source, book, sized, small, stray = (Path(folder, name) for name in names)
        batch._write_network(source, count)
        measure.output([*TRUNKING, "batch", source, "-o", book])
        _write_small(small, None)
        _write_small(stray, "XFD1048576")
        rivals = {
            f"{count:,} rows": Process([*TRUNKING, "batch", book, "-o", sized]),
            "calamine reading them": Process([sys.executable, "-c", READ, book]),
            "One row": Process([*TRUNKING, "batch", small]),
            "One row and a cell at XFD1048576": Process([*TRUNKING, "batch", stray]),
        }
        best = measure.race(rivals, scale.pick(5, 1))
        batch._check(sized, count)
    printed = [process.printed for process in rivals.values()]
    measure.check(printed[2] == printed[3], "batch with a stray cell")
    rows: dict[str, list[measure.Cell]] = {name: [best[name], rivals[name].peak / 1e6] for name in rivals}
    yield Sheet("Batch, from a workbook", ["seconds", "peak MB"], rows)
    ours, calamine, without, with_stray = best.values()
    yield Target("Batch from a workbook: time over calamine's to read it", ours / calamine, 2.5, at_most=True)
    yield Target(
        "Batch from a workbook: time with a stray cell over without", with_stray / without, 1.5, at_most=True
    )
