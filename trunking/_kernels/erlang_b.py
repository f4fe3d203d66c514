"""Erlang B and its inverses."""

import math

from trunking._kernels import gamma, guess, solve
from trunking._kernels.mark import formula, jitable


@formula
def blocking_from(lost: float, served: float, m: float, a: float) -> float:
    return lost / (lost + served)


@jitable
def blocking(m: float, a: float) -> float:
    lost, served = gamma.odds(m, a, a - m)
    return blocking_from(lost, served, m, a)


@jitable
def carried(m: float, a: float) -> float:
    """a (1 - B), without the subtraction that deep overload would spoil."""
    lost, served = gamma.odds(m, a, a - m)
    return min(a / (1.0 + lost / served), m) if served > 0.0 else 0.0


@jitable
def idle(m: float, a: float, excess: float) -> float:
    """The mean idle servers, m - a (1 - B), with all its digits even when it is tiny."""
    if excess > 3.0 * math.sqrt(m) + gamma.SMALL_LOAD:
        rest = 1.0 + gamma.fraction_tail(m, excess)
        return m * rest / (a + rest)
    lost, served = gamma.odds(m, a, excess)
    return m - a * (served / (lost + served)) if m < 1.0 else a * (lost / (lost + served)) - excess


@formula
def blocking_curve(lost: float, served: float, m: float, a: float, _: float) -> solve.Reading:
    """B, the mean idle servers and minus their variance, which are ln B's derivatives against ln a."""
    b = lost / (lost + served)
    spare = m - a + a * b
    return b, spare, a * b * spare - (m - spare)


@formula
def blocking_pair(lost: float, served: float, m: float, a: float, _: float) -> solve.Reading:
    return lost / (lost + served), m * lost / (a * served), 0.0


@formula
def load_ceiling(m: float, gos: float) -> float:
    """Carried load is below m, so the offered load is below m / (1 - gos). Doubled, to allow for rounding."""
    return 2.0 * m / (1.0 - gos)


@jitable
def load_start(m: float, gos: float) -> tuple[float, solve.State]:
    return 0.0, solve.load_state(guess.loss_load(m, gos) if m > 0.0 else 0.0, 0.0, load_ceiling(m, gos))


@jitable
def servers_start(a: float, gos: float) -> tuple[float, solve.State]:
    return 0.0, solve.servers_from_zero(a, guess.loss_servers(a, gos))


@jitable
def max_load(m: float, gos: float) -> float:
    return solve.most_load(solve.erlang_odds, blocking_curve, m, gos, *load_start(m, gos))


@jitable
def min_servers(a: float, gos: float) -> int:
    return solve.fewest_servers(solve.erlang_odds, blocking_pair, a, gos, *servers_start(a, gos))
