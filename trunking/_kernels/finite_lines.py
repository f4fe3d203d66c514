"""The exact chain M/M/m/K, with or without callers who give up: the fewest lines K for a share blocked."""

from trunking._kernels import erlang_b
from trunking._kernels.mark import jitable

# The work is a step for each place in the queue. Past this many, the answer is a lower bound.
MOST_PLACES = 100_000.0


@jitable
def min_lines(m: float, a: float, gos: float, impatience: float) -> int:
    """``impatience`` is hold / patience. It is Erlang B's recursion, with the chain's own rate of departures."""
    blocked = erlang_b.blocking(m, a)
    if blocked <= gos:  # then lines run out before agents do, and nobody waits
        return erlang_b.min_servers(a, gos)
    places = 0.0
    while blocked > gos and places < MOST_PLACES:
        places += 1.0
        blocked = a * blocked / (m + places * impatience + a * blocked)
    return int(m + places)
