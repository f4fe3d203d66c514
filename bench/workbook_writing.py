"""Batch to xlsx, beside the same batch to CSV, as whole processes; and the memory for a full sheet."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineWorkbook

from bench import batch, cases, measure
from bench.measure import TRUNKING, Process, Result, Scale, Sheet, Target


def last_row(path: Path) -> list[float]:
    """The numbers in the first sheet's last row."""
    with CalamineWorkbook.from_path(path) as book:
        return [cell for cell in book.get_sheet_by_index(0).to_python()[-1] if isinstance(cell, int | float)]


def run(scale: Scale) -> Iterator[Result]:
    count, most = scale.pick(100_000, 50), scale.pick(1_048_575, 50)
    sheet = Sheet("Batch from CSV", ["seconds", "peak MB"])
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in.csv")
        batch._write_network(source, count)
        jobs = {
            ending: Process([*TRUNKING, "batch", source, "-o", Path(folder, f"sized.{ending}")])
            for ending in ("xlsx", "csv")
        }
        best = measure.race(jobs, scale.pick(5, 1))
        load, gos, _, required, *_ = last_row(Path(folder, "sized.xlsx"))
        measure.check(cases.is_exact("B min_servers", load, gos, required), "batch to xlsx")
        for ending, job in jobs.items():
            sheet.rows[f"{count:,} rows to {ending}"] = [best[ending], job.peak / 1e6]
        if most > count:
            batch._write_network(source, most)
            sheet.rows[f"{most:,} rows to xlsx"] = [measure.seconds(jobs["xlsx"]), jobs["xlsx"].peak / 1e6]
    yield sheet
    yield Target("Batch to xlsx: time over the same to CSV", best["xlsx"] / best["csv"], 2, at_most=True)
    yield Target("Batch to a full sheet: peak memory in GB", jobs["xlsx"].peak / 1e9, 1, at_most=True)
