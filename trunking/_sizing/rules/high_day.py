"""A second, looser target for the busiest days."""

from dataclasses import dataclass

from trunking._amounts import Amount
from trunking._domain import AMOUNT
from trunking._sizing import provision
from trunking._sizing.service import Demand, Target, grown


@dataclass(frozen=True)
class HighDay(provision.Limit):
    high_load: Amount
    high_gos: Amount

    @classmethod
    def leaders(cls) -> tuple[str, ...]:
        return cls.quantities()

    def demand(self, normal: Demand, scale: float = 1.0) -> Demand:
        """The same group on its busiest days."""
        load = AMOUNT.check("high_load", scale * grown(self.high_load, normal.growth))
        return Demand(Target(normal.target.system, "gos", self.high_gos), load)

    def servers(self, demand: Demand, scale: float) -> Amount:
        return self.demand(demand, scale).servers()

    def headroom(self, demand: Demand, servers: Amount) -> Amount:
        return self.demand(demand).headroom(servers)
