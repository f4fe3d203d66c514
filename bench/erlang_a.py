"""Erlang A: its cost as m grows, beside Erlang C's and the peers'."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from unittest import mock

import numpy as np

import trunking
from bench import cases, measure
from bench.measure import Cell, Result, Scale, Sheet, Target
from trunking import erlang_a, erlang_c
from trunking._domain import Floats
from trunking._kernels import jit

SIZES = [10, 100, 1e3, 1e6, 1e12]
HOLD, PATIENCE, WAIT = 180.0, 120.0, 20.0
PEER_LIMIT = 1e3  # both sum over the states, one at a time


def _line_solver(servers: int, load: float) -> float:
    from line_solver.api.qsys import qsys_erlanga

    return float(qsys_erlanga(load / HOLD, 1 / HOLD, 1 / PATIENCE, servers)["probAbandon"])


def _pyworkforce(servers: int, load: float) -> float:
    from pyworkforce.queuing import ErlangA

    queue = ErlangA(transactions=load / HOLD, aht=HOLD, asa=WAIT, interval=1, patience=PATIENCE)
    return float(queue.abandonment_probability(servers))


PEERS = {"line-solver": _line_solver, "pyworkforce": _pyworkforce}


def _peer(abandoned: Callable[[int, float], float], servers: Floats, load: Floats, scale: Scale) -> Cell:
    """Nanoseconds a value."""
    pairs = list(zip(servers.astype(int).tolist(), load.tolist(), strict=True))[: scale.pick(30, 1)]
    try:
        found = [abandoned(*pair) for pair in pairs]
    except ImportError:  # pyworkforce has Erlang A from 0.5.4, which needs Python 3.12
        return "not installed"
    except Exception:
        return "fails"
    ours = [erlang_a.abandoned(*pair, hold=HOLD, patience=PATIENCE) for pair in pairs]
    if not np.allclose(found, ours, rtol=1e-6, atol=0):
        return "wrong"
    best = measure.race({"": lambda: [abandoned(*pair) for pair in pairs]}, scale.pick(3, 1))[""]
    return best / len(pairs) * 1e9


def _rivals(servers: Floats, load: Floats) -> dict[str, Callable[[], object]]:
    times = {"hold": HOLD, "patience": PATIENCE}
    gos = np.linspace(0.05, 0.3, len(servers))
    most = erlang_a.max_load(servers, gos, wait=WAIT, **times)
    found = erlang_a.min_servers(np.minimum(most, 1e12), gos, wait=WAIT, **times)
    measure.check((found == servers)[most <= 1e12].all(), "Erlang A")
    return {
        "C service_level": partial(erlang_c.service_level, servers, load, wait=WAIT, hold=HOLD),
        "A service_level": partial(erlang_a.service_level, servers, load, wait=WAIT, **times),
        "C mean_wait": partial(erlang_c.mean_wait, servers, load, hold=HOLD),
        "A mean_wait": partial(erlang_a.mean_wait, servers, load, **times),
        "C wait_probability": partial(erlang_c.wait_probability, servers, load),
        "A wait_probability": partial(erlang_a.wait_probability, servers, load, **times),
        "C wait_probability over 20 s": partial(
            erlang_c.wait_probability, servers, load, wait=WAIT, hold=HOLD
        ),
        "A wait_probability over 20 s": partial(erlang_a.wait_probability, servers, load, wait=WAIT, **times),
        "A abandoned": partial(erlang_a.abandoned, servers, load, **times),
        "A max_load": partial(erlang_a.max_load, servers, gos, wait=WAIT, **times),
        "A min_servers": partial(erlang_a.min_servers, load, gos, wait=WAIT, **times),
    }


def _by_size(scale: Scale) -> Sheet:
    sheet, count = Sheet("Erlang A, one thread, ns", list(map(cases.label, SIZES))), scale.pick(20_000, 5)
    for size in SIZES:
        servers, load = cases.arguments("C forward", size, count)
        for name, took in measure.race(_rivals(servers, load), scale.pick(7, 1)).items():
            sheet.rows.setdefault(name, []).append(took / count * 1e9)
        for name, peer in PEERS.items():
            cell = _peer(peer, servers, load, scale) if size <= PEER_LIMIT else "-"
            sheet.rows.setdefault(f"{name} abandoned", []).append(cell)
    return sheet


def _ratios(sheet: Sheet, over: str, under: str) -> list[float]:
    pairs = zip(sheet.rows[over], sheet.rows[under], strict=True)
    return [x / y for x, y in pairs if not isinstance(x, str) and not isinstance(y, str)]


def run(scale: Scale) -> Iterator[Result]:
    trunking.set_threads(1)
    with mock.patch.object(jit, "PLAIN_BUDGET", math.inf if scale.toy else -1):
        sheet = _by_size(scale)
    trunking.set_threads(None)
    yield sheet
    for name in ("service_level", "mean_wait", "wait_probability", "wait_probability over 20 s"):
        worst = max(_ratios(sheet, f"A {name}", f"C {name}"))
        yield Target(f"Erlang A {name}: time over Erlang C's", worst, 10, at_most=True)
    for name in PEERS:
        if ratios := _ratios(sheet, f"{name} abandoned", "A abandoned"):
            yield Target(f"Erlang A abandoned: speed over {name}'s", min(ratios), 100)
