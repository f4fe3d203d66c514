"""Ten services on one link, beside a bare Numba loop of the same length and beside line-solver."""

import math
from collections.abc import Iterator
from functools import partial

import numba
import numpy as np
from numpy.typing import NDArray

from bench import measure
from bench.measure import Cell, Result, Scale, Sheet, Target
from trunking import multirate

Floats = NDArray[np.float64]

UNITS = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32]
PEER = "line-solver"
# The peer is not tried on a larger link once it has taken this long.
_PATIENCE = 5.0


def _loads(capacity: int) -> list[float]:
    """Each service asks for a tenth of the link."""
    return [capacity / len(UNITS) / units for units in UNITS]


def _bare(demands: Floats, widths: NDArray[np.int64], capacity: int) -> float:
    """The textbook recursion with nothing else. It gives no blocking, and on a large link it overflows."""
    weights = np.zeros(capacity + 1)
    weights[0] = 1.0
    for j in range(1, capacity + 1):
        weight = 0.0
        for i in range(len(widths)):
            if widths[i] <= j:
                weight += demands[i] * weights[j - widths[i]]
        weights[j] = weight / j
    return float(weights[capacity])


def _peer(capacity: int, ours: list[float]) -> Cell:
    """Its faster exact method for a loss network. The other, lossn_rec, lists every state."""
    try:
        from line_solver.api.lossn import lossn_manjunath
    except ImportError:
        return "skipped: not installed"
    answers: list[Floats] = []
    link = np.array(_loads(capacity)), np.array([UNITS]), np.array([capacity])
    try:
        took = measure.seconds(lambda: answers.append(lossn_manjunath(*link)[1]))
    except Exception:
        return "fails"
    return took if np.allclose(answers[0], ours, rtol=1e-6, atol=0) else "wrong"


def _against_the_loop(scale: Scale) -> Iterator[Result]:
    capacity = scale.pick(1_000_000, 200)
    loads = _loads(capacity)
    shares = multirate.blocking(capacity, loads, UNITS)
    # These targets are first met a little below that capacity, after a search of some thousands of units.
    targets = [share * 1.001 for share in shares]
    least = multirate.min_capacity(loads, UNITS, targets)
    measure.check(math.isclose(least, capacity, rel_tol=0.01), "multirate.min_capacity")
    bare = partial(
        _bare if scale.toy else numba.njit(_bare), np.multiply(loads, UNITS), np.array(UNITS), capacity
    )
    times = measure.race(
        {
            "blocking": partial(multirate.blocking, capacity, loads, UNITS),
            "min_capacity": partial(multirate.min_capacity, loads, UNITS, targets),
            "a bare Numba loop": bare,
        },
        scale.pick(15, 1),
    )
    yield Sheet(
        f"Ten services on {capacity:,} units", ["seconds"], {name: [took] for name, took in times.items()}
    )
    for name in ("blocking", "min_capacity"):
        ratio = times[name] / times["a bare Numba loop"]
        yield Target(f"multirate.{name} over a bare Numba loop", ratio, 2, at_most=True)


def _against_the_peer(scale: Scale) -> Iterator[Result]:
    sheet, largest, slowest = Sheet("Ten services' blocking, seconds", ["trunking", PEER]), None, 0.0
    for capacity in [100] if scale.toy else [100, 1000, 10_000, 100_000, 1_000_000]:
        ours = partial(multirate.blocking, capacity, _loads(capacity), UNITS)
        took = measure.race({"": ours}, scale.pick(5, 1))[""]
        theirs = _peer(capacity, ours()) if slowest < _PATIENCE else "too slow"
        sheet.rows[f"{capacity:,} units"] = [took, theirs]
        if isinstance(theirs, float):
            slowest = theirs
            largest = Target(f"multirate.blocking against {PEER}, at {capacity:,} units", theirs / took, 100)
    yield sheet
    if largest:
        yield largest


def run(scale: Scale) -> Iterator[Result]:
    yield from _against_the_loop(scale)
    yield from _against_the_peer(scale)
