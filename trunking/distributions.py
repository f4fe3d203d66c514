"""Service-time distributions, and Poisson arrivals. Parameters are times, in any one unit.

Each distribution has ``mean`` and ``variance``, and ``cdf``, ``sf`` (1 - cdf, accurate in the tail) and
``pdf``, which take a time or an array of them.

>>> service = parse("hyper:0.9@1,0.1@11")
>>> round(service.mean, 9), round(service.variance, 9), round(service.cdf(2), 4)
(2.0, 22.0, 0.7948)
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from trunking import _domain
from trunking._domain import Floats, Values
from trunking._kernels import gamma

__all__ = [
    "Deterministic",
    "Distribution",
    "Erlang",
    "Exponential",
    "Hyperexponential",
    "Hypoexponential",
    "Uniform",
    "parse",
    "poisson_arrivals",
]

_ANY_TIME = _domain.Range(-math.inf, math.inf, "a number")
_FROM_ZERO = _domain.Range(0.0, 1e100, "from 0 to 1e100")
_STAGES = _domain.Range(1, 1e9, "a whole number from 1 to 1e9", whole=True)
_MOST_PARTS = 100


class Distribution(ABC):
    mean: float
    variance: float

    @abstractmethod
    def _at(self, t: float) -> tuple[float, float, float]:
        """The cdf, sf and pdf at a finite t >= 0."""

    def _each(self, t: Values, which: int) -> float | Floats:
        def one(x: float) -> float:
            if x < 0:
                return (0.0, 1.0, 0.0)[which]
            if x > 1e200:
                return (1.0, 0.0, 0.0)[which]
            return self._at(float(x))[which]

        times = _ANY_TIME.check("t", t)
        return one(times) if isinstance(times, float) else np.vectorize(one, otypes=[float])(times)

    def cdf(self, t: Values) -> Any:
        """P(time <= t)."""
        return self._each(t, 0)

    def sf(self, t: Values) -> Any:
        """P(time > t)."""
        return self._each(t, 1)

    def pdf(self, t: Values) -> Any:
        """The density at t."""
        return self._each(t, 2)

    @property
    def mean_residual(self) -> float:
        """The mean time left of one that is found in progress: E[time^2] / (2 mean)."""
        return (self.variance / self.mean + self.mean) / 2

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: mean {self.mean:g}, variance {self.variance:g}>"


class Deterministic(Distribution):
    """Always ``value``. It has no density."""

    def __init__(self, value: float) -> None:
        self.mean, self.variance = _domain.SCALE.one("value", value), 0.0

    def _at(self, t: float) -> tuple[float, float, float]:
        return float(t >= self.mean), float(t < self.mean), math.nan

    def pdf(self, t: Values) -> Any:
        raise ValueError("a deterministic time has no density; use cdf")


class Uniform(Distribution):
    """Any time from ``low`` to ``high``, each as likely."""

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = _FROM_ZERO.one("low", low), _domain.SCALE.one("high", high)
        _domain.require(self.high > self.low, "high", "more than low", high)
        self.mean, self.variance = (self.low + self.high) / 2, (self.high - self.low) ** 2 / 12

    def _at(self, t: float) -> tuple[float, float, float]:
        width, inside = self.high - self.low, min(max(t, self.low), self.high)
        return (inside - self.low) / width, (self.high - inside) / width, (inside == t) / width


class Erlang(Distribution):
    """``k`` equal exponential stages in a row, with the given ``mean`` in all."""

    def __init__(self, k: int, mean: float) -> None:
        self.k, self.mean = int(_STAGES.one("k", k)), _domain.SCALE.one("mean", mean)
        self.variance = self.mean**2 / self.k

    def _at(self, t: float) -> tuple[float, float, float]:
        k, rate = float(self.k), self.k / self.mean
        x = min(rate * t, 1e100)
        if x == 0:
            return 0.0, 1.0, rate if k == 1 else 0.0
        return gamma.lower(k, x, x - k), gamma.upper(k, x, x - k), rate * gamma.density(k - 1, x, x - (k - 1))


class Exponential(Erlang):
    """Memoryless, with the given ``mean``."""

    def __init__(self, mean: float) -> None:
        super().__init__(1, mean)


def _parts(name: str, values: Sequence[float], allowed: _domain.Range) -> tuple[float, ...]:
    checked = np.atleast_1d(allowed.check(name, values))
    if checked.ndim != 1 or not 1 <= len(checked) <= _MOST_PARTS:
        raise ValueError(f"{name} must be a list of 1 to {_MOST_PARTS} numbers")
    return tuple(checked.astype(float).tolist())


class Hypoexponential(Distribution):
    """Exponential stages in a row, with the given ``means``, which may be equal."""

    def __init__(self, means: Sequence[float]) -> None:
        self.means = _parts("means", means, _domain.SCALE)
        self.mean, self.variance = math.fsum(self.means), math.fsum(mean**2 for mean in self.means)

    def _at(self, t: float) -> tuple[float, float, float]:
        # The textbook sum divides by differences of rates. This is the stages' transition matrix instead,
        # by uniformisation over a short step and then squaring, in which every term is positive.
        rates = np.append(1 / np.array(self.means), 0.0)
        fastest = rates.max()
        squarings = max(math.frexp(fastest * t)[1] + 1, 0)
        step = math.ldexp(t, -squarings)
        jump = (np.diag(fastest - rates) + np.diag(rates[:-1], 1)) * step
        term = total = np.eye(len(rates))
        for k in range(1, len(rates) + 16):
            term = term @ jump / k
            total = total + term
        total *= math.exp(-fastest * step)
        for _ in range(squarings):
            total, step = total @ total, 2 * step
            np.fill_diagonal(total, np.exp(-rates * step))  # known exactly, so its error need not double
        stage = total[0]
        return min(float(stage[-1]), 1.0), min(float(stage[:-1].sum()), 1.0), float(stage[-2] * rates[-2])


class Hyperexponential(Distribution):
    """Exponential with one of the ``means``, chosen by the ``probabilities``."""

    def __init__(self, probabilities: Sequence[float], means: Sequence[float]) -> None:
        weights = _parts("probabilities", probabilities, _domain.SHARE)
        self.means = _parts("means", means, _domain.SCALE)
        if len(weights) != len(self.means):
            raise ValueError("give one probability for each mean")
        total = math.fsum(weights)
        if abs(total - 1) > 1e-9:
            raise ValueError(f"the probabilities must add up to 1; they add up to {total:.12g}")
        self.probabilities = tuple(weight / total for weight in weights)
        self.mean = float(np.dot(self.probabilities, self.means))
        self.variance = 2 * float(np.dot(self.probabilities, np.square(self.means))) - self.mean**2

    def _at(self, t: float) -> tuple[float, float, float]:
        means, weights = np.array(self.means), np.array(self.probabilities)
        left = np.exp(-t / means)
        return float(weights @ -np.expm1(-t / means)), float(weights @ left), float(weights @ (left / means))


def parse(text: str) -> Distribution:
    """A distribution as the command line writes it.

    The forms are ``exponential:MEAN``, ``deterministic:TIME``, ``uniform:LOW,HIGH``, ``erlang:K,MEAN``,
    ``hypo:MEAN,MEAN,...`` and ``hyper:PROBABILITY@MEAN,...``.
    """
    name, _, rest = text.strip().lower().partition(":")
    try:
        parts = [[float(number) for number in part.split("@")] for part in rest.split(",")]
    except ValueError:
        parts = []
    numbers = [part[0] for part in parts] if all(len(part) == 1 for part in parts) else []
    match name.replace("-", ""), numbers:
        case "exponential" | "exp", [mean]:
            return Exponential(mean)
        case "deterministic" | "det", [value]:
            return Deterministic(value)
        case "uniform", [low, high]:
            return Uniform(low, high)
        case "erlang", [k, mean] if k % 1 == 0:
            return Erlang(int(k), mean)
        case "hypo" | "hypoexponential", [_, *_]:
            return Hypoexponential(numbers)
        case "hyper" | "hyperexponential", _ if parts and all(len(part) == 2 for part in parts):
            return Hyperexponential(*zip(*parts, strict=True))
    raise ValueError(
        f'"{text}" is not a distribution. Write exponential:MEAN, deterministic:TIME, uniform:LOW,HIGH, '
        "erlang:K,MEAN, hypo:MEAN,MEAN or hyper:PROBABILITY@MEAN,PROBABILITY@MEAN"
    )


def poisson_arrivals(n: int, rate: float, time: float) -> float:
    """The probability of exactly ``n`` random arrivals in ``time``: (rate time)^n exp(-rate time) / n!.

    >>> round(poisson_arrivals(2, rate=3, time=0.5), 4)
    0.251
    """
    count, mean = _domain.COUNT.one("n", n), _FROM_ZERO.one("rate", rate) * _FROM_ZERO.one("time", time)
    return gamma.density(count, mean, mean - count) if mean else float(count == 0)
