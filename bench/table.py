"""A table to xlsx, beside the same table to CSV, as whole processes."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench import cases, measure, workbook_writing
from bench.measure import TRUNKING, Process, Result, Scale, Sheet, Target


def run(scale: Scale) -> Iterator[Result]:
    count = scale.pick(10_000, 20)
    with tempfile.TemporaryDirectory() as folder:
        paths = {ending: Path(folder, f"table.{ending}") for ending in ("xlsx", "csv")}
        command = [*TRUNKING, "table", "--servers", f"1-{count}", "-o"]
        best = measure.race(
            {name: Process([*command, path]) for name, path in paths.items()}, scale.pick(5, 1)
        )
        last = workbook_writing.last_row(paths["xlsx"])
    measure.check(cases.is_exact("B max_load", count, 0.4, last[-1]), "the table")
    yield Sheet(
        f"A table of {count:,} by 12", ["seconds"], {f"to {name}": [took] for name, took in best.items()}
    )
    yield Target("Table to xlsx: time over the same to CSV", best["xlsx"] / best["csv"], 1.5, at_most=True)
