"""The other loss models: their cost as m grows, and Engset beside fast-engset."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import trunking
from bench import cases, measure
from bench.measure import Cell, Result, Scale, Sheet, Target
from trunking import engset, erlang_b, extended_b, hayward, poisson
from trunking._kernels import jit

MODELS: dict[str, tuple[Any, dict[str, float]]] = {
    "poisson": (poisson, {}),
    "extended-b": (extended_b, {"retry": 0.5}),
    "hayward": (hayward, {"peakedness": 2}),
}


def _by_size(scale: Scale) -> Sheet:
    sizes, count = [100, 1e3, 1e6, 1e12], scale.pick(15_000, 5)
    sheet = Sheet("Other models, one thread, ns", list(map(cases.label, sizes)))
    for name, (model, given) in MODELS.items():
        rivals: dict[tuple[str, float], Callable[[], object]] = {}
        for size in sizes:
            servers, gos = cases.arguments("B max_load", size, count)
            load = model.max_load(servers, gos, **given)
            measure.check((model.min_servers(load, gos, **given) == servers).all(), name)
            questions = {
                "blocking": (servers, load),
                "max_load": (servers, gos),
                "min_servers": (load, gos[::-1]),
            }
            rivals |= {
                (q, size): partial(getattr(model, q), *arguments, **given)
                for q, arguments in questions.items()
            }
        for (question, _), took in measure.race(rivals, scale.pick(7, 1)).items():
            sheet.rows.setdefault(f"{name} {question}", []).append(took / count * 1e9)
    return sheet


def _beside_erlang_b(scale: Scale) -> Iterator[Result]:
    """Each model at the loads that give it the same spread of blocking."""
    sizes, count = [10, 100, 1e3, 1e6, 1e12], scale.pick(500_000, 5)
    models = {"erlang-b": (erlang_b, {}), "poisson": MODELS["poisson"], "hayward": MODELS["hayward"]}
    sheet = Sheet("Forward, one thread, ns", list(map(cases.label, sizes)), {name: [] for name in models})
    ratios: dict[tuple[str, float], float] = {}
    for size in sizes:
        servers, gos = cases.arguments("B max_load", size, count)
        rivals = {}
        for name, (model, given) in models.items():
            rivals[name] = partial(model.blocking, servers, model.max_load(servers, gos, **given), **given)
            measure.check(np.allclose(rivals[name](), gos, rtol=1e-6, atol=0), name)
        best = measure.race(rivals, scale.pick(15, 1))
        for name, took in best.items():
            sheet.rows[name].append(took / count * 1e9)
            ratios[name, size] = took / best["erlang-b"]
    yield sheet
    # Below 40 servers Erlang B has a recursion, where the others need an exponential and a series.
    for name in ("poisson", "hayward"):
        for words, some in [("at 10", sizes[:1]), ("at 100", sizes[1:2]), ("most from 1e3", sizes[2:])]:
            worst = max(ratios[name, size] for size in some)
            yield Target(f"{name} forward: time over Erlang B's, {words}", worst, 1.5, at_most=True)


def _fast_engset(question: str, arguments: tuple[float, ...], ours: float, scale: Scale) -> Cell:
    try:
        import fast_engset
    except ImportError:
        return "missing"
    work = partial(getattr(fast_engset, question), *arguments)
    try:
        with np.errstate(all="ignore"):
            if not math.isclose(work().value, ours, rel_tol=1e-4):
                return "wrong"
    except Exception:
        return "fails"
    return measure.race({"": work}, scale.pick(5, 1))[""] * 1e6


def _engset(scale: Scale) -> Iterator[Result]:
    sheet = Sheet("Engset at 1%, single calls, microseconds", ["blocking", "max_load", "min_servers"])
    for sources in (100, scale.pick(100_000, 1000)):
        load = 0.3 * sources
        servers = engset.min_servers(load, 0.01, sources=sources)
        calls: dict[str, Callable[[], float]] = {
            "blocking_prob": partial(engset.blocking, servers, load, sources=sources),
            "total_traffic": partial(engset.max_load, servers, 0.01, sources=sources),
            "n_servers": partial(engset.min_servers, load, 0.01, sources=sources),
        }
        for form, budget in [("first calls", math.inf), ("once compiled", -1)]:
            with mock.patch.object(jit, "PLAIN_BUDGET", math.inf if scale.toy else budget):
                best = measure.race(calls, scale.pick(30, 1))
            sheet.rows[f"{sources:,} sources: trunking, {form}"] = [took * 1e6 for took in best.values()]
        theirs = [(servers, sources, load), (0.01, servers, sources), (0.01, sources, load)]
        sheet.rows[f"{sources:,} sources: fast-engset"] = [
            _fast_engset(name, arguments, ours(), scale)
            for (name, ours), arguments in zip(calls.items(), theirs, strict=True)
        ]
    yield sheet
    slowest = max(map(float, sheet.rows[f"{sources:,} sources: trunking, first calls"]))
    yield Target(
        "Engset, most sources: slowest first call over a millisecond", slowest / 1000, 1, at_most=True
    )


def run(scale: Scale) -> Iterator[Result]:
    trunking.set_threads(1)
    with mock.patch.object(jit, "PLAIN_BUDGET", math.inf if scale.toy else -1):
        yield _by_size(scale)
        yield from _beside_erlang_b(scale)
    trunking.set_threads(None)
    yield from _engset(scale)
