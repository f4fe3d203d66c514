"""Erlang A and its inverses. ``p`` is the mean patience in holding times, and ``t`` a wait in mean patiences.

With x = m p and y = a p, the state with k callers waiting weighs y^k / ((x + 1) ... (x + k)) times the state
with m present. Those weights sum to lower / density at (x, y), in the terms of gamma.py, and the states
below m weigh Erlang B's served / lost. In overload that sum can overflow, so every weight is then multiplied
by the density.
"""

import math

from trunking._kernels import gamma, guess, inverse
from trunking._kernels.mark import formula, jitable

# Where (x - y)^2 is this many times y, the queue's length would lose that many roundings to a subtraction.
_FAR_BELOW = 256.0
# A wait that outlasts every caller.
FOREVER = 1e100


@jitable
def _quitting_by_fraction(y: float, spare: float) -> float:
    """1 / (1 + spare + 2y / (2 + spare + 3y / (3 + ...))), by Steed's method, for spare = x - y.

    It is I(1) / I(0), where I(n) is the integral of s^n (1 - s)^(x - 1) exp(y s) over 0 < s < 1, and
    n I(n - 1) = (n + spare) I(n) + y I(n + 1) by parts. Nothing in it cancels.
    """
    n = 1.0
    total = term = inverted = 1.0 / (1.0 + spare)
    while abs(term) > gamma.NEGLIGIBLE * total:
        n += 1.0
        part = n * y * inverted
        inverted = 1.0 / (n + spare + part)
        term *= -part * inverted
        total += term
    return total


@formula
def _four_terms(x: float, y: float, term: float) -> tuple[float, float, float]:
    """The next four terms, each y / (x + j) times the last, over one denominator to save three divisions.

    It gives the fourth, their sum, and the sum of j times each.
    """
    last_two = (x + 3.0) * (x + 4.0)
    last_three = (x + 2.0) * last_two
    share = term * (y / ((x + 1.0) * last_three))
    second, third, fourth = y * last_two, y * y * (x + 4.0), y * y * y
    by_place = last_three + 2.0 * second + 3.0 * third + 4.0 * fourth
    return share * fourth, share * (last_three + second + third + fourth), share * by_place


@jitable
def _light_queue(x: float, y: float, excess: float) -> tuple[float, float]:
    """For y <= x: the weight of calls that wait, and that of calls that give up."""
    is_central = gamma.is_central(x, y, excess)
    if excess * excess > _FAR_BELOW * y or (x >= gamma.LARGE and not is_central):
        quitting = _quitting_by_fraction(y, -excess)
        waiting = x / (y * quitting - excess)
        return waiting, waiting * quitting
    if is_central:
        ratio, scale = gamma.temme(x, excess, gamma.near_deviance(x, y, excess))
        waiting = ratio if excess < 0.0 else scale - ratio
        return waiting, (x + excess * waiting) / y
    k = 1.0
    total = gave_up = term = 1.0 / (x + 1.0)
    while k * term > gamma.NEGLIGIBLE * gave_up:
        term, added, by_place = _four_terms(x + k, y, term)
        total += added
        gave_up += k * added + by_place
        k += 4.0
    return 1.0 + y * total, gave_up


@jitable
def _heavy_queue(x: float, y: float, excess: float) -> tuple[float, float]:
    """For y > x: the density, and the weight of calls that wait."""
    if gamma.is_central(x, y, excess):
        d = gamma.near_deviance(x, y, excess)
        ratio, scale = gamma.temme(x, excess, d)
        density = math.exp(-d) / scale
        return density, 1.0 - density * ratio
    return gamma.density(x, y, excess), gamma.lower(x, y, excess)


@jitable
def weights(lost: float, served: float, m: float, a: float, p: float) -> tuple[float, float, float]:
    """From Erlang B's odds, for m, a > 0: calls answered at once, that wait, and that give up, on one scale."""
    x, y, excess = m * p, a * p, (a - m) * p
    if excess <= 0.0:
        waiting, gave_up = _light_queue(x, y, excess)
        return served, lost * waiting, lost * gave_up
    density, waiting = _heavy_queue(x, y, excess)
    return served * density, lost * waiting, lost * (excess * waiting + x * density) / y


@jitable
def _after(m: float, a: float, p: float, t: float) -> tuple[float, float, float]:
    """The share of callers whose patience ends within t, y times the rest, and that less x."""
    gone = -math.expm1(-t)
    if gone < 0.5:
        return gone, a * p * (1.0 - gone), (a - m) * p - a * p * gone
    left = a * p * math.exp(-t)
    return gone, left, left - m * p


@jitable
def tail(m: float, a: float, p: float, t: float, more: float) -> float:
    """The integral from t up of x exp(y (1 - exp(-u)) - (x + more) u), for ``more`` of 0 or 1.

    Times ``lost``, on the scale of ``weights``, it weighs the calls that would reach an agent after t: all of them
    if ``more`` is 0, and those that hold on for it if 1.
    """
    gone, left, excess = _after(m, a, p, t)
    x, y = m * p, a * p
    if a > m:
        beyond = gamma.lower(x + more, left, excess - more) if left > 0.0 else 0.0
        return beyond * (m / a) if more > 0.0 else beyond
    lag = gamma.deviance(1.0, 1.0 - gone, -gone) if gone < 0.5 else t - gone  # t - gone, with all its digits
    decay = math.exp(((a - m) * p - more) * t - y * lag)
    return decay * x / (x + more) * _light_queue(x + more, left, excess - more)[0]


@jitable
def _late_and_in_time(
    lost: float, served: float, m: float, a: float, p: float, t: float
) -> tuple[float, float]:
    """Two shares that sum to 1. The smaller is worked out, and the larger from it."""
    if a == 0.0 or m == 0.0:
        return (0.0, 1.0) if a == 0.0 else (1.0, 0.0)
    at_once, waiting, gave_up = weights(lost, served, m, a, p)
    total = at_once + waiting
    if t == 0.0:
        missed, in_time = waiting / total, at_once / total
        return (missed, 1.0 - missed) if missed < 0.99 else (1.0 - in_time, in_time)
    missed = min(gave_up + lost * tail(m, a, p, t, 1.0), waiting) / total
    if missed < 0.99 or a <= m:
        return missed, 1.0 - missed
    _, left, excess = _after(m, a, p, t)
    x = m * p + 1.0
    by_then = gamma.upper(x, left, excess - 1.0) if left > 0.0 else 1.0
    after_waiting = max(by_then - gamma.upper(x, a * p, (a - m) * p - 1.0), 0.0) * (m / a)
    in_time = (at_once + lost * after_waiting) / total
    return 1.0 - in_time, in_time


@jitable
def late_from(lost: float, served: float, m: float, a: float, p: float, t: float) -> float:
    return _late_and_in_time(lost, served, m, a, p, t)[0]


@jitable
def late(m: float, a: float, p: float, t: float) -> float:
    """The share of calls not answered within t."""
    lost, served = gamma.odds(m, a, a - m)
    return late_from(lost, served, m, a, p, t)


@jitable
def service_level(m: float, a: float, p: float, t: float) -> float:
    lost, served = gamma.odds(m, a, a - m)
    return _late_and_in_time(lost, served, m, a, p, t)[1]


@jitable
def abandoned_from(lost: float, served: float, m: float, a: float, p: float, scale: float) -> float:
    if a == 0.0 or m == 0.0:
        return 0.0 if a == 0.0 else scale
    at_once, waiting, gave_up = weights(lost, served, m, a, p)
    return min(gave_up / (at_once + waiting), 1.0) * scale


@jitable
def abandoned(m: float, a: float, p: float, scale: float) -> float:
    """The share of calls that give up, times ``scale``: the patience makes it the mean wait."""
    lost, served = gamma.odds(m, a, a - m)
    return abandoned_from(lost, served, m, a, p, scale)


@jitable
def occupancy(m: float, a: float, p: float, _: float) -> float:
    return min(a * service_level(m, a, p, FOREVER) / m, 1.0) if m > 0.0 else 1.0


@jitable
def _kept(gos: float, t: float) -> float:
    """The least share of a large load that must be answered: callers thin out until they wait for t."""
    return max(1.0 - gos, math.exp(-t))


@jitable
def min_servers(a: float, gos: float, p: float, t: float) -> int:
    m = guess.delay_servers(a * _kept(gos, t), gos, min(t * p, FOREVER))
    return inverse.fewest_servers(late, a, gos, p, t, m)


@jitable
def max_load(m: float, gos: float, p: float, t: float) -> float:
    if m == 0.0:
        return 0.0
    a = guess.delay_load(m, gos, min(t * p, FOREVER)) / _kept(gos, t)
    return inverse.most_load(late, m, gos, p, t, max(a, 1e-300))


@jitable
def min_servers_for_abandoned(a: float, target: float, p: float, scale: float) -> int:
    m = guess.loss_servers(a, max(target / scale, 1e-300))
    return inverse.fewest_servers(abandoned, a, target, p, scale, m)


@jitable
def max_load_for_abandoned(m: float, target: float, p: float, scale: float) -> float:
    if m == 0.0:
        return 0.0
    a = guess.loss_load(m, max(target / scale, 1e-300))
    return inverse.most_load(abandoned, m, target, p, scale, max(a, 1e-300))


@jitable
def min_servers_for_occupancy(a: float, most: float, p: float) -> int:
    return inverse.fewest_servers(occupancy, a, most, p, 0.0, a / most) if most < 1.0 else 0


@jitable
def max_load_for_occupancy(m: float, most: float, p: float) -> float:
    if m == 0.0 or most == 1.0:
        return 0.0 if m == 0.0 else math.inf
    return inverse.most_load(occupancy, m, most, p, 0.0, m * most)
