"""Play recorded calls against a number of trunks."""

import heapq
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Whole: TypeAlias = "NDArray[np.int64]"


def count_lost(starts: Whole, ends: Whole, bounds: Whole, lost: Whole, trunks: int) -> None:
    """Set lost[g] for the calls from bounds[g] up to bounds[g + 1], which are in order of their starts."""
    for group in range(len(lost)):
        busy = [starts[0]][:0]  # empty, in a way that tells Numba what it will hold
        for i in range(bounds[group], bounds[group + 1]):
            while busy and busy[0] <= starts[i]:
                heapq.heappop(busy)
            if len(busy) < trunks:
                heapq.heappush(busy, ends[i])
            else:
                lost[group] += 1
