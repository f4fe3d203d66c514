"""Wilkinson's equivalent random method: one group whose overflow has the network's mean and variance."""

import math
from typing import NamedTuple

from trunking._kernels import erlang_b, roots


class Equivalent(NamedTuple):
    """A random ``load`` on ``servers``, which overflows ``mean`` erlangs to the final route."""

    load: float
    servers: float
    mean: float

    def blocking(self, final: int) -> float:
        return self.load * erlang_b.blocking(self.servers + final, self.load) / self.mean

    def min_servers(self, gos: float) -> int:
        overall = max(gos * (self.mean / self.load), 5e-324)
        # This is within a server of the answer, since only the equivalent group's fraction is left out.
        final = max(erlang_b.min_servers(self.load, overall) - math.ceil(self.servers) - 1, 1)
        while self.blocking(final) > gos:
            final += 1
        return final


def equivalent(mean: float, burst: float) -> Equivalent:
    """The group whose overflow has this mean, and a peakedness of 1 + burst."""
    if burst == 0:
        return Equivalent(mean, 0.0, mean)

    def load(servers: float) -> float:  # Riordan's variance, solved for the load
        return (servers + mean + 1) * ((mean + burst) / (mean + burst + 1))

    def gap(servers: float, _: None) -> float:
        return roots.log_ratio(mean, load(servers) * erlang_b.blocking(servers, load(servers)))

    high = 1.0
    while gap(high, None) < 0:
        high *= 4
    servers = roots.root(gap, None, high / 4 if high > 1 else 1e-18, high, 0.0)
    return Equivalent(load(servers), servers, mean)
