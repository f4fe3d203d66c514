"""Trunks ordered in whole spans."""

from collections.abc import Sequence
from dataclasses import dataclass

from trunking._amounts import larger, rounded_up, smaller, where
from trunking._domain import AMOUNT, Derived
from trunking._quantities.equipment import Span
from trunking._sizing.plan import Limit, Order, Plan, headroom
from trunking._sizing.service import Demand


@dataclass(frozen=True)
class Spans(Order):
    span: Span

    adds = ("spans", "span_servers", "span_gos", "span_headroom")

    def add_to(self, plan: Plan, demand: Demand, limits: Sequence[Limit]) -> None:
        AMOUNT.check("the servers needed", plan.servers)
        channels = where(plan.servers > 0, plan.servers + self.span.reserved, 0)
        plan.spans = rounded_up(channels / self.span.size)
        plan.span_servers = ordered = larger(plan.spans * self.span.size - self.span.reserved, 0.0)
        plan.span_gos = demand.target.system.gos(Derived(ordered), demand.load)
        room = headroom(demand.target.max_load(Derived(ordered)), demand.load)
        for limit in limits:
            room = smaller(room, limit.headroom(demand, ordered))
        plan.span_headroom = larger(room, 0.0)
