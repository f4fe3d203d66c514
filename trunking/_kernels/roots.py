"""A bracketed root finder, for equations whose derivative is not to hand."""

import math
from collections.abc import Callable
from typing import TypeVar

from trunking._kernels.mark import jitable
from trunking._kernels.solve import between

Given = TypeVar("Given")


@jitable
def root(gap: Callable[[float, Given], float], given: Given, low: float, high: float, noise: float) -> float:
    """The x in [low, high] at which the rising ``gap(x, given)`` is within ``noise`` of zero.

    Anderson and Bjorck's false position on ln x, so low must be positive. It halves the bracket whenever
    four rounds have not, which bounds the work without a cap.
    """
    below = gap(low, given)
    if below >= -noise or low >= high:
        return low
    above = gap(high, given)
    if above <= noise:
        return high
    side, rounds, checked = 0, 0, math.inf
    while True:
        width = math.log(min(high / low, 1e300))
        x = low * math.exp(width * (below / (below - above))) if above - below < math.inf else low
        rounds += 1
        stalled = False
        if rounds % 4 == 0:
            stalled = width >= 0.5 * checked
            checked = width
        if stalled or not low < x < high:
            x = between(low, high)
            if not low < x < high:
                return high
        found = gap(x, given)
        if abs(found) <= noise:
            return x
        if found < 0.0:
            if side < 0:
                above *= _damping(found, below)
            low, below, side = x, found, -1
        else:
            if side > 0:
                below *= _damping(found, above)
            high, above, side = x, found, 1


@jitable
def _damping(found: float, before: float) -> float:
    """How far to discount the end of the bracket that has stayed put."""
    share = 1.0 - found / before
    return share if share > 0.0 else 0.5


@jitable
def log_ratio(x: float, y: float) -> float:
    """ln(x / y) for a gap, kept finite where either has underflowed."""
    return math.log(min(max(x / y, 1e-300), 1e300)) if y > 0.0 else 700.0
