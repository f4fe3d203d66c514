"""The costly parts of gamma.py, for a batch of elements at once.

One evaluation is a long chain of dependent operations, so a plain loop leaves the processor mostly idle.
In lockstep, each stage is done for the whole batch before the next, in vector registers. Every element still
goes through the same operations as in gamma.py, and gives the same bits.

A stage reads and writes ``rows``, of which the first ``count`` elements matter. It may work on elements that
its method does not suit. Those stay ``pending``, and a later stage replaces their results.
"""

import math
from typing import Any, cast

import numba
import numpy as np

from trunking._kernels import gamma
from trunking._kernels.mark import Function, jitable

# Elements in lockstep: few enough that their working rows stay in the first-level cache.
BATCH = 256
# Stages run on to a multiple of this, so that no code is needed for a last, partly filled vector.
_LANES = 32
# Steps of a recursion or product that an element takes between being read and being written back.
_STRIDE = 4
# If at most one m in this many is small, those are quicker one by one.
FEW = 8

_FLOATS = [
    *("m", "a", "excess"),  # the question
    *("lost", "served", "tail"),  # the answer
    *("ratio", "deviance", "scale", "inverse", "eta", "z"),  # Temme's expansion and the recursion
    *("few", "load", "part", "power", "factorial", "density", "term", "total"),  # the series
    *("own", "low", "high"),  # a search's state
]
_COUNTS = ["pending", "listed", "place"]
# As fields of one record the rows lie at fixed distances, so the compiler sees that they cannot overlap.
ROWS = np.dtype(
    [(name, np.float64, BATCH) for name in _FLOATS] + [(name, np.uint64, BATCH) for name in _COUNTS]
)


def _stage(function: Function) -> Function:
    """Copy a stage into its caller. Compiled apart, it would be optimised twice."""
    return cast(Function, numba.njit(inline="always")(function))


@jitable
def _padded(count: int) -> int:
    return (count + _LANES - 1) // _LANES * _LANES


@_stage
def temme(rows: Any, count: int) -> int:
    """``gamma.temme``, leaving pending all that is not central. It returns how many m are small."""
    m, a, excess, ratio, deviance, scale = rows.m, rows.a, rows.excess, rows.ratio, rows.deviance, rows.scale
    inverse, eta, padded = rows.inverse, rows.eta, _padded(count)
    small = huge = 0
    for i in range(padded):
        deviance[i] = gamma.near_deviance(m[i], a[i], excess[i])
        rows.pending[i] = (i < count) & (not gamma.is_central(m[i], a[i], excess[i]))
        small += (i < count) & (m[i] < gamma.LARGE)
        huge += (i < count) & (m[i] >= gamma.THREE_TERMS)
    if small == count:
        return small
    # In one loop these would be a chain too long for the processor to overlap with the next element's.
    for i in range(padded):
        inverse[i], eta[i], rows.z[i], scale[i] = gamma.temme_roots(m[i], excess[i], deviance[i])
    if huge == count:
        for i in range(padded):
            ratio[i] = gamma.temme_sum(m[i], inverse[i], eta[i], True)
    else:
        for i in range(padded):
            ratio[i] = gamma.temme_sum(m[i], inverse[i], eta[i], False)
    for i in range(padded):
        ratio[i] = gamma.temme_ratio(excess[i], rows.z[i], scale[i], ratio[i])
    return small


@_stage
def whole_and_central_odds(rows: Any, count: int, small: int) -> None:
    """``lost`` and ``served`` from Temme's expansion, and then from the recursion."""
    m, a, ratio, inverse, lost, served = rows.m, rows.a, rows.ratio, rows.inverse, rows.lost, rows.served
    padded = _padded(count)
    if small < count:
        for i in range(padded):
            lost[i], served[i] = gamma.central_odds(rows.excess[i], rows.deviance[i], ratio[i], rows.scale[i])
    if small * FEW > count:
        for i in range(padded):
            ratio[i], inverse[i] = 0.0, 1.0 / a[i]
        done, going = 0.0, 1
        while going:
            going = 0
            for i in range(padded):
                value, k = ratio[i], done
                for _ in range(_STRIDE):
                    k += 1.0
                    stepped = gamma.recursion_step(value, k, inverse[i])
                    value = stepped if k <= m[i] else value  # each element stops at its own m
                ratio[i] = value
                going |= (k < m[i]) & (m[i] < gamma.LARGE)
            done += _STRIDE
        for i in range(padded):
            if gamma.is_small_and_whole(m[i]) & (a[i] > 0.0) & (ratio[i] < gamma.RECURSION_LIMIT):
                lost[i], served[i], rows.pending[i] = 1.0, ratio[i], 0


@_stage
def series(rows: Any, count: int) -> int:
    """``density`` and ``total`` for the pending light loads on small m, packed to the front of those rows.

    It returns how many there are, and ``listed`` says where each belongs.
    """
    few, load, part, power, factorial = rows.few, rows.load, rows.part, rows.power, rows.factorial
    density, term, total, listed = rows.density, rows.term, rows.total, rows.listed
    found = 0
    for i in range(count):
        listed[found] = i
        found += (rows.pending[i] != 0) & gamma.is_small_and_light(rows.m[i], rows.a[i], rows.excess[i])
    padded = _padded(found)
    for i in range(padded):
        # Spare places repeat the first element, which keeps the loops below from running longer.
        j = listed[i if i < found else 0]
        few[i], load[i] = rows.m[j], rows.a[j]
        part[i], power[i], factorial[i], term[i], total[i] = few[i], 1.0, 1.0, 1.0, 1.0
    # An element that has converged goes on with the rest, but its terms are too small to change its total.
    k, going = 0.0, 1
    while going:
        going = 0
        for i in range(padded):
            term[i], total[i] = gamma.series_step(few[i] + k, load[i], term[i], total[i])
            state = part[i], power[i], factorial[i]
            for _ in range(_STRIDE):
                stepped = gamma.power_step(load[i], *state)
                state = stepped if state[0] >= 1.0 else state
            part[i], power[i], factorial[i] = state
            going |= (term[i] > gamma.NEGLIGIBLE * total[i]) | (state[0] >= 1.0)
        k += gamma.SERIES_STEP
    for i in range(found):
        density[i] = math.log(load[i]) if part[i] > 0.0 else 0.0
    for i in range(padded):
        density[i] = gamma.small_density(load[i], density[i], part[i], power[i], factorial[i])
    return found


@_stage
def central_lower(rows: Any, count: int) -> None:
    """``tail`` from Temme's expansion."""
    for i in range(_padded(count)):
        rows.tail[i] = gamma.central_lower(rows.excess[i], rows.deviance[i], rows.ratio[i], rows.scale[i])


@_stage
def outer_odds(rows: Any, count: int) -> None:
    """``lost`` and ``served`` for all that is still pending, one by one."""
    left = 0
    for i in range(_padded(count)):
        left |= rows.pending[i]
    if left:
        for i in range(count):
            if rows.pending[i]:
                rows.lost[i], rows.served[i] = gamma.outer_odds(rows.m[i], rows.a[i], rows.excess[i])
