"""The lines behind the agents: a caller holds one while the phone rings and while waiting, but not in wrap-up."""

from dataclasses import dataclass

from trunking import _domain, _models
from trunking._amounts import Amount, larger, where
from trunking._domain import Derived
from trunking._kernels import finite_lines
from trunking._kernels.jit import Kernel
from trunking._sizing.provision import Circuits, Order, Plan
from trunking._sizing.service import Demand, System, Target

AGENTS_ONLY = (
    "--span and --codec are sized for the agents alone, but callers who wait hold a line too. "
    "Add --line-gos 1% to size the lines"
)
_chain_lines = Kernel(finite_lines.min_lines, cost=10, whole=True)


@dataclass(frozen=True)
class Lines(Order):
    line_gos: Amount
    hold: Amount
    ivr: Amount = 0.0
    wrap_up: Amount = 0.0

    adds = ("lines",)
    is_for_every_model = False

    def add_to(self, plan: Plan, circuits: Circuits) -> None:
        plan.lines = self._by_erlang_b(circuits.demand, plan.servers)

    def circuits(self, plan: Plan, before: Circuits) -> Circuits:
        assert plan.lines is not None
        return Circuits(plan.lines, self.demand(before.demand, plan.servers))

    def demand(self, calls: Demand, agents: Amount) -> Demand:
        """What the same calls ask of the lines, by Erlang B."""
        _domain.require(
            self.wrap_up <= self.hold, "wrap_up", "at most the holding time, which includes it", self.wrap_up
        )
        measures = calls.target.system.measures(Derived(agents), calls.busiest)
        assert measures.mean_wait is not None
        answered = 1.0 if measures.abandoned is None else 1 - measures.abandoned
        on_the_line = self.ivr + measures.mean_wait + answered * (self.hold - self.wrap_up)
        load = _domain.AMOUNT.check("the load on the lines", calls.busiest * (on_the_line / self.hold))
        return Demand(Target(System(_models.MODELS["erlang-b"], {}), "gos", self.line_gos), load)

    def _by_erlang_b(self, calls: Demand, agents: Amount) -> Amount:
        demand = self.demand(calls, agents)
        return demand.target.min_servers(demand.load)

    def by_chain(self, calls: Demand, agents: Amount) -> Amount:
        """The lines that the exact chain needs.

        It has no ringing or wrap-up. With those, what it adds to Erlang B without them is added to Erlang B.
        """
        patience = calls.target.system.patience
        exact = _chain_lines(
            agents * 1.0, calls.busiest, self.line_gos, 0.0 if patience is None else 1 / patience
        )
        more = larger(exact - Lines(self.line_gos, self.hold)._by_erlang_b(calls, agents), 0)
        return where(self.ivr + self.wrap_up == 0, exact, self._by_erlang_b(calls, agents) + more)

    def by_both(self, calls: Demand, agents: Amount) -> Amount:
        """The lines that satisfy both Erlang B and the chain."""
        return larger(self._by_erlang_b(calls, agents), self.by_chain(calls, agents))
