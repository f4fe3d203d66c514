"""A limit on how busy agents may be. Callers who give up keep nobody busy."""

from dataclasses import dataclass

from trunking._amounts import Amount, rounded_up
from trunking._domain import AMOUNT
from trunking._kernels import erlang_a
from trunking._kernels.jit import Kernel
from trunking._sizing import provision
from trunking._sizing.service import Demand, headroom

_min_servers = Kernel(erlang_a.min_servers_for_occupancy, cost=20, whole=True)
_max_load = Kernel(erlang_a.max_load_for_occupancy, cost=40)


@dataclass(frozen=True)
class Occupancy(provision.Limit):
    max_occupancy: Amount

    is_for_every_model = False

    def servers(self, demand: Demand, scale: float) -> Amount:
        load, patience = demand.busiest * scale, demand.target.system.patience
        if patience is None:
            return rounded_up(load / self.max_occupancy, provision.NOISE)
        AMOUNT.check("the servers needed", load / self.max_occupancy)
        return _min_servers(load, self.max_occupancy, patience)

    def headroom(self, demand: Demand, servers: Amount) -> Amount:
        patience = demand.target.system.patience
        if patience is None:
            return headroom(servers * self.max_occupancy, demand.busiest)
        return headroom(_max_load(servers * 1.0, self.max_occupancy, patience), demand.busiest)
