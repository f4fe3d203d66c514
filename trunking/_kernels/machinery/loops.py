"""The functions that Numba compiles: a kernel once, over columns, or over columns in lockstep.

Each takes four arguments x, y, u and v, and passes on as many as the kernel has.

Batches advance in ``while`` loops: after a ``range`` with a step, the compiler cannot tell that an index is
never negative, and does not vectorise.
"""

from collections.abc import Callable
from typing import Any

from trunking._kernels import gamma, solve
from trunking._kernels.machinery import lockstep
from trunking._kernels.machinery.lockstep import BATCH
from trunking._kernels.machinery.recipe import FromLower, FromOdds, FromScaledOdds, Recipe, Search


def once(recipe: Recipe) -> Callable[..., float]:
    function, arity = recipe.function, recipe.arity

    def once(x: float, y: float, u: float = 0.0, v: float = 0.0) -> float:
        given = x, y, u, v
        return function(*given[:arity])

    return once


def over_columns(recipe: Recipe) -> Callable[..., None]:
    """A loop ``(rows, out, x, y, u, v)``, where ``rows`` is a record of ``lockstep.ROWS`` to work in."""
    match recipe.parts:
        case FromOdds(read):
            return _from_odds(read, recipe.arity)
        case FromScaledOdds(scaled, read):
            return _from_scaled_odds(scaled, read)
        case FromLower(read):
            return _from_lower(read)
        case Search(read, start):
            return _search(read, start, recipe.arity, recipe.whole)
    return _each(recipe.function, recipe.arity)


def _each(function: Callable[..., float], arity: int) -> Callable[..., None]:
    def each(rows: Any, out: Any, x: Any, y: Any, u: Any, v: Any) -> None:
        for j in range(out.size):
            given = x[j], y[j], u[j], v[j]
            out[j] = function(*given[:arity])

    return each


def _from_odds(read: Callable[..., float], arity: int) -> Callable[..., None]:
    def forward(rows: Any, out: Any, x: Any, y: Any, u: Any, v: Any) -> None:
        first = 0
        while first < out.size:
            count = BATCH if out.size - first > BATCH else out.size - first
            for i in range(count):
                m, a = x[first + i], y[first + i]
                rows.m[i], rows.a[i], rows.excess[i] = m, a, a - m
            small = lockstep.temme(rows, count)
            lockstep.whole_and_central_odds(rows, count, small)
            lockstep.outer_odds(rows, count)
            for i in range(count):
                given = rows.m[i], rows.a[i], u[first + i], v[first + i]
                out[first + i] = read(rows.lost[i], rows.served[i], *given[:arity])
            first += BATCH

    return forward


def _from_scaled_odds(scaled: Callable[..., Any], read: Callable[..., float]) -> Callable[..., None]:
    """Scaling makes m fractional, so here the series repays a stage of its own."""

    def forward(rows: Any, out: Any, x: Any, y: Any, u: Any, v: Any) -> None:
        first = 0
        while first < out.size:
            count = BATCH if out.size - first > BATCH else out.size - first
            for i in range(count):
                rows.m[i], rows.a[i], rows.excess[i] = scaled(x[first + i], y[first + i], u[first + i])
            small = lockstep.temme(rows, count)
            lockstep.whole_and_central_odds(rows, count, small)
            if small * lockstep.FEW > count:
                for i in range(lockstep.series(rows, count)):
                    j, lost = rows.listed[i], rows.density[i]
                    rows.lost[j], rows.served[j], rows.pending[j] = lost, 1.0 - lost * rows.total[i], 0
            lockstep.outer_odds(rows, count)
            for i in range(count):
                out[first + i] = read(rows.lost[i], rows.served[i], y[first + i])
            first += BATCH

    return forward


def _from_lower(read: Callable[..., float]) -> Callable[..., None]:
    def forward(rows: Any, out: Any, x: Any, y: Any, u: Any, v: Any) -> None:
        m, a, excess, tail = rows.m, rows.a, rows.excess, rows.tail
        first = 0
        while first < out.size:
            count = BATCH if out.size - first > BATCH else out.size - first
            for i in range(count):
                m[i], a[i] = x[first + i], y[first + i]
                excess[i] = a[i] - m[i]
            small = lockstep.temme(rows, count)
            if small < count:
                lockstep.central_lower(rows, count)
            if small:
                for i in range(lockstep.series(rows, count)):
                    j = rows.listed[i]
                    tail[j], rows.pending[j] = rows.density[i] * rows.total[i], 0
            for i in range(count):
                if rows.pending[i] and m[i] > 0.0 and a[i] > 0.0:
                    tail[i] = gamma.outer_lower(m[i], a[i], excess[i])
                out[first + i] = read(tail[i], m[i], a[i])
            first += BATCH

    return forward


def _search(
    read: Callable[..., Any], start: Callable[..., Any], arity: int, whole: bool
) -> Callable[..., None]:
    step = solve.servers_step if whole else solve.load_step

    def search(rows: Any, out: Any, x: Any, y: Any, u: Any, v: Any) -> None:
        m, a, excess, lost, served = rows.m, rows.a, rows.excess, rows.lost, rows.served
        own, low, high, place = rows.own, rows.low, rows.high, rows.place
        point, known = (m, a) if whole else (a, m)
        first = 0
        while first < out.size:
            # The searches still running are kept at the front of the rows; place[i] is where each belongs.
            count = BATCH if out.size - first > BATCH else out.size - first
            running = rounds = 0
            for i in range(count):
                j = first + i
                given = x[j], y[j], u[j], v[j]
                own[running], state = start(*given[:arity])
                point[running], low[running], high[running] = state
                known[running], place[running] = x[j], j
                excess[running] = a[running] - m[running]
                out[j] = 0.0 if state[0] > 0.0 else state[2]
                running += state[0] > 0.0
            while running:
                count, running, rounds = running, 0, rounds + 1
                small = lockstep.temme(rows, count)
                lockstep.whole_and_central_odds(rows, count, small)
                lockstep.outer_odds(rows, count)
                for i in range(count):
                    p = place[i]
                    reading = read(lost[i], served[i], m[i], a[i], own[i])
                    state = step(reading, known[i], y[p], (point[i], low[i], high[i]), rounds)
                    point[running], low[running], high[running] = state
                    known[running], own[running], place[running] = known[i], own[i], p
                    excess[running] = a[running] - m[running]
                    out[p] = 0.0 if state[0] > 0.0 else state[2]
                    running += state[0] > 0.0
            first += BATCH

    return search
