"""Kaufman and Roberts' recursion for calls of different widths: j q(j) = sum of a b q(j - b).

q(j) is the weight of having j units busy, whatever the capacity, so one pass serves every capacity. A service
of width b is blocked in the top b states. The services come widest first, so that the term which waits on the
last step is the last that is needed.
"""

from collections.abc import MutableSequence, Sequence

from trunking._kernels.mark import jitable

# The weights are scaled down when their total passes this. One step multiplies it by far less than 2^223.
_LARGEST = 2.0**800
# Their total is at least 1, so less than this is nothing, and arithmetic on it would be slow.
_SMALLEST = 1e-305
_ROUNDING = 2.0**-51


def first_to_meet(
    demands: Sequence[float],
    widths: Sequence[int],
    targets: Sequence[float],
    blocking: MutableSequence[float],
    recent: MutableSequence[float],
    first: int,
    last: int,
) -> int:
    """The least capacity from ``first`` (1 or more) to ``last`` that meets every target, or else -1.

    A demand is a load times its width. ``blocking`` receives each service's. ``recent`` is a ring of zeros
    for the weights, whose length is a power of two above the greatest width.

    Blocking is not monotone in the capacity, so each is tried. That is cheap because one service that is
    known to fail is watched with a running sum, and all are summed afresh only when it might pass.
    """
    mask, oldest = len(recent) - 1, 0
    recent[0] = total = 1.0
    watched, top, doubt = 0, 0.0, 0.0
    for j in range(1, last + 1):
        weight = 0.0
        for i in range(len(widths)):
            weight += demands[i] * recent[(j - widths[i]) & mask]
        weight /= j
        if weight < _SMALLEST:
            weight = 0.0
        recent[j & mask] = weight
        total += weight
        if total > _LARGEST:
            oldest = _scale_down(recent, max(oldest, j - widths[0]), j)
            total, weight, top, doubt = total / _LARGEST, weight / _LARGEST, top / _LARGEST, doubt / _LARGEST
        if j < first:
            continue
        if j > first:
            leaving = recent[(j - widths[watched]) & mask]
            doubt += (top + weight) * _ROUNDING
            top += weight - leaving
            if top - doubt > targets[watched] * total or (weight == 0.0 and leaving == 0.0):
                continue
        watched = _narrowest_to_fail(widths, targets, blocking, recent, j, total)
        if watched < 0:
            return j
        top = blocking[watched] * total
        doubt = top * (widths[watched] + 2) * _ROUNDING
    return -1


@jitable
def _scale_down(recent: MutableSequence[float], oldest: int, newest: int) -> int:
    """Returns the oldest weight that is not yet 0. Starting there next time keeps a wide ring from costing more."""
    mask = len(recent) - 1
    for j in range(oldest, newest + 1):
        scaled = recent[j & mask] / _LARGEST
        recent[j & mask] = scaled if scaled >= _SMALLEST else 0.0
    while oldest < newest and recent[oldest & mask] == 0.0:
        oldest += 1
    return oldest


@jitable
def _narrowest_to_fail(
    widths: Sequence[int],
    targets: Sequence[float],
    blocking: MutableSequence[float],
    recent: Sequence[float],
    capacity: int,
    total: float,
) -> int:
    """Its index, or -1 if none fails. ``blocking`` is filled in as far as that service."""
    mask, top, summed = len(recent) - 1, 0.0, 0
    for i in range(len(widths) - 1, -1, -1):
        while summed < min(widths[i], capacity + 1):
            top += recent[(capacity - summed) & mask]
            summed += 1
        blocking[i] = min(top / total, 1.0) if widths[i] <= capacity else 1.0
        if blocking[i] > targets[i]:
            return i
    return -1
