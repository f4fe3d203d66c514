"""A limit on how busy agents may be."""

from dataclasses import dataclass

from trunking._amounts import Amount, rounded_up
from trunking._sizing import plan
from trunking._sizing.service import Demand


@dataclass(frozen=True)
class Occupancy(plan.Limit):
    max_occupancy: Amount

    is_for_every_model = False

    def servers(self, demand: Demand, scale: float) -> Amount:
        return rounded_up(demand.load * scale / self.max_occupancy, plan.NOISE)

    def headroom(self, demand: Demand, servers: Amount) -> Amount:
        return plan.headroom(servers * self.max_occupancy, demand.load)
