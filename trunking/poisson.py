"""Poisson (Molina): a blocked call is held, and takes a server for whatever remains of its holding time.

    P(m, a) = P(X >= m), for X Poisson with mean a

It asks for a few more servers than Erlang B, and is traditional for North American final routes. Servers are
whole. Scalars give a scalar; lists and arrays broadcast.
"""

from typing import overload

from trunking._domain import AMOUNT, COUNT, PROBABILITY, Floats, Ints, Values
from trunking._kernels import poisson as _kernels
from trunking._kernels.jit import Kernel
from trunking._kernels.machinery.recipe import FromLower

__all__ = ["blocking", "max_load", "min_servers"]

_blocking = Kernel(_kernels.blocking, FromLower(_kernels.blocking_from))
_min_servers = Kernel(_kernels.min_servers, cost=3, whole=True)
_max_load = Kernel(_kernels.max_load, cost=6)


@overload
def blocking(servers: float, load: float) -> float: ...
@overload
def blocking(servers: Values, load: Values) -> Floats: ...
def blocking(servers: Values, load: Values) -> object:
    """The share of calls that find all ``servers`` busy.

    >>> round(blocking(10, 4), 6)
    0.008132
    """
    return _blocking(COUNT.check("servers", servers), AMOUNT.check("load", load))


@overload
def min_servers(load: float, gos: float) -> int: ...
@overload
def min_servers(load: Values, gos: Values) -> Ints: ...
def min_servers(load: Values, gos: Values) -> object:
    """The fewest servers whose blocking is at most ``gos``.

    >>> min_servers(4, 0.01)
    10
    """
    return _min_servers(AMOUNT.check("load", load), PROBABILITY.check("gos", gos))


@overload
def max_load(servers: float, gos: float) -> float: ...
@overload
def max_load(servers: Values, gos: Values) -> Floats: ...
def max_load(servers: Values, gos: Values) -> object:
    """The most erlangs that ``servers`` take with blocking at most ``gos``.

    >>> round(max_load(10, 0.01), 3)
    4.13
    """
    return _max_load(COUNT.check("servers", servers), PROBABILITY.check("gos", gos))
