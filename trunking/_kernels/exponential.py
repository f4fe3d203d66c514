"""An exponential made of arithmetic alone. A loop over it vectorises, which one over ``math.exp`` cannot."""

from trunking._kernels import fits
from trunking._kernels.mark import formula, inlined

_LOG2_E = 1.4426950408889634
# ln 2 in two parts. The first has 32 bits, so that its product with a small whole number is exact.
_LN2_HIGH = 0.6931471803691238
_LN2_LOW = 1.9082149292705877e-10
# Floats this large have no fraction, so adding it and taking it away rounds to a whole number.
ROUNDER = 1.5 * 2.0**52
# Past this the result is 0.
_UNDERFLOW = 746.0
# The power of two is taken this many places too high, so that it stays normal when the result does not.
_LIFT = 64.0
_DROP: float = 2.0**-_LIFT


@formula
def _exp_minus(d: float) -> float:
    """2^-k exp(r), with r = k ln 2 - d."""
    k = (d * _LOG2_E + ROUNDER) - ROUNDER
    r = (k * _LN2_HIGH - d) + k * _LN2_LOW
    power: float = 2.0 ** (_LIFT - k)
    return (1.0 + (r + r * r * fits.exp_tail(r))) * power * _DROP


@inlined
def exp_minus(d: float) -> float:
    """exp(-d) for d >= 0, within a unit in the last place."""
    return _exp_minus(_UNDERFLOW if d > _UNDERFLOW else d)
