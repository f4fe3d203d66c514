"""Trunks ordered in whole spans."""

from dataclasses import dataclass

from trunking._amounts import larger, rounded_up, smaller, where
from trunking._domain import AMOUNT, Derived
from trunking._quantities.equipment import Span
from trunking._sizing.plan import Circuits, Order, Plan, headroom


@dataclass(frozen=True)
class Spans(Order):
    span: Span

    adds = ("spans", "span_servers", "span_gos", "span_headroom")

    def add_to(self, plan: Plan, circuits: Circuits) -> None:
        needed, demand, limits = circuits
        AMOUNT.check("the servers needed", needed)
        channels = where(needed > 0, needed + self.span.reserved, 0)
        plan.spans = rounded_up(channels / self.span.size)
        plan.span_servers = ordered = larger(plan.spans * self.span.size - self.span.reserved, 0.0)
        plan.span_gos = demand.target.system.gos(Derived(ordered), demand.load)
        room = headroom(demand.target.max_load(Derived(ordered)), demand.load)
        for limit in limits:
            room = smaller(room, limit.headroom(demand, ordered))
        plan.span_headroom = larger(room, 0.0)
