"""What the methods are given, and what they give back."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from trunking._overflow.wilkinson import Equivalent


class Overflow(NamedTuple):
    """A high-usage group, and the mean and variance of what it cannot carry."""

    load: float
    servers: float
    mean: float
    variance: float


def is_random(group: Overflow) -> bool:
    """With no servers, or a mere sliver of one, a group passes its load on as it came."""
    return group.servers < 1 and group.servers * group.load < 1e-12


class Network(NamedTuple):
    """The ``bursty`` groups, the ``random`` traffic beside them, and the moments of the whole."""

    bursty: list[Overflow]
    random: float
    variance: float
    equivalent: Equivalent

    def lowest_level(self, servers: int) -> int:
        """The final route has fewer busy servers than this for under 1e-21 of the time."""
        return max(math.floor(min(servers, self.equivalent.mean) - 10 * (math.sqrt(self.variance) + 1)), 0)


class Sizing(NamedTuple):
    """``fewer_gos`` is the blocking with one server fewer. A stream's own blocking is there if it is known."""

    method: str
    exact: bool
    servers: int
    gos: float
    fewer_gos: float
    bursty_gos: Mapping[Overflow, float] = {}
    random_gos: float | None = None
    past_limit: str = ""  # why the chain gave way to Wilkinson's method

    def own_gos(self, group: Overflow) -> float | None:
        return self.random_gos if group.mean and is_random(group) else self.bursty_gos.get(group)


class PastLimitError(Exception):
    """The chain cannot answer for this network. The message says why."""
