"""The two inverses of a measure whose derivatives are not to hand. It rises with the load, and falls with m."""

import math
from collections.abc import Callable

from trunking._kernels import roots, solve
from trunking._kernels.mark import jitable

# The measure of m servers under a load a, with two parameters of its own.
Measure = Callable[[float, float, float, float], float]

# About the rounding error of such a measure.
_NOISE = 2e-15
# Secants converge in about eight rounds; after this many, halving is the surer way.
_FAST_ROUNDS = 20


@jitable
def fewest_servers(measure: Measure, a: float, target: float, first: float, second: float, m: float) -> int:
    """From a guess m."""
    state, rounds = solve.servers_from_zero(a, m), 0
    while state[0] > 0.0:
        rounds += 1
        m = state[0]
        reading = measure(m, a, first, second), measure(m - 1.0, a, first, second), 0.0
        state = solve.servers_step(reading, a, target, state, rounds)
    return int(state[2])


@jitable
def most_load(measure: Measure, m: float, target: float, first: float, second: float, a: float) -> float:
    """From a guess a > 0, by secants on the logarithms, within a bracket. Some load must miss the target."""
    low, high = 0.0, math.inf
    stride, last, last_gap, rounds = 0.3 / math.sqrt(m), 0.0, 0.0, 0
    while True:
        rounds += 1
        value = measure(m, a, first, second)
        gap = roots.log_ratio(value, target)
        if value > target:
            high = a
        else:
            low = a
            if gap > -3.0 * _NOISE and target < 0.999:  # nearer 1, rounding could hide a whole server
                return a
        step = -stride if value > target else stride
        slope = (gap - last_gap) / math.log(a / last) if last > 0.0 and a / last != 1.0 else 0.0
        if slope > 0.0 and rounds <= _FAST_ROUNDS:
            # Aim a little short of the root, so as to land on its safe side.
            step = max(min(-(gap + _NOISE) / slope, 4.0 * stride), -4.0 * stride)
            step = math.copysign(max(abs(step), 2.3e-16), step)
        last, last_gap, stride = a, gap, min(3.0 * stride, 25.0)
        a = a + a * math.expm1(step) if step > -1.0 else a * math.exp(step)
        if not low < a < high:
            a = solve.between(low, high) if high < math.inf else 2.0 * low
            if not low < a < high:
                return low
