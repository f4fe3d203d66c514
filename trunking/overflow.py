"""Overflow traffic, and the size of the final route that takes it.

What overflows a high-usage group comes in bursts, so it needs more servers than random traffic of the same mean.

>>> route = final_route([(22.2, 23)], direct=5, gos=0.001)
>>> route.servers, route.wilkinson_servers, route.erlang_b_servers, round(route.peakedness, 3)
(24, 22, 18, 1.657)
"""

import math
from collections.abc import Iterable, Sized
from typing import NamedTuple

from trunking._domain import AMOUNT, PROBABILITY, Range
from trunking._kernels import erlang_b
from trunking._overflow import route as _route
from trunking._overflow import wilkinson as _wilkinson
from trunking._overflow.network import Overflow
from trunking._overflow.network import Sizing as _Sizing

__all__ = ["FinalRoute", "Overflow", "final_route", "moments"]

# In larger, overloaded groups the variance is too near the mean to identify the equivalent group.
_LOAD = Range(0.0, 1e6, "from 0 to 1e6")


class _Fields(NamedTuple):
    servers: int
    gos: float
    load: float
    variance: float
    peakedness: float
    equivalent_load: float
    equivalent_servers: float
    erlang_b_servers: int  # what Erlang B would choose for the same mean
    groups: tuple[Overflow, ...]


class FinalRoute(_Fields):
    """``gos`` is the share lost of all the ``load`` that reaches the final route.

    It unpacks to nine fields. As with ``os.stat_result``, the attributes below are had by name only.
    """

    method: str  # the one that gave ``servers`` and ``gos``: "wilkinson" too if the chain was past its limit
    exact: bool
    wilkinson_servers: int
    group_gos: tuple[float | None, ...]  # the share lost of each group's overflow, where it is known
    direct_gos: float | None
    _sizing: _Sizing


def moments(servers: float, load: float) -> Overflow:
    """Riordan's formulas: mean = a B, and variance = mean (1 - mean + a / (m + 1 + mean - a))."""
    m, a = AMOUNT.one("servers", servers), _LOAD.one("a group's load", load)
    mean, idle = a * erlang_b.blocking(m, a), erlang_b.idle(m, a, a - m)
    # Peakedness less 1 is the carried load's variance over 1 + idle, a form that cancels less in overload.
    return Overflow(a, m, mean, mean * (1 + max(erlang_b.carried(m, a) - mean * idle, 0) / (1 + idle)))


def final_route(
    groups: Iterable[tuple[float, float]], *, direct: float = 0, gos: float, method: str = "chain"
) -> FinalRoute:
    """The fewest servers for the overflow of ``groups``, each (load, servers), plus ``direct`` random traffic.

    The ``method`` "chain" solves the network's Markov chain. "wilkinson" is the equivalent random method,
    which is instant but often a server short.
    """
    target, random = PROBABILITY.one("gos", gos), _LOAD.one("direct", direct)
    if method not in ("chain", "wilkinson"):
        raise ValueError(f"method must be chain or wilkinson; got {method!r:.60}")
    pairs = list(groups)
    if not all(isinstance(pair, Sized) and not isinstance(pair, str) and len(pair) == 2 for pair in pairs):
        raise ValueError("groups must be a list of (load, servers) pairs, like [(10, 8)]")
    overflows = tuple(moments(servers, load) for load, servers in pairs)
    mean = AMOUNT.one("the combined load", math.fsum([random, *(group.mean for group in overflows)]))
    burst = math.fsum(group.variance - group.mean for group in overflows) / mean if mean else 0.0
    variance, equivalent = mean * (1 + burst), _wilkinson.equivalent(mean, burst)
    network = _route.network(overflows, random, variance, equivalent)
    sizing = _route.size(network, target, method)

    route = FinalRoute(
        servers=sizing.servers,
        gos=sizing.gos,
        load=mean,
        variance=variance,
        peakedness=1 + burst,
        equivalent_load=equivalent.load,
        equivalent_servers=equivalent.servers,
        erlang_b_servers=erlang_b.min_servers(mean, target) if mean else 0,
        groups=overflows,
    )
    route.method, route.exact, route._sizing = sizing.method, sizing.exact, sizing
    route.wilkinson_servers = equivalent.min_servers(target) if mean else 0
    route.group_gos = tuple(map(sizing.own_gos, overflows))
    route.direct_gos = sizing.random_gos if random else None
    return route
