"""Erlang C, its waiting times and their inverses. ``t`` is a wait in mean holding times."""

import math

from trunking._kernels import gamma, guess, solve
from trunking._kernels.mark import inlined, jitable

# Keeps wait / hold finite. Nothing waits this long unless the queue is unstable.
_FOREVER = 1e290


@inlined
def _from_odds(m: float, a: float, lost: float, served: float) -> float:
    """C = mB / (m - a + aB), from Erlang B's odds. Every case ends in the division, so a loop vectorises."""
    waiting = m * lost
    total = waiting + (m - a) * served
    # One server gives exactly a, so that a target equal to the load is met.
    if a >= m or m == 1.0:
        waiting, total = 1.0 if a >= m else a, 1.0
    return waiting / total


@jitable
def _tail(m: float, a: float, t: float, c: float) -> float:
    return c * math.exp((a - m) * t) if t > 0.0 and a < m else c


@jitable
def _mean(m: float, a: float, hold: float, c: float) -> float:
    return c * hold / (m - a) if a < m else math.inf


@inlined
def any_wait_from(lost: float, served: float, m: float, a: float) -> float:
    return _from_odds(m, a, lost, served) if a > 0.0 else 0.0


@jitable
def any_wait(m: float, a: float) -> float:
    """C itself: ``wait_probability`` for a wait of 0."""
    lost, served = gamma.odds(m, a, a - m)
    return any_wait_from(lost, served, m, a)


@jitable
def wait_probability_from(lost: float, served: float, m: float, a: float, wait: float, hold: float) -> float:
    if a == 0.0:
        return 0.0
    c = _from_odds(m, a, lost, served)
    return _tail(m, a, min(wait / hold, _FOREVER), c) if wait > 0.0 else c


@jitable
def wait_probability(m: float, a: float, wait: float, hold: float) -> float:
    lost, served = gamma.odds(m, a, a - m)
    return wait_probability_from(lost, served, m, a, wait, hold)


@jitable
def service_level(m: float, a: float, wait: float, hold: float) -> float:
    if a == 0.0:
        return 1.0
    if a >= m:
        return 0.0
    t = min(wait / hold, _FOREVER)
    lost, served = gamma.odds(m, a, a - m)
    c = _from_odds(m, a, lost, served)
    late = _tail(m, a, t, c)
    if late < 0.99:
        return 1.0 - late
    # Near overload that subtraction would lose digits: add those served at once to those served in time.
    return c * ((m - a) / m * served / lost - math.expm1((a - m) * t))


@jitable
def mean_wait(m: float, a: float, hold: float) -> float:
    return _mean(m, a, hold, any_wait(m, a)) if a > 0.0 else 0.0


@jitable
def _curve(lost: float, served: float, m: float, a: float) -> solve.Reading:
    """C and the derivatives of ln C = ln B - ln(idle / m) against ln a, for a < m."""
    overflow = a * lost / (lost + served)
    idle = m - a + overflow
    variance = a - overflow - overflow * idle
    spread = variance / idle
    growth = spread - overflow * (1.0 + idle - spread)
    return _from_odds(m, a, lost, served), idle + spread, growth + spread * spread - variance


@jitable
def tail_curve(lost: float, served: float, m: float, a: float, t: float) -> solve.Reading:
    c, slope, bend = _curve(lost, served, m, a)
    return _tail(m, a, t, c), slope + a * t, bend + a * t


@jitable
def _mean_curve(lost: float, served: float, m: float, a: float, hold: float) -> solve.Reading:
    c, slope, bend = _curve(lost, served, m, a)
    pole = a / (m - a)
    return _mean(m, a, hold, c), slope + pole, bend + pole * (1.0 + pole)


@jitable
def _pair(lost: float, served: float, m: float, a: float) -> tuple[float, float]:
    """C at m > a, and at m - 1 by one step down the recursion."""
    return _from_odds(m, a, lost, served), _from_odds(m - 1.0, a, m * lost, a * served - m * lost)


@jitable
def tail_pair(lost: float, served: float, m: float, a: float, t: float) -> solve.Reading:
    c, before = _pair(lost, served, m, a)
    return _tail(m, a, t, c), _tail(m - 1.0, a, t, before), 0.0


@jitable
def _mean_pair(lost: float, served: float, m: float, a: float, hold: float) -> solve.Reading:
    c, before = _pair(lost, served, m, a)
    return _mean(m, a, hold, c), _mean(m - 1.0, a, hold, before), 0.0


@jitable
def _above(a: float, m: float) -> solve.State:
    """Start a search at m, among the counts that give a stable queue."""
    return solve.servers_state(m, float(math.floor(a)), math.inf if a > 0.0 else 0.0)


@jitable
def load_start(m: float, gos: float, wait: float, hold: float) -> tuple[float, solve.State]:
    t = min(wait / hold, _FOREVER)
    return t, solve.load_state(guess.delay_load(m, gos, t) if m > 0.0 else 0.0, 0.0, m)


@jitable
def servers_start(a: float, gos: float, wait: float, hold: float) -> tuple[float, solve.State]:
    t = min(wait / hold, _FOREVER)
    return t, _above(a, guess.delay_servers(a, gos, t))


@jitable
def max_load(m: float, gos: float, wait: float, hold: float) -> float:
    return solve.most_load(solve.erlang_odds, tail_curve, m, gos, *load_start(m, gos, wait, hold))


@jitable
def min_servers(a: float, gos: float, wait: float, hold: float) -> int:
    return solve.fewest_servers(solve.erlang_odds, tail_pair, a, gos, *servers_start(a, gos, wait, hold))


@jitable
def _spare_for_mean(size: float, target: float, hold: float) -> float:
    """Roughly m - a at the target mean wait: hold / target if nearly all wait, else about sqrt(size)."""
    return min(hold / target, math.sqrt(size))


@jitable
def max_load_for_mean(m: float, target: float, hold: float) -> float:
    state = solve.load_state(m - _spare_for_mean(m, target, hold), 0.0, m)
    return solve.most_load(solve.erlang_odds, _mean_curve, m, target, hold, state)


@jitable
def min_servers_for_mean(a: float, target: float, hold: float) -> int:
    state = _above(a, a + _spare_for_mean(a, target, hold))
    return solve.fewest_servers(solve.erlang_odds, _mean_pair, a, target, hold, state)
