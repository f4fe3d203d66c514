"""Erlang B: calls arrive at random, and one that finds every server busy is lost.

    B(m, a) = (a^m / m!) / (1 + a + a^2/2! + ... + a^m / m!)

for m servers offered a erlangs, whatever the distribution of holding times. Fractional servers use the
continuous form, 1/B = integral of exp(-u) (1 + u/a)^m over u >= 0.

Servers and load run from 0 to 1e12. Scalars give a scalar; lists and arrays broadcast.
"""

from typing import overload

from trunking._domain import AMOUNT, PROBABILITY, Floats, Ints, Values, require
from trunking._kernels import erlang_b as _kernels
from trunking._kernels import extended_b as _retries
from trunking._kernels.jit import Kernel
from trunking._kernels.machinery.recipe import FromOdds, Search

__all__ = ["blocking", "carried_load", "max_load", "min_servers", "offered_load"]

_blocking = Kernel(_kernels.blocking, FromOdds(_kernels.blocking_from))
_carried = Kernel(_kernels.carried)
_offered = Kernel(_retries.offered_load, cost=8)
_min_servers = Kernel(
    _kernels.min_servers, Search(_kernels.blocking_pair, _kernels.servers_start), cost=2, whole=True
)
_max_load = Kernel(_kernels.max_load, Search(_kernels.blocking_curve, _kernels.load_start), cost=4)


@overload
def blocking(servers: float, load: float) -> float: ...
@overload
def blocking(servers: Values, load: Values) -> Floats: ...
def blocking(servers: Values, load: Values) -> object:
    """The share of calls lost when ``load`` erlangs are offered to ``servers``.

    >>> round(blocking(servers=20, load=12), 7)
    0.0097956
    """
    return _blocking(AMOUNT.check("servers", servers), AMOUNT.check("load", load))


@overload
def min_servers(load: float, gos: float) -> int: ...
@overload
def min_servers(load: Values, gos: Values) -> Ints: ...
def min_servers(load: Values, gos: Values) -> object:
    """The fewest servers that block at most the share ``gos`` of ``load`` erlangs.

    >>> min_servers(load=12, gos=0.01)
    20
    """
    return _min_servers(AMOUNT.check("load", load), PROBABILITY.check("gos", gos))


@overload
def max_load(servers: float, gos: float) -> float: ...
@overload
def max_load(servers: Values, gos: Values) -> Floats: ...
def max_load(servers: Values, gos: Values) -> object:
    """The most erlangs that ``servers`` can be offered with blocking at most ``gos``.

    >>> round(max_load(servers=40, gos=0.02), 4)
    30.9973
    """
    return _max_load(AMOUNT.check("servers", servers), PROBABILITY.check("gos", gos))


@overload
def carried_load(servers: float, load: float) -> float: ...
@overload
def carried_load(servers: Values, load: Values) -> Floats: ...
def carried_load(servers: Values, load: Values) -> object:
    """The erlangs actually served: load (1 - B).

    >>> round(carried_load(servers=30, load=24), 4)
    23.0371
    """
    return _carried(AMOUNT.check("servers", servers), AMOUNT.check("load", load))


@overload
def offered_load(servers: float, carried: float) -> float: ...
@overload
def offered_load(servers: Values, carried: Values) -> Floats: ...
def offered_load(servers: Values, carried: Values) -> object:
    """The erlangs that were offered, given those that a switch's counters saw ``servers`` carry.

    >>> round(offered_load(servers=30, carried=28), 2)
    39.75
    """
    count, served = AMOUNT.check("servers", servers), AMOUNT.check("carried", carried)
    rule = "below the number of circuits that carried it, since no offered load fills them all the time"
    require((served < count) | (served == 0), "carried", rule, served)
    return _offered(count, served)
