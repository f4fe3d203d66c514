"""Timeslots shared by full-rate calls and half-rate ones, of which ``share`` of the load is, packed perfectly.

It is Kaufman and Roberts' recursion for two services. The weight of j half slots in use is
q(j) = (half q(j - 1) + 2 full q(j - 2)) / j, for loads ``half`` and ``full``. A half-rate call is blocked in the
top state, and a full-rate one in the top two.
"""

import math

from trunking._kernels import guess, solve
from trunking._kernels.mark import jitable

# The last three weights, newest first, and the sum of all before the last two.
Weights = tuple[float, float, float, float]
_EMPTY = (1.0, 0.0, 0.0, 0.0)
# Past this the weights are scaled down, by a power of two so that no digit changes.
_HUGE, _SHRINK = 2.0**700, 2.0**-700


@jitable
def _step(weights: Weights, j: float, half: float, full: float) -> Weights:
    top, second, _, rest = weights
    inverse = 1.0 / j
    new = (half * inverse) * top + (2.0 * full * inverse) * second
    if new > _HUGE:
        return new * _SHRINK, top * _SHRINK, second * _SHRINK, (rest + second) * _SHRINK
    return new, top, second, rest + second


@jitable
def _weights(m: float, half: float, full: float) -> Weights:
    """For the whole half slots in m timeslots. It stops where the top states underflow."""
    weights, j = _EMPTY, 1.0
    while j <= 2.0 * m and weights[0] + weights[1] > 0.0:
        weights = _step(weights, j, half, full)
        j += 1.0
    return weights


@jitable
def _worst(weights: Weights, share: float) -> float:
    top, second, _, rest = weights
    return (top + second if share < 1.0 else top) / (rest + (top + second))


@jitable
def blocking(m: float, a: float, share: float) -> float:
    """That of full-rate calls, if there are any."""
    return _worst(_weights(m, a * share, a * (1.0 - share)), share) if a > 0.0 else 0.0


@jitable
def carried(m: float, a: float, share: float, half_counts: float) -> float:
    """The calls in progress, with a half-rate one counted as ``half_counts``: 1 for erlangs, 0.5 for slots."""
    half, full = a * share, a * (1.0 - share)
    top, second, _, rest = _weights(m, half, full)
    return (half_counts * half * (rest + second) + full * rest) / (rest + (top + second))


@jitable
def min_servers(a: float, gos: float, share: float) -> int:
    half, full = a * share, a * (1.0 - share)
    weights, m = _EMPTY, 0
    while a > 0.0 and _worst(weights, share) > gos:
        m += 1
        weights = _step(_step(weights, 2.0 * m - 1.0, half, full), 2.0 * m, half, full)
    return m


@jitable
def _blocking_and_slope(m: float, a: float, share: float) -> tuple[float, float]:
    """With the slope of its logarithm against ln a: the calls present when it blocks, less their mean."""
    half, full = a * share, a * (1.0 - share)
    weights = _weights(m, half, full)
    top, second, third, rest = weights
    calls = (half * (rest + second) + full * rest) / (rest + (top + second))
    blocked = top + second if share < 1.0 else top
    if blocked == 0.0:
        return 0.0, 0.0
    # With j half slots in use, the calls are (j + the half-rate calls) / 2.
    halves = math.floor(2.0 * m)
    doubled = halves * top + half * second + ((halves - 1.0) * second + half * third if share < 1.0 else 0.0)
    return _worst(weights, share), 0.5 * doubled / blocked - calls


@jitable
def max_load(m: float, gos: float, share: float) -> float:
    if m < (1.0 if share < 1.0 else 0.5):
        return 0.0
    calls = m / (1.0 - 0.5 * share)  # that fit at this mix
    state = solve.load_state(
        guess.loss_load(calls, gos * (1.0 - 0.4 * share)), 0.0, 2.0 * calls / (1.0 - gos)
    )
    return solve.most_load(_blocking_and_slope, solve.as_measured, m, gos, share, state)
