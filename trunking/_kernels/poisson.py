"""Molina's Poisson formula, P(X >= m), and its inverses."""

import math

from trunking._kernels import gamma, guess, solve
from trunking._kernels.mark import jitable


@jitable
def blocking_from(tail: float, m: float, a: float) -> float:
    if a == 0.0:
        return 0.0
    return tail if m > 0.0 else 1.0


@jitable
def blocking(m: float, a: float) -> float:
    tail = gamma.lower(m, a, a - m) if m > 0.0 and a > 0.0 else 0.0
    return blocking_from(tail, m, a)


@jitable
def carried(m: float, a: float) -> float:
    """E[min(X, m)]: a held call is served from when a server comes free."""
    if a == 0.0 or m == 0.0:
        return 0.0
    return a * gamma.upper(m, a, a - m) + m * blocking(m + 1.0, a)


@jitable
def _tail_and_density(m: float, a: float, _: float) -> tuple[float, float]:
    return blocking(m, a), gamma.density(m, a, a - m)


@jitable
def _poisson_curve(tail: float, density: float, m: float, a: float, _: float) -> solve.Reading:
    slope = m * density / tail if tail > 0.0 else 0.0
    return tail, slope, slope * (m - a - slope)


@jitable
def _poisson_pair(tail: float, density: float, m: float, a: float, _: float) -> solve.Reading:
    return tail, tail + density * m / a, 0.0


@jitable
def max_load(m: float, gos: float) -> float:
    if m == 0.0:
        return 0.0
    ceiling = m + 10.0 * math.sqrt(m) + 50.0  # where the tail has rounded to 1
    state = solve.load_state(guess.load_at(m - 1 / 3, guess.normal_beta(gos)), 0.0, ceiling)
    return solve.most_load(_tail_and_density, _poisson_curve, m, gos, 0.0, state)


@jitable
def min_servers(a: float, gos: float) -> int:
    beta = guess.normal_beta(gos)
    state = solve.servers_from_zero(a, a + beta * math.sqrt(a) + (beta * beta + 2.0) / 6.0)
    return solve.fewest_servers(_tail_and_density, _poisson_pair, a, gos, 0.0, state)
