"""The two inverses, for any model.

Both keep a bracket and fall back to halving it, so they end without an iteration cap, and both return
only a point at which the forward function was seen to meet the target. That is "never undersize".

A search is written as a step from one state to the next, so that loops.py can take many in lockstep.
The state is (point, low, high): the next point to try, and the bracket. A point of 0 ends the search,
with the answer in ``high``. A model's own parameter travels as ``k``.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from trunking._kernels import gamma
from trunking._kernels.mark import jitable

State = tuple[float, float, float]
Reading = tuple[float, float, float]
Own = TypeVar("Own")
# The costly part of a model at (m, a, k), and what turns its two numbers and (m, a, k) into a Reading.
Measure = Callable[[float, float, Own], tuple[float, float]]
Read = Callable[[float, float, float, float, Own], Reading]

# Newton and Halley steps converge in two to four rounds; after this many, halving is the surer way.
_FAST_ROUNDS = 12
# Below this a float starts to lose digits, and ratios of values say nothing.
_TINY = 1e-305
# A value from one step of a recursion settles a comparison only if it is this clear of the target:
# three times the forward functions' worst error.
_CLEAR = 1.0 + 3e-12


@jitable
def erlang_odds(m: float, a: float, _: float) -> tuple[float, float]:
    """The Measure of Erlang B and C."""
    return gamma.odds(m, a, a - m)


@jitable
def as_measured(first: float, second: float, _m: float, _a: float, _k: object) -> Reading:
    """The Read of a model whose Measure is already the value and its slope, or the value and the one before."""
    return first, second, 0.0


@jitable
def between(low: float, high: float) -> float:
    """A point that halves a bracket: by ratio while it is wide, then by difference."""
    if high > 4.0 * low:
        return math.sqrt(max(low, 5e-324)) * math.sqrt(high)
    return 0.5 * (low + high)


@jitable
def load_state(a: float, low: float, high: float) -> State:
    """Try a next, if it lies within the bracket; ``high`` misses the target and ``low`` meets it."""
    if not low < a < high:
        a = between(low, high)
        if not low < a < high:
            return 0.0, low, low
    return a, low, high


@jitable
def load_step(reading: Reading, m: float, target: float, state: State, rounds: int) -> State:
    """Halley's method. The reading is the value, and two derivatives of its logarithm against ln a."""
    (value, slope, bend), (a, low, high) = reading, state
    noise = 7e-16 * min(m, 4.0)  # the usual rounding error of a forward value
    usable = rounds <= _FAST_ROUNDS and _TINY < value < math.inf and target > _TINY
    usable &= slope > 10.0 * noise * m  # else rounding hides a whole server, and only halving will do
    if value > target:
        high = a
    elif usable and target - value <= value * (7e-16 * slope + 3.0 * noise):  # within three margins
        return 0.0, a, a
    else:
        low = a
    if usable:
        inverse = 1.0 / slope
        step = math.log(max(target / value, _TINY)) * inverse
        step /= min(max(1.0 + 0.5 * step * bend * inverse, 0.5), 2.0)
        # Aim a margin short of the root, so that the next value lands on the safe side of it.
        step -= 2.3e-16 + noise * inverse
        if abs(step) < 1e-4:
            a += a * step * (1.0 + step * (0.5 + step * (1 / 6)))
        else:
            a *= math.exp(min(step, 50.0))
    return load_state(a, low, high)


@jitable
def servers_state(m: float, low: float, high: float) -> State:
    """Try the whole count nearest above m within the bracket; ``low`` misses the target and ``high`` meets it."""
    if high - low <= 1.0:
        return 0.0, low, high
    return float(math.ceil(min(max(m, low + 1.0), high - 1.0))), low, high


@jitable
def servers_from_zero(a: float, m: float) -> State:
    """Start a search at m. No load needs no servers, and any load needs some."""
    return servers_state(m, 0.0, math.inf if a > 0.0 else 0.0)


@jitable
def servers_step(reading: Reading, _: float, target: float, state: State, rounds: int) -> State:
    """The secant method on ln(value). The reading is the value, and that at m - 1 to within rounding."""
    (value, before, _), (m, low, high) = reading, state
    if value > target:
        low = m
    elif value > _TINY and before > target * _CLEAR:
        return 0.0, low, m
    else:
        high = m
    if rounds <= _FAST_ROUNDS and _TINY < value * _CLEAR < before < math.inf:
        m += min(math.log(max(value / target, _TINY)) / math.log(before / value), m + 100.0)
    elif high == math.inf:
        m += math.pow(2.0, float(rounds))
    else:
        m = 0.5 * (low + high)
    return servers_state(m, low, high)


@jitable
def most_load(measure: Measure[Own], read: Read[Own], m: float, target: float, k: Own, state: State) -> float:
    rounds = 0
    while state[0] > 0.0:
        rounds += 1
        first, second = measure(m, state[0], k)
        state = load_step(read(first, second, m, state[0], k), m, target, state, rounds)
    return state[2]


@jitable
def fewest_servers(
    measure: Measure[Own], read: Read[Own], a: float, target: float, k: Own, state: State
) -> int:
    rounds = 0
    while state[0] > 0.0:
        rounds += 1
        first, second = measure(state[0], a, k)
        state = servers_step(read(first, second, state[0], a, k), a, target, state, rounds)
    return int(state[2])
