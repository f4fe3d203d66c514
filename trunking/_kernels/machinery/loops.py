"""The functions that Numba compiles: a kernel once, over arrays, or over arrays in lockstep.

One evaluation is a long chain of dependent operations, so a plain loop leaves the processor mostly idle.
In lockstep, each stage is done for a batch of elements before the next, and the recursion and Temme's expansion
run in vector registers. Every element still goes through the same operations as the kernel, and gives the same bits.

Each function takes four arguments, and passes on as many as the kernel has.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from trunking._kernels import gamma, solve
from trunking._kernels.machinery.recipe import Recipe
from trunking._kernels.mark import jitable

# Elements in lockstep: few enough that their working rows stay in the first-level cache.
_BATCH = 256


@jitable
def _recursions(m: Any, a: Any, ratio: Any, inverse: Any) -> None:
    """The recursion for every element at once, each stopping at its own m."""
    top = 0
    for i in range(m.size):
        ratio[i], inverse[i] = 0.0, 1.0 / a[i]
        top = max(top, int(min(m[i], gamma.LARGE)))
    for k in range(1, top + 1):
        for i in range(m.size):
            stepped = gamma.recursion_step(ratio[i], k, inverse[i])
            ratio[i] = stepped if k <= m[i] else ratio[i]


@jitable
def _odds(m: Any, a: Any, lost: Any, served: Any, work: Any, lists: Any) -> None:
    """``gamma.odds`` for each element. ``work`` and ``lists`` are scratch space."""
    d, scale, ratio, light, outer = work[0], work[1], work[2], lists[0], lists[1]
    large = huge = lights = outers = 0
    for i in range(m.size):
        large += m[i] >= gamma.LARGE
        huge += m[i] >= gamma.THREE_TERMS
        lost[i] = 1.0
    recurs = 4 * large < 3 * m.size
    if recurs:
        _recursions(m, a, ratio, d)
    if huge == m.size:
        for i in range(m.size):
            served[i], d[i], scale[i] = gamma.temme(m[i], a[i], a[i] - m[i], True)
    elif large:
        for i in range(m.size):
            served[i], d[i], scale[i] = gamma.temme(m[i], a[i], a[i] - m[i], False)
    # That is the answer for a central overload. Listing the other two kinds spares an unpredictable branch.
    for i in range(m.size):
        is_central = gamma.is_central(m[i], a[i], a[i] - m[i])
        light[lights] = outer[outers] = i
        lights += is_central & (a[i] < m[i])
        outers += not is_central
    for i in light[:lights]:
        lost[i], served[i] = gamma.central_odds(a[i] - m[i], served[i], d[i], scale[i])
    for i in outer[:outers]:
        if recurs and gamma.is_small_and_whole(m[i]) and a[i] > 0.0 and ratio[i] < gamma.RECURSION_LIMIT:
            served[i] = ratio[i]
        else:
            lost[i], served[i] = gamma.outer_odds(m[i], a[i], a[i] - m[i])


def _forward(read: Callable[..., Any], arity: int) -> Callable[..., None]:
    def forward(out: Any, x: Any, y: Any, u: Any, v: Any) -> None:
        rows, lists = np.empty((5, _BATCH)), np.empty((2, _BATCH), np.uint64)
        lost, served = rows[0], rows[1]
        for first in range(0, out.size, _BATCH):
            m, a = x[first : first + _BATCH], y[first : first + _BATCH]
            _odds(m, a, lost, served, rows[2:], lists)
            for i in range(m.size):
                out[first + i] = read(lost[i], served[i], *(m[i], a[i], u[first + i], v[first + i])[:arity])

    return forward


def _search(
    read: Callable[..., Any], start: Callable[..., Any], arity: int, whole: bool
) -> Callable[..., None]:
    step = solve.servers_step if whole else solve.load_step

    def search(out: Any, x: Any, y: Any, u: Any, v: Any) -> None:
        rows, lists = np.empty((10, _BATCH)), np.empty((3, _BATCH), np.uint64)
        known, k, point, low, high = rows[0], rows[1], rows[2], rows[3], rows[4]
        lost, served, places = rows[5], rows[6], lists[2]
        m, a = (point, known) if whole else (known, point)
        for first in range(0, out.size, _BATCH):
            # The searches still running are kept at the front of the rows; places[i] is where each belongs.
            running = rounds = 0
            for j in range(first, min(first + _BATCH, out.size)):
                k[running], (point[running], low[running], high[running]) = start(
                    *(x[j], y[j], u[j], v[j])[:arity]
                )
                known[running], places[running] = x[j], j
                out[j] = 0 if point[running] > 0.0 else high[running]
                running += point[running] > 0.0
            while running:
                count, running, rounds = running, 0, rounds + 1
                _odds(m[:count], a[:count], lost, served, rows[7:], lists)
                for i in range(count):
                    j, reading = int(places[i]), read(lost[i], served[i], m[i], a[i], k[i])
                    state = step(reading, known[i], y[j], (point[i], low[i], high[i]), rounds)
                    point[running], low[running], high[running] = state
                    known[running], k[running], places[running] = known[i], k[i], j
                    out[j] = 0 if state[0] > 0.0 else state[2]
                    running += state[0] > 0.0

    return search


def once(recipe: Recipe) -> Callable[..., float]:
    function, arity = recipe.function, recipe.arity

    def once(x: float, y: float, u: float = 0.0, v: float = 0.0) -> float:
        return function(*(x, y, u, v)[:arity])

    return once


def over_columns(recipe: Recipe) -> Callable[..., None]:
    function, arity = recipe.function, recipe.arity

    def each(out: Any, x: Any, y: Any, u: Any, v: Any) -> None:
        for i in range(out.size):
            out[i] = function(*(x[i], y[i], u[i], v[i])[:arity])

    if not recipe.lockstep:
        return each
    read, start = recipe.lockstep
    return _search(read, start, arity, recipe.whole) if start else _forward(read, arity)
