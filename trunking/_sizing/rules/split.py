"""Equal parts that share the calls, such as SBCs or carriers, of which one may fail."""

from dataclasses import dataclass, replace

from trunking._amounts import Amount, larger, rounded_up
from trunking._domain import Derived
from trunking._quantities.equipment import Equipment
from trunking._sizing.provision import Circuits, Order, Plan
from trunking._sizing.service import Target


@dataclass(frozen=True)
class Split(Order):
    split: Amount
    outage_gos: Amount
    span: Equipment | None = None

    adds = ("split_servers", "outage_gos")
    borrowed = ("span",)

    @classmethod
    def leaders(cls) -> tuple[str, ...]:
        return cls.quantities()

    def add_to(self, plan: Plan, circuits: Circuits) -> None:
        demand, left = circuits.demand, self.split - 1
        in_outage = replace(demand, target=Target(demand.target.system, "gos", self.outage_gos))
        each = larger(rounded_up(circuits.needed / self.split), rounded_up(in_outage.servers() / left))
        plan.split_servers = self.span.servers(self.span.needed(each)) if self.span else each
        plan.outage_gos = demand.gos(Derived(left * plan.split_servers))
