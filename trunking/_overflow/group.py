"""A high-usage group as a birth-and-death chain, whose top state is the one that overflows."""

import math
from typing import NamedTuple

import numpy as np

from trunking._domain import Floats
from trunking._kernels import erlang_b

# States this many standard deviations below the likeliest one are held for under 1e-21 of the time.
_DEVIATIONS = 10


class Group(NamedTuple):
    """Calls arrive at the rate ``load``, and ``departures[i]`` is the rate from state i + 1 down to i."""

    load: float
    departures: Floats
    shares: Floats  # of the time, in each state

    @property
    def mean(self) -> float:
        return self.load * float(self.shares[-1])


def states(load: float, servers: float) -> int:
    """How many states the group's chain has."""
    lowest = max(min(load, servers) - _DEVIATIONS * (math.sqrt(load) + 1), 0)
    return math.ceil(servers - math.floor(lowest)) + 1


def chain(load: float, servers: float) -> Group:
    """The lowest state stands for all that lie below it, with their whole share of the time.

    That also gives a fraction of a server its meaning, and keeps the overflow's mean at Erlang B's.
    """
    busy = servers - np.arange(states(load, servers) - 1.0)[::-1]
    departures = busy.copy()
    if len(busy) and busy[0] != 1:
        lowest = float(busy[0])
        departures[0] = max(erlang_b.carried(lowest, load) / erlang_b.blocking(lowest, load), 5e-324)
    logarithms = np.concatenate([[0.0], np.cumsum(math.log(load) - np.log(departures))])
    weights = np.exp(logarithms - logarithms.max())
    return Group(load, departures, weights / weights.sum())
