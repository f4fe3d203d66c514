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


@jitable
def blocking(m: float, a: float, lines: float, impatience: float) -> float:
    blocked = erlang_b.blocking(min(m, lines), a)
    places = 0.0
    while m + places < lines and places < MOST_PLACES:
        places += 1.0
        blocked = a * blocked / (m + places * impatience + a * blocked)
    return blocked


@jitable
def max_load(m: float, lines: float, gos: float, impatience: float) -> float:
    """By halving, from below. The lines cannot pass calls faster than they all end."""
    low, high = 0.0, (m + max(lines - m, 0.0) * impatience) / (1.0 - gos)
    while high - low > 1e-12 * high > 1e-300:
        middle = 0.5 * (low + high)
        if blocking(m, middle, lines, impatience) <= gos:
            low = middle
        else:
            high = middle
    return low
