"""Hayward's approximation, B(m / z, a / z), and its inverses."""

from trunking._kernels import erlang_b, gamma, guess, solve
from trunking._kernels.mark import jitable


@jitable
def scaled(m: float, a: float, z: float) -> tuple[float, float, float]:
    return m / z, max(a / z, 5e-324), (a - m) / z


@jitable
def _scaled_odds(m: float, a: float, z: float) -> tuple[float, float]:
    return gamma.odds(*scaled(m, a, z))


@jitable
def blocking_from(lost: float, served: float, a: float) -> float:
    return lost / (lost + served) if a > 0.0 else 0.0


@jitable
def blocking(m: float, a: float, z: float) -> float:
    lost, served = _scaled_odds(m, a, z)
    return blocking_from(lost, served, a)


@jitable
def _scaled_curve(lost: float, served: float, m: float, a: float, z: float) -> solve.Reading:
    return erlang_b.blocking_curve(lost, served, m / z, a / z, 0.0)


@jitable
def _scaled_pair(m: float, a: float, z: float) -> tuple[float, float]:
    return blocking(m, a, z), blocking(m - 1.0, a, z)


@jitable
def max_load(m: float, gos: float, z: float) -> float:
    start = z * guess.loss_load(m / z, gos) if m / z > 0.0 else 0.0
    state = solve.load_state(start, 0.0, erlang_b.load_ceiling(m, gos))
    return solve.most_load(_scaled_odds, _scaled_curve, m, gos, z, state)


@jitable
def min_servers(a: float, gos: float, z: float) -> int:
    state = solve.servers_from_zero(a, z * guess.loss_servers(a / z, gos))
    return solve.fewest_servers(_scaled_pair, solve.as_measured, a, gos, z, state)
