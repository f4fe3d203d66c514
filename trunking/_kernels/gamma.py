"""Poisson probabilities for a real count m and a mean a, each tail as a multiple of the density.

With X Poisson, density = P(X = m), lower = P(X >= m) = P(m, a) and upper = P(X < m) = Q(m, a), the
regularised incomplete gamma functions. Equation numbers are those of the NIST DLMF.

Every function takes ``excess`` = a - m as well. At large m the result hangs on that difference, and a
caller that scales or shifts a can supply it more exactly than a subtraction here would.
"""

import math

from trunking._kernels import fits
from trunking._kernels.exponential import ROUNDER, exp_minus
from trunking._kernels.mark import formula, inlined, jitable

# From here Temme's expansion is as quick as the recursion, and nine terms reach full precision.
LARGE = 40.0
# Below one server, the load at which the continued fraction (about 60 terms) takes over from the
# alternating series (which has lost a digit by then).
SMALL_LOAD = 1.5
# The next powers of 1/m in Temme's sum fall below the last place at these sizes.
FIVE_TERMS = 500.0
THREE_TERMS = 30_000.0
# At tiny loads the recursion overflows, and the series does not.
RECURSION_LIMIT = 1e300
# A term this much smaller than its sum no longer counts.
NEGLIGIBLE = 3e-17
# The terms that ``series_step`` adds.
SERIES_STEP = 4.0
_TWO_ROOT_PI = 2.0 * math.sqrt(math.pi)


@formula
def near_deviance(m: float, a: float, excess: float) -> float:
    """The odd series in v = (a - m) / (a + m), for a within a factor of three of m."""
    v = excess / (a + m)
    return excess * v - 2.0 * m * v * (v * v) * fits.atanh_tail(v * v)


@jitable
def deviance(m: float, a: float, excess: float) -> float:
    """D = a - m - m ln(a/m). The density's relative error is D's absolute error, so nothing may cancel."""
    if 2.0 * abs(excess) <= a + m:
        return near_deviance(m, a, excess)
    return excess + m * math.log(m / a)


@formula
def _stirling_scale(m: float, root: float) -> float:
    """5.11.3: exp(-D) / density, for m >= LARGE and root = sqrt(m / 2)."""
    return _TWO_ROOT_PI * root * fits.stirling_ratio(1.0 / m)


@formula
def power_step(a: float, part: float, power: float, factorial: float) -> tuple[float, float, float]:
    """Move one whole unit of m out of ``part``, and into a's power and the factorial."""
    return part - 1.0, power * a, factorial * part


@inlined
def small_density(a: float, log_a: float, part: float, power: float, factorial: float) -> float:
    """The density once ``part`` is below 1. Its exponential is in halves, so as not to underflow early."""
    exponent = a + part * (fits.log_factorial_ratio(part - 0.5) - log_a) if part > 0.0 else a
    half = exp_minus(0.5 * exponent)
    return power * half / factorial * half


@jitable
def density(m: float, a: float, excess: float) -> float:
    """a^m exp(-a) / Gamma(m + 1), for a > 0."""
    if m >= LARGE:
        return math.exp(-deviance(m, a, excess)) / _stirling_scale(m, math.sqrt(0.5 * m))
    if a > 1400.0:  # the result underflows, and the power might overflow first
        return 0.0
    part, power, factorial = m, 1.0, 1.0
    while part >= 1.0:
        part, power, factorial = power_step(a, part, power, factorial)
    return small_density(a, math.log(a) if part > 0.0 else 0.0, part, power, factorial)


@formula
def recursion_step(ratio: float, k: float, inverse: float) -> float:
    """R(k) = (1 + R(k - 1)) k / a, where R = upper / density and ``inverse`` = 1 / a."""
    return (1.0 + ratio) * (k * inverse)


@jitable
def is_small_and_whole(m: float) -> bool:
    return (m < LARGE) & (m == (m + ROUNDER) - ROUNDER)


@jitable
def _recursion(m: float, a: float) -> float:
    ratio, k, inverse = 0.0, 0.0, 1.0 / a
    while k < m:
        k += 1.0
        ratio = recursion_step(ratio, k, inverse)
    return ratio


@jitable
def is_small_and_light(m: float, a: float, excess: float) -> bool:
    """Whether the density and the series give both tails, at a small m."""
    return (m >= 1.0) & (m < LARGE) & (a > 0.0) & (excess < 1.0)


@formula
def series_step(m: float, a: float, term: float, total: float) -> tuple[float, float]:
    """Four more terms, each a / (m + k) times the last, over one denominator to save three divisions."""
    fourth = m + 4.0
    last_two = (m + 3.0) * fourth
    last_three = (m + 2.0) * last_two
    share = term * (a / ((m + 1.0) * last_three))
    return share * (a * a * a), total + share * (last_three + a * (last_two + a * (fourth + a)))


@jitable
def _series(m: float, a: float) -> float:
    """8.7.1: lower / density, for a < m + 1. At most 72 terms where it is used."""
    k, term, total = 0.0, 1.0, 1.0
    while term > NEGLIGIBLE * total:
        term, total = series_step(m + k, a, term, total)
        k += SERIES_STEP
    return total


@jitable
def fraction_tail(m: float, excess: float) -> float:
    """8.9.2, contracted: K in upper / density = m / (excess + 1 + K), summed by Steed's method."""
    k, base = 1.0, excess + 3.0
    inverse = 1.0 / base
    total = term = (m - 1.0) * inverse
    while abs(term) > NEGLIGIBLE * (1.0 + total):
        k += 1.0
        base += 2.0
        part = k * (m - k) * inverse
        inverse = 1.0 / (base + part)
        term *= -part * inverse
        total += term
    return total


@jitable
def _below_one(m: float, a: float) -> float:
    """8.7.3: upper / density for m < 1 and a < SMALL_LOAD, arranged to keep its digits as m goes to 0."""
    total, term, k = 0.0, -1.0, 0.0
    while abs(term) > NEGLIGIBLE * total:
        k += 1.0
        term *= -a / k
        total += term / (m + k)
    log_factorial = m * fits.log_factorial_ratio(m - 0.5)
    exponent = log_factorial - m * math.log(a)
    # Far from zero, expm1 would magnify the logarithm's rounding; pow does not.
    lead = math.expm1(exponent) if exponent < 1.0 else math.exp(log_factorial) / math.pow(a, m) - 1.0
    return math.exp(a) * (lead + m * total)


@jitable
def is_central(m: float, a: float, excess: float) -> bool:
    """Whether a is within a factor of two of a large m. Further out, series and fraction are short."""
    return (m >= LARGE) & (3.0 * abs(excess) <= a + m)


@inlined
def temme_roots(m: float, excess: float, d: float) -> tuple[float, float, float, float]:
    """What needs a root or a division: 1 / m, eta, z = sqrt(D) and Stirling's scale."""
    z, root = math.sqrt(d), math.sqrt(0.5 * m)
    return 1.0 / m, (z if excess >= 0.0 else -z) / root, z, _stirling_scale(m, root)


@inlined
def temme_sum(m: float, x: float, eta: float, short: bool) -> float:
    """8.12.7, in powers of x = 1 / m. ``short`` promises m >= THREE_TERMS."""
    rest = 0.0
    if not short and m < THREE_TERMS:
        if m < FIVE_TERMS:
            rest = fits.temme_7(eta) + x * fits.temme_8(eta)
            rest = fits.temme_5(eta) + x * (fits.temme_6(eta) + x * rest)
        rest = fits.temme_3(eta) + x * (fits.temme_4(eta) + x * rest)
    return fits.temme_0(eta) + x * (fits.temme_1(eta) + x * (fits.temme_2(eta) + x * rest))


@inlined
def temme_ratio(excess: float, z: float, scale: float, total: float) -> float:
    shrink = 1.0 / (3.0 + z)
    erfcx = shrink * fits.erfcx_scaled((3.0 - z) * shrink)
    return 0.5 * scale * erfcx + (total if excess >= 0.0 else -total)


@inlined
def temme(m: float, excess: float, d: float) -> tuple[float, float]:
    """8.12.3-8: the smaller tail over the density (upper for excess >= 0), and Stirling's scale.

    Its three parts call no library function, so a loop over each vectorises.
    """
    x, eta, z, scale = temme_roots(m, excess, d)
    return temme_ratio(excess, z, scale, temme_sum(m, x, eta, False)), scale


@inlined
def central_odds(excess: float, d: float, ratio: float, scale: float) -> tuple[float, float]:
    if excess >= 0.0:
        return 1.0, ratio
    lost = exp_minus(d)
    return lost, scale - lost * ratio


@jitable
def odds(m: float, a: float, excess: float) -> tuple[float, float]:
    """Two numbers in the ratio density : upper. They are Erlang B's calls lost : served."""
    if is_central(m, a, excess):
        d = near_deviance(m, a, excess)
        return central_odds(excess, d, *temme(m, excess, d))
    return outer_odds(m, a, excess)


@jitable
def outer_odds(m: float, a: float, excess: float) -> tuple[float, float]:
    if a == 0.0:
        return 0.0, 1.0
    if is_small_and_whole(m):
        ratio = _recursion(m, a)
        if ratio < RECURSION_LIMIT:
            return 1.0, ratio
    if m < 1.0 and a < SMALL_LOAD:
        return 1.0, _below_one(m, a)
    if m < 1.0 or excess >= 1.0:
        return 1.0, m / (excess + 1.0 + fraction_tail(m, excess))
    lost = density(m, a, excess)
    return lost, 1.0 - lost * _series(m, a)


@inlined
def central_lower(excess: float, d: float, ratio: float, scale: float) -> float:
    tail = exp_minus(d) * ratio / scale
    return 1.0 - tail if excess >= 0.0 else tail


@jitable
def lower(m: float, a: float, excess: float) -> float:
    """P(X >= m), for a > 0 and m > 0."""
    if is_central(m, a, excess):
        d = near_deviance(m, a, excess)
        return central_lower(excess, d, *temme(m, excess, d))
    return outer_lower(m, a, excess)


@jitable
def outer_lower(m: float, a: float, excess: float) -> float:
    if excess >= 1.0:
        return 1.0 - density(m, a, excess) * m / (excess + 1.0 + fraction_tail(m, excess))
    return density(m, a, excess) * _series(m, a)


@jitable
def upper(m: float, a: float, excess: float) -> float:
    """P(X < m), for a > 0 and m >= 1."""
    if excess < 0.0:
        return 1.0 - lower(m, a, excess)
    lost, served = odds(m, a, excess)
    return density(m, a, excess) * served / lost
