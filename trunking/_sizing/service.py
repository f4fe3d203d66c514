"""A model with its parameters, and then with a target: floats for one answer, arrays for many."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from trunking import _models
from trunking._amounts import Amount, Truth
from trunking._domain import Derived
from trunking._kernels import solve
from trunking._quantities import figures


@dataclass(frozen=True)
class System:
    """How calls are served. Wrap ``servers`` in Derived where it is an answer rather than an input."""

    model: _models.Model
    parameters: Mapping[str, Amount]

    def gos(self, servers: Amount | Derived, load: Amount) -> Amount:
        return self.model.gos(servers, Derived(load), **self.parameters)

    def measures(self, servers: Amount | Derived, load: Amount) -> _models.Measures:
        gos = self.gos(servers, load)
        checked = servers if isinstance(servers, Derived) else Derived(servers)
        return self.model.measures(checked, Derived(load), gos, **self.parameters)

    @property
    def load_ceiling(self) -> Amount:
        """The most load that the model can be asked about."""
        return self.model.load_ceiling(**self.parameters)

    @property
    def outcome(self) -> str:
        """What the grade of service is the share of: "blocked", or "delayed over 20 s"."""
        if wait := self.parameters.get("wait"):
            return f"{self.model.outcome} over {figures.given('wait', wait)}"
        return self.model.outcome

    @property
    def assumption(self) -> str:
        settings = [f"{name} {figures.given(name, value)}" for name, value in self.parameters.items()]
        detail = f" ({', '.join(settings)})" if settings else ""
        return f"{self.model.title}{detail}: {self.model.assumption}."


@dataclass(frozen=True)
class Target:
    """What a system is to achieve. ``name`` is one of its model's targets."""

    system: System
    name: str
    value: Amount

    def min_servers(self, load: Amount) -> Amount:
        system = self.system
        return system.model.min_servers(Derived(load), **{self.name: self.value}, **system.parameters)

    def max_load(self, servers: Amount | Derived) -> Amount:
        system = self.system
        return system.model.max_load(servers, **{self.name: self.value}, **system.parameters)

    def is_met(self, servers: Amount | Derived, load: Amount) -> Truth:
        if self.name == "mean_wait":
            mean_wait = self.system.measures(servers, load).mean_wait
            return mean_wait is not None and mean_wait <= self.value
        limit = 1.0 - self.value if self.name == "service_level" else self.value
        return self.system.gos(servers, load) <= limit

    def fractional_servers(self, load: float) -> float:
        """The real count at which one target is just met: it lies within the last whole server."""
        high = float(self.min_servers(load))
        low = max(high - 1, 0.0)
        while low < (middle := solve.between(low, high)) < high:
            low, high = (low, middle) if self.is_met(Derived(middle), load) else (middle, high)
        return high

    @property
    def gos(self) -> float | None:
        """One target as a grade of service, if it is one."""
        if self.name == "service_level":
            return float(1 - Decimal(repr(self.value)))  # so that 80% gives 0.2 exactly
        return float(self.value) if self.name == "gos" else None


@dataclass(frozen=True)
class Demand:
    """A load to size for. ``growth`` is already in it, and applies to any other load that a rule brings."""

    target: Target
    load: Amount
    growth: Amount | None = None


def grown(load: Amount, growth: Amount | None) -> Amount:
    return load if growth is None else load + load * growth
