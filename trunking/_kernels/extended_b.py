"""Erlang B with retries: first attempts a and repeats x make t = a + x, where x = r t B(m, t).

With r = 1 every call is served in the end, so the same equation turns carried load into offered load.
"""

import math

from trunking._kernels import erlang_b, gamma, guess, roots, solve
from trunking._kernels.mark import jitable

# The equation is solved to a few times Erlang B's own rounding error.
_NOISE = 1e-14


@jitable
def _blocking_with(m: float, a: float, repeats: float) -> float:
    lost, served = gamma.odds(m, a + repeats, (a - m) + repeats)
    return lost / (lost + served)


@jitable
def _repeats_gap(x: float, given: tuple[float, float, float]) -> float:
    m, a, r = given
    if m - a > 0.5 * min(m, math.sqrt(m)):
        return roots.log_ratio(x, r * (a + x) * _blocking_with(m, a, x))
    # Near saturation those two sides hardly differ. Since t B = t - m + idle, the equation is also this.
    idle = erlang_b.idle(m, a + x, (a - m) + x)
    return roots.log_ratio((1.0 - r) * x + r * max(m - a, 0.0), r * (idle + max(a - m, 0.0)))


@jitable
def _repeats(m: float, a: float, r: float) -> float:
    """For r < 1 or a < m; otherwise they grow without bound."""
    low = r * a * _blocking_with(m, a, 0.0)
    if low < 1e-300:
        return low
    # B < 1 gives the first bound, and B < (t + 1) / (t + 1 + m) the second.
    high = a * r / (1.0 - r) if r < 1.0 else math.inf
    if a < m:
        high = min(high, a * (1.0 + m) / (m - a))
    return roots.root(_repeats_gap, (m, a, r), low, high, _NOISE)


@jitable
def offered_load(m: float, carried: float) -> float:
    return carried + _repeats(m, carried, 1.0)


@jitable
def blocking(m: float, a: float, r: float) -> float:
    if r == 1.0 and a >= m and a > 0.0:
        return 1.0
    return _blocking_with(m, a, _repeats(m, a, r))


@jitable
def _retry_slope(m: float, a: float, r: float) -> tuple[float, float]:
    if r == 1.0 and a >= m:
        return 1.0, 0.0
    x = _repeats(m, a, r)
    b, idle = _blocking_with(m, a, x), erlang_b.idle(m, a + x, (a - m) + x)
    # da/dt cancels in saturation, where it is about idle^2 / m.
    growth = max(1.0 - r * b * (1.0 + idle), 0.25 * min(idle * idle / m, 1.0), 1e-300)
    return b, idle * a / (a + x) / growth


@jitable
def _retry_pair(m: float, a: float, r: float) -> tuple[float, float]:
    return blocking(m, a, r), blocking(m - 1.0, a, r)


@jitable
def max_load(m: float, gos: float, r: float) -> float:
    # At the answer B = gos, so t is Erlang B's own answer. The search only makes sure of the safe side.
    start = erlang_b.max_load(m, gos) * ((1.0 - r) + r * (1.0 - gos))
    state = solve.load_state(start, 0.0, m if r == 1.0 else erlang_b.load_ceiling(m, gos))
    return solve.most_load(_retry_slope, solve.as_measured, m, gos, r, state)


@jitable
def min_servers(a: float, gos: float, r: float) -> int:
    state = solve.servers_from_zero(a, guess.loss_servers(a / (1.0 - r * gos), gos))
    return solve.fewest_servers(_retry_pair, solve.as_measured, a, gos, r, state)
