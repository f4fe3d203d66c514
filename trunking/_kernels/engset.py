"""Engset's call congestion for n sources, and its inverses.

A caller sees the other n - 1 sources as binomial, cut off at m. Each is busy with probability
a / (n + lost), where ``lost`` is the blocked traffic a P in the trade's convention and 0 in the textbooks'.
"""

from trunking._kernels import gamma, guess, solve
from trunking._kernels.mark import jitable

# A textbook value this clear of the target settles the trade's comparison too.
_CLEAR = 1.0 + 1e-8
_JUST_BELOW = 1.0 - 2.0**-53


@jitable
def _beta_fraction(p: float, q: float, x: float, lead: float) -> float:
    """x^p (1 - x)^q / (Beta(p, q) I_x(p, q)), for lead = p - (p + q) x >= 0.

    The even part of DLMF 8.17.22, summed by Steed's method. Every coefficient is positive, and it takes a
    few times the cube root of min(p, q) terms at worst.
    """
    total = p * (lead + 1.0) / (p + 1.0)
    k, term, inverse = 0.0, total, 1.0
    while abs(term) > gamma.NEGLIGIBLE * total:
        k += 1.0
        near = p + 2.0 * k - 1.0
        share = k * (q - k) * x / near
        part = share * x * (p + k - 1.0) * (p + q + k - 1.0) / near
        base = k + share + (p + k) * (lead + 1.0 + k * (2.0 - x)) / (near + 2.0)
        if k == 1.0:
            inverse = 1.0 / base
            term = part * inverse
        else:
            part *= inverse
            inverse = 1.0 / (base + part)
            term *= -part * inverse
        total += term
    return total


@jitable
def _congestion(m: float, a: float, n: float, lost: float) -> tuple[float, float]:
    """The congestion, and its slope in logarithms against the traffic of an idle source. For 0 < m < n."""
    busy, free = a / (n + lost), ((n - a) + lost) / (n + lost)
    lead = (m - a) + busy * lost  # m - n busy, without the rounding that large n would magnify
    if lead <= 0.0:
        p = 1.0 / (1.0 + m * free / _beta_fraction(n - m, m, free, -lead))
    elif busy == 0.0:
        p = 0.0
    else:
        others, excess = n - 1.0, -lead - busy
        at = gamma.density(m, others * busy, excess) / gamma.density(others, others, 0.0)
        at *= gamma.density(others - m, others * free, -excess)
        p = at / (1.0 + at - at * m * free / _beta_fraction(m, n - m, busy, lead))
    return p, lead + busy * (1.0 + (n - 1.0 - m) * p)


@jitable
def _assumed_over_found(m: float, p: float, given: tuple[float, float]) -> tuple[float, float]:
    """p over the congestion that assuming p leads to, which rises with p, and its slope in logarithms."""
    a, n = given
    found, slope = _congestion(m, a, n, a * p)
    return p / max(found, 5e-324), 1.0 + max(slope, 0.0) * a * p / ((n - a) + a * p)


@jitable
def _textbook(m: float, a: float, n: float) -> tuple[float, float]:
    p, slope = _congestion(m, a, n, 0.0)
    return p, slope * n / (n - a)


@jitable
def _trade(m: float, a: float, n: float) -> tuple[float, float]:
    """More blocking leaves more sources idle and each offering less, so the textbook's P bounds this one."""
    p, slope = _congestion(m, a, n, 0.0)
    if p > 1e-300:
        state = p, 0.0, min(2.0 * p, 1.0)
        p = solve.most_load(_assumed_over_found, solve.as_measured, m, 1.0, (a, n), state)
    return p, slope * n / ((n - a) + a * p * (1.0 + max(slope, 0.0)))


@jitable
def blocking(m: float, a: float, n: float, intended: float) -> float:
    if a == 0.0 or m >= n:
        return 0.0
    if m == 0.0:
        return 1.0
    return _textbook(m, a, n)[0] if intended else _trade(m, a, n)[0]


@jitable
def _textbook_pair(m: float, a: float, n: float) -> tuple[float, float]:
    p, _ = _congestion(m, a, n, 0.0)
    if p > 0.5:  # the step down below would subtract nearly equal numbers
        return p, blocking(m - 1.0, a, n, 1.0)
    return p, p / (1.0 - p) * m * (n - a) / (n - m) / a


@jitable
def _trade_pair(m: float, a: float, n: float) -> tuple[float, float]:
    return blocking(m, a, n, 0.0), blocking(m - 1.0, a, n, 0.0)


# At either answer P = gos, which turns the trade's problem into a textbook one. That gives a start which the
# second search has only to confirm.


@jitable
def max_load(m: float, gos: float, n: float, intended: float) -> float:
    if m == 0.0:
        return 0.0
    if m >= n:
        return n * _JUST_BELOW
    smoothness = 1.0 - m / n
    state = solve.load_state(smoothness * guess.loss_load(m / smoothness, gos), 0.0, n)
    a = solve.most_load(_textbook, solve.as_measured, m, gos, n, state)
    if intended:
        return a
    state = solve.load_state(min(a / (1.0 - a / n * gos), n * _JUST_BELOW), 0.0, n)
    return solve.most_load(_trade, solve.as_measured, m, gos, n, state)


@jitable
def min_servers(a: float, gos: float, n: float, intended: float) -> int:
    if a == 0.0:
        return 0
    load = a if intended else a / (1.0 + a / n * gos)
    smoothness = (n - load) / (n - load * gos)
    start = smoothness * guess.loss_servers(load / smoothness, gos) + load * gos * (1.0 - smoothness)
    m = solve.fewest_servers(
        _textbook_pair, solve.as_measured, load, gos, n, solve.servers_state(start, 0.0, n)
    )
    if intended:
        return m
    if m < n and gos > 1e-300:
        value, before = _textbook_pair(float(m), load, n)
        if value * _CLEAR < gos < before / _CLEAR and value > 1e-300:
            return m
    return solve.fewest_servers(
        _trade_pair, solve.as_measured, a, gos, n, solve.servers_state(float(m), 0.0, n)
    )
