"""What was offered in each hour, from what was carried and the best that is known of its blocking."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from trunking import erlang_b
from trunking._amounts import Amount, Mask
from trunking._domain import Floats

# An hour at the very limit of its circuits has no finite answer, and one with every call blocked has none at all.
_MOST_INFERRED, _MOST_MEASURED = 0.5, 0.9  # the share blocked


class Offered(NamedTuple):
    load: Floats
    is_bounded: Mask
    is_impossible: Mask  # more than the servers could carry, and so taken as measured


def of(
    hours: Mapping[str, Floats], servers: Amount | None, blocking: float | None, peakedness: float
) -> Offered:
    """``hours`` has the "load", and may have "blocked" with "calls", or "measured_blocking". NaN is unknown."""
    carried = hours["load"]
    share = np.full(carried.shape, np.nan)
    if hours.keys() >= {"blocked", "calls"}:
        np.divide(hours["blocked"], hours["calls"], out=share, where=hours["calls"] > 0)
    for other in (hours.get("measured_blocking"), blocking):
        share = share if other is None else np.where(np.isnan(share), other, share)
    is_measured, is_bounded = ~np.isnan(share), (share > _MOST_MEASURED) & (carried > 0)
    load = carried / (1 - np.where(is_measured, share, 0).clip(0, _MOST_MEASURED))
    if servers is None:
        return Offered(load, is_bounded, np.zeros(carried.shape, bool))
    servers = np.broadcast_to(servers, carried.shape)
    rest = ~is_measured & (carried > 0) & (carried <= servers)
    circuits, some = servers[rest] / peakedness, carried[rest] / peakedness
    offered = some / (1 - _MOST_INFERRED)
    is_free = erlang_b.carried_load(circuits, offered) > some
    offered[is_free] = erlang_b.offered_load(circuits[is_free], some[is_free])
    load[rest], is_bounded[rest] = peakedness * offered, ~is_free
    return Offered(load, is_bounded, ~is_measured & (carried > servers) & (servers > 0))
