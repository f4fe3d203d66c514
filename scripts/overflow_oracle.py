"""Two references for a final route's blocking, which share no code or method with the package."""

import math
from collections.abc import Sequence

import numba
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import linalg
from threadpoolctl import threadpool_limits

Groups = Sequence[tuple[float, int]]  # each a load and its servers
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_BATCHES = 30


@threadpool_limits.wrap(1, "blas")  # type: ignore[untyped-decorator]
def exact(groups: Groups, direct: float, servers: int) -> Floats:
    """The share lost of each group's overflow, then of all the traffic, from the whole network's equations."""
    loads, sizes = np.array([a for a, _ in groups], dtype=float), np.array([m for _, m in groups])
    busy = np.indices(tuple(sizes + 1)).reshape(len(groups), -1).T.copy()
    strides = np.array([math.prod(sizes[g + 1 :] + 1) for g in range(len(groups))], dtype=np.int64)
    weights = np.ones(len(busy))
    for g, (load, size) in enumerate(groups):
        weights *= np.cumprod([1.0, *(load / n for n in range(1, size + 1))])[busy[:, g]]
    offered = (busy == sizes) * loads
    rates = direct + offered.sum(axis=1)
    scratch = np.zeros((2, servers + 1))

    def change(flat: Floats) -> Floats:
        given = flat.reshape(len(busy), -1).copy()
        _sweep(given, scratch[0], scratch[1], busy, loads, sizes, strides, rates)
        return flat - given.ravel()

    # The solution is what a sweep leaves as it is. BiCGSTAB finds it far sooner than sweeping does.
    flat = np.full(len(busy) * (servers + 1), 1 / (servers + 1))
    operator = linalg.LinearOperator((len(flat), len(flat)), change, dtype=float)
    for _ in range(10):
        flat -= linalg.bicgstab(operator, change(flat), rtol=0, atol=1e-11, maxiter=300)[0]
        flat *= len(busy) / flat.sum()  # any multiple is a solution too, and rounding can drift along them
        if np.abs(change(flat)).max() < 1e-11:
            calls = weights[:, None] * np.column_stack([offered, rates])
            shares: Floats = flat[servers :: servers + 1] @ calls / calls.sum(axis=0)
            return shares
    raise RuntimeError(f"no convergence for {groups}")


@numba.njit(error_model="numpy")  # type: ignore[untyped-decorator]
def _sweep(
    given: Floats,
    inflow: Floats,
    ratios: Floats,
    busy: Ints,
    loads: Floats,
    sizes: Ints,
    strides: Ints,
    rates: Floats,
) -> None:
    """Gauss and Seidel's. given[x] is the distribution of the final route when the groups are in x.

    The groups are reversible, so the past of x leads to its neighbours at the same rates as its future.
    """
    top = given.shape[1] - 1
    for x in range(len(given)):
        leaving = 0.0
        for n in range(top + 1):
            inflow[n] = 0.0
        for g in range(len(loads)):
            up, down = loads[g] * (busy[x, g] < sizes[g]), busy[x, g]
            above, below = x + strides[g] * (up > 0), x - strides[g] * (down > 0)
            leaving += up + down
            for n in range(top + 1):
                inflow[n] += up * given[above, n] + down * given[below, n]
        ratio = carry = 0.0
        for n in range(top + 1):  # Thomas's algorithm, along the final route
            pivot = 1 / (leaving + n + rates[x] * ((n < top) - ratio))
            ratio, carry = (n + 1) * pivot, (inflow[n] + rates[x] * carry) * pivot
            ratios[n], inflow[n] = ratio, carry
        value = 0.0
        for n in range(top, -1, -1):
            value = inflow[n] + ratios[n] * value
            given[x, n] = value


def simulated(
    groups: Groups, direct: float, servers: Sequence[int], events: int, seed: int
) -> tuple[Floats, Floats]:
    """The share lost of all the traffic for each of these counts, and its standard error, from batch means."""
    loads, sizes = np.array([a for a, _ in groups], dtype=float), np.array([m for _, m in groups])
    busy, final = np.minimum(sizes, loads.astype(np.int64)), np.zeros(len(servers), dtype=np.int64)
    random, counts = np.random.default_rng(seed), np.array(servers)
    # Events come at one constant rate: a slice of it for each group, and the last for the final route.
    edges = np.concatenate([[0], np.cumsum([*(loads + sizes), direct + max(servers)])])
    tallies = np.zeros((_BATCHES + 1, len(servers) + 1))
    for tally in tallies:
        _play(random, events // _BATCHES, edges, loads, sizes, busy, direct, counts, final, tally)
    lost, offered = tallies[1:, :-1], tallies[1:, -1:]  # the first batch warms up
    shares = lost.sum(axis=0) / offered.sum()
    return shares, (lost - shares * offered).std(axis=0, ddof=1) / offered.mean() / math.sqrt(_BATCHES)


@numba.njit  # type: ignore[untyped-decorator]
def _play(
    random: np.random.Generator, events: int, edges: Floats, loads: Floats, sizes: Ints, busy: Ints,
    direct: float, counts: Ints, final: Ints, tally: Floats,
) -> None:  # fmt: skip
    """Add to the tally the calls lost on a final route of each count, then the calls offered."""
    for _ in range(events):
        draw, g = random.random() * edges[-1], 0
        for edge in edges[1:-1]:
            g += draw >= edge
        draw -= edges[g]
        if g < len(loads):
            arrives = draw < loads[g]
            if not (busy[g] == sizes[g] and arrives):
                busy[g] += 2 * arrives - (draw < loads[g] + busy[g])
                continue
        elif draw >= direct:
            for i in range(len(counts)):
                final[i] -= draw - direct < final[i]
            continue
        tally[-1] += 1
        for i in range(len(counts)):
            tally[i] += final[i] == counts[i]
            final[i] += final[i] < counts[i]
