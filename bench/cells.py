"""A batch of GSM cells, with their half-rate traffic counted and without."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from bench import measure
from bench.measure import Result, Scale, Sheet, Target
from trunking import jobs


def _write(path: Path, count: int) -> None:
    """No two cells have the same half-rate share, so none can reuse another's answer."""
    rng = np.random.default_rng(1)
    slots = rng.choice([7, 14, 21, 29, 36, 44, 51, 59], count)
    load = (slots * rng.uniform(0.2, 1.2, count)).round(3)
    half = (load * rng.random(count)).round(3)
    pl.DataFrame(
        {"cell": np.arange(count), "servers": slots, "load": load, "half_rate_load": half}
    ).write_csv(path)


def run(scale: Scale) -> Iterator[Result]:
    count = scale.pick(100_000, 20)
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "cells.csv"), Path(folder, "sized.csv")
        _write(source, count)
        job = partial(jobs.batch, source, output, gos=0.02)
        calls = {"full rate": partial(job, columns={"half_rate_load": ""}), "half rate": job}
        full, half = (call().servers_required for call in calls.values())
        measure.check(full / 2 < half < full, "half rate")
        ways = {"in a running program": measure.race(calls, scale.pick(5, 1))}
        if not scale.toy:
            command = [*measure.TRUNKING, "batch", source, "--gos", "2%", "-o", output]
            commands = {"full rate": [*command, "--column", "half_rate_load="], "half rate": command}
            ways["as a command"] = measure.race(
                {name: measure.Process(line) for name, line in commands.items()}, 4
            )
    yield Sheet(
        f"Batch of {count:,} cells, seconds",
        list(calls),
        {way: [*took.values()] for way, took in ways.items()},
    )
    for way, took in ways.items():
        yield Target(
            f"Half rate {way}: time over full rate's", took["half rate"] / took["full rate"], 3, at_most=True
        )
