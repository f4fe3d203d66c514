"""Erlang B and C over arrays, beside the peers: time, error and memory."""

import json
import math
import sys
import time
import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import trunking
from bench import cases, measure, peers
from bench.measure import Cell, Result, Scale, Sheet, Target
from trunking._kernels import jit

ONE, ALL = "trunking, 1 thread", "trunking, all threads"
# A peer's time counts only if every answer is this close to ours, which mpmath has checked.
TOLERANCE = 1e-4
# Seconds: a peer gets about this long at each size, and is skipped once one case would take longer.
ALLOWANCE = 0.3
FORWARD = ("B forward", "C forward")
# Unless features are named, Numba adds all of the host's to those of the named processor.
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}


def _on_threads(count: int | None, function: peers.Function, x: Any, y: Any) -> None:
    trunking.set_threads(count)
    function(x, y)
    trunking.set_threads(None)


def _answers(name: str, function: peers.Function, x: Any, y: Any) -> Any:
    with np.errstate(all="ignore"):
        if peers.PEERS[name].scalar:
            return np.array(list(map(function, x.tolist(), y.tolist())), float)
        return function(x, y)


def trial(name: str, function: peers.Function, x: Any, y: Any, ours: Any, allowance: float) -> int | str:
    """How many cases the peer gets through in its allowance, or what is wrong with its answers."""
    count = 1
    while True:
        start = time.perf_counter()
        try:
            found = _answers(name, function, x[:count], y[:count])
        except Exception:
            return "fails"
        took = time.perf_counter() - start
        if not np.isfinite(found).all():
            return "fails"
        if not np.allclose(found, ours[:count], rtol=0 if ours.dtype == np.int64 else TOLERANCE, atol=0):
            return "wrong"
        if count == len(x) or took > allowance / 4:
            return count
        count = min(4 * count, len(x))


def _hopeless(name: str, earlier: list[Cell], sizes: list[float], allowance: float) -> str | None:
    """Whether the sizes so far show that the next is not worth trying."""
    if not earlier or not peers.PEERS[name].linear:
        return None
    if isinstance(earlier[-1], str):
        return "too slow" if earlier[-1] == "too slow" else "not tried"
    step = len(earlier)
    power = math.log(earlier[-1] / float(earlier[-2]), sizes[step - 1] / sizes[step - 2]) if step > 1 else 1
    expected = earlier[-1] * 1e-9 * (sizes[step] / sizes[step - 1]) ** max(power + 0.3, 1)
    return "too slow" if expected > 10 * allowance else None


def _time(question: str, sizes: list[float], scale: Scale, available: dict[str, Any]) -> Sheet:
    sheet = Sheet(f"{question}, ns a case", list(map(cases.label, sizes)), {ONE: [], ALL: []})
    count, allowance = scale.pick(500_000, 300), ALLOWANCE / scale.pick(1, 300)
    function = cases.OURS[question]
    work = [cases.arguments(question, size, count) for size in sizes]
    ours = {
        (name, index): partial(_on_threads, threads, function, x, y)
        for name, threads in [(ONE, 1), (ALL, None)]
        for index, (x, y) in enumerate(work)
    }
    best = measure.race(ours, 1)
    for x, y in work:
        answers = function(x, y)
        for i in range(scale.pick(3, 1)):
            measure.check(cases.is_exact(question, x[i], y[i], answers[i].item()), question)
        for name, found in available.items():
            if found is None or question in found:
                row = sheet.rows.setdefault(name, [])
                skip = _hopeless(name, row, sizes, allowance)
                row.append(
                    skip or _time_peer(name, found[question], x, y, answers, allowance)
                    if found
                    else "missing"
                )
        # All our sizes run between the peers' turns, so that they meet the same spells of a busy machine.
        best = {key: min(took, best[key]) for key, took in measure.race(ours, 1).items()}
    for (name, _), took in best.items():
        sheet.rows[name].append(took / count * 1e9)
    return sheet


def _time_peer(name: str, function: peers.Function, x: Any, y: Any, ours: Any, allowance: float) -> Cell:
    count = trial(name, function, x, y, ours, allowance)
    if isinstance(count, str):
        return count
    return (
        measure.race({name: partial(_answers, name, function, x[:count], y[:count])}, 2)[name] / count * 1e9
    )


def _threads(question: str, scale: Scale) -> Target:
    x, y = cases.arguments(question, 1e3, scale.pick(5_000_000, 300))
    rivals = {threads: partial(_on_threads, threads, cases.OURS[question], x, y) for threads in (1, 2)}
    best = measure.race(rivals, scale.pick(10, 1))
    return Target(f"{question}: two threads over one, 5 million cases", best[1] / best[2], 1.7)


def _errors(sizes: list[float], scale: Scale, available: dict[str, Any], timed: Sheet) -> Sheet:
    sheet = Sheet("B forward, worst relative error", timed.columns)
    for index, size in enumerate(sizes):
        m, a = cases.arguments("B forward", size, scale.pick(20, 1))
        exact = list(map(cases.EXACT["B"], m, a))
        for name, row in timed.rows.items():
            if name == ONE:
                continue
            cell = row[index]
            if (
                name == ALL
                or not isinstance(cell, str)
                or (cell in ("wrong", "fails") and name == peers.SCIPY)
            ):
                few = slice(None if isinstance(cell, str) or cell < 2e7 else 2)
                found = (
                    cases.OURS["B forward"](m, a)
                    if name == ALL
                    else _answers(name, available[name]["B forward"], m[few], a[few])
                )
                errors = [
                    float(abs((true - value) / true)) for value, true in zip(found, exact, strict=False)
                ]
                cell = max(errors) if np.isfinite(errors).all() else "fails"
            sheet.rows.setdefault("trunking" if name == ALL else name, []).append(cell)
    return sheet


def _ratios(sheet: Sheet, slower: str, faster: str, columns: int | None = None) -> list[float]:
    pairs = list(zip(sheet.rows[slower], sheet.rows[faster], strict=True))[:columns]
    return [s / f for s, f in pairs if not isinstance(s, str) and not isinstance(f, str)]


def _targets(sheets: dict[str, Sheet], sizes: list[float]) -> Iterator[Target]:
    to_a_million, thousand = sizes.index(1e6) + 1, sizes.index(1e3)
    for question, sheet in sheets.items():
        goal = {"forward": 4, "max_load": 20, "min_servers": 12}[question[2:]]
        if ratios := _ratios(sheet, peers.SCIPY, ALL, to_a_million):
            yield Target(f"{question}: speed over SciPy's, least up to 1e6", min(ratios), goal)
    for question in FORWARD:
        if ratios := _ratios(sheets[question], peers.SCIPY, ONE):
            yield Target(f"{question}, one thread: speed over SciPy's, least at any size", min(ratios), 10)
    for question, sheet in sheets.items():
        ours = list(map(float, sheet.rows[ONE]))
        worst = max(ours[to_a_million - 1 :]) / ours[thousand]
        yield Target(f"{question}: cost from 1e6 to 1e12 over cost at 1e3", worst, 1, at_most=True)
    plain, ours_at = (sheets["B forward"].rows[name][to_a_million - 1] for name in (peers.RECURSION, ONE))
    if not isinstance(plain, str):
        yield Target(
            "B forward at 1e6, one thread: speed over the recursion's", plain / float(ours_at), 50_000
        )


def _memory(scale: Scale) -> Target:
    servers, load = np.arange(scale.pick(5000, 50))[:, None], np.arange(1000.0)
    tracemalloc.start()
    result = cases.OURS["B forward"](servers, load)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Target("Broadcast arrays: peak memory over the result's", peak / result.nbytes, 1.1, at_most=True)


def _sizes(scale: Scale) -> list[float]:
    return [10, 1e3, 1e6] if scale.toy else cases.SIZES


def _has_more_than_avx2() -> bool:
    from llvmlite import binding  # type: ignore[import-untyped]

    return bool(binding.get_host_cpu_features().get("avx512f"))


def print_times(scale: Scale) -> None:
    """Our times and SciPy's, as JSON. Numba's target is fixed for a process, so another one calls this."""
    scipy = {peers.SCIPY: peers.available()[peers.SCIPY]}
    with mock.patch.object(jit, "PLAIN_BUDGET", math.inf if scale.toy else -1):
        print(
            json.dumps(
                {question: _time(question, _sizes(scale), scale, scipy).rows for question in cases.OURS}
            )
        )


def _for_avx2(scale: Scale) -> Iterator[Result]:
    code = f"from bench.arrays import Scale, print_times; print_times({scale!r})"
    printed = measure.output([sys.executable, "-W", "error:Numba cannot compile", "-c", code], **AVX2)
    for question, rows in json.loads(printed).items():
        sheet = Sheet(f"{question}, ns a case, for AVX2", list(map(cases.label, _sizes(scale))), rows)
        yield sheet
        if ratios := _ratios(sheet, peers.SCIPY, ONE):
            yield Target(
                f"{question}, one thread, AVX2: speed over SciPy's, least at any size", min(ratios), 12
            )


def run(scale: Scale) -> Iterator[Result]:
    available, sizes = peers.available(), _sizes(scale)
    # The times are those of compiled code, which a long run of large arrays comes to.
    with mock.patch.object(jit, "PLAIN_BUDGET", math.inf if scale.toy else -1):
        sheets = {}
        for question in cases.OURS:
            sheets[question] = _time(question, sizes, scale, available)
            yield sheets[question]
        yield _errors(sizes, scale, available, sheets["B forward"])
        yield from _targets(sheets, sizes)
        if _has_more_than_avx2():
            yield from _for_avx2(scale)
        yield from (_threads(question, scale) for question in cases.OURS)
        yield _memory(scale)
