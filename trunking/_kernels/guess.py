"""First guesses for the inverses, from the square-root staffing rule m = a + beta sqrt(a).

They decide how many evaluations an inverse takes, never its answer.
"""

import math

from trunking._kernels import fits
from trunking._kernels.mark import jitable

# Past this value of gos * sqrt(load) a loss system is saturated, and simpler forms are closer.
_SATURATED = 6.0


@jitable
def _idle(y: float) -> float:
    """beta + y, where phi(beta) / Phi(beta) = y: a large loss system's idle servers over sqrt(load)."""
    if y >= 1.0:
        x = 1.0 / y
        return x * fits.idle_heavy(x)
    t = math.sqrt(1.0 - 2.0 * math.log(max(y, 1e-320)))
    return t * fits.idle_light(1.0 / t)


@jitable
def load_at(m: float, beta: float) -> float:
    """The load whose deviance from m is beta^2 / 2, below m for positive beta."""
    eta = -beta / math.sqrt(m)
    if eta < -1.5:
        share = math.exp(-1.0 - 0.5 * eta * eta)
        return m * share * (1.0 + share * (1.0 + 1.5 * share))
    high_terms = -1 / 270 + eta * (1 / 4320 + eta * (1 / 17010 - eta * (139 / 5443200)))
    return m * (1.0 + eta * (1.0 + eta * (1 / 3 + eta * (1 / 36 + eta * high_terms))))


@jitable
def loss_load(m: float, gos: float) -> float:
    """Invert Temme's expansion: 1/B = sqrt(m) Phi(beta) / phi(beta) + 2/3, and one step for the rest."""
    root, lead = math.sqrt(m), gos / (1.0 - gos * (2 / 3))
    y = root * lead
    if y > _SATURATED:
        root = math.sqrt(m / (1.0 - gos))
        return (m + 1.0 - root * _idle(gos * root)) / (1.0 - gos)
    idle = _idle(y)
    beta = idle - y
    eta = -beta / root
    if m >= 1.0 and abs(eta) < 1.5:
        rest = eta * (1 / 12 + eta * (-2 / 135 + eta * (1 / 864)))
        beta -= (lead * rest + (1 / 12 - lead * (4 / 135)) / m) / idle
    return load_at(m, beta)


@jitable
def loss_servers(a: float, gos: float) -> float:
    """Carried load plus idle servers, with the constant term that the same expansion gives."""
    root = math.sqrt(a)
    y = gos * root
    idle = _idle(y)
    beta = idle - y
    shift = -1.0 if y > _SATURATED else (beta * beta - y / idle) * (1 / 6) - 0.5
    return a * (1.0 - gos) + root * idle + shift


@jitable
def _delay_beta(gos: float, decay: float) -> tuple[float, float]:
    """The beta at which Halfin and Whitt's limit of Erlang C, times exp(-beta decay), equals gos.

    With it comes the constant term of m = a + beta sqrt(a) + ..., from the next term of Temme's expansion.
    """
    level = -math.log(gos)
    if decay == 0.0:
        x = 1.0 / math.sqrt(1.0 + level)
        beta = x * level * fits.halfin_whitt(x)
    else:
        linear = 1.1 + decay  # -ln C is near 1.1 beta + 0.42 beta^2
        beta = 2.0 * level / (linear + math.sqrt(linear * linear + 1.68 * level))
    square = beta * beta
    return beta, square * (square + 3.0 - gos) / (6.0 * (1.0 - gos + square))


@jitable
def delay_load(m: float, gos: float, t: float) -> float:
    root = math.sqrt(m)
    beta, shift = _delay_beta(gos, t * root)
    return load_at(m, beta + (shift - beta * beta * (1 / 6)) / root)


@jitable
def delay_servers(a: float, gos: float, t: float) -> float:
    root = math.sqrt(a)
    beta, shift = _delay_beta(gos, t * root)
    return a + beta * root + shift


@jitable
def normal_beta(gos: float) -> float:
    """The beta at which 1 - Phi(beta) = gos."""
    t = math.sqrt(-2.0 * math.log(min(gos, 1.0 - gos)))
    return math.copysign(t * fits.normal_quantile(1.0 / t), 0.5 - gos)
