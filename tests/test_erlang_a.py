"""Erlang A against a sum over states, against quadrature in mpmath, and at its two ends."""

import itertools
import math

import mpmath as mp
import numpy as np
import pytest

from scripts import oracle
from trunking import erlang_a, erlang_b, erlang_c


def by_quadrature(m, a, p, t):
    """The share late, the service level and the share abandoned, from the density of the offered wait."""
    with mp.workdps(30):
        m, a, p, t = map(mp.mpf, (m, a, p, t))
        peak = max(p * mp.log(a / m), 0)
        width = 1 / (max(m - a, 0) + mp.sqrt(min(a, m) / p))

        def exponent(u):
            return -a * p * mp.expm1(-u / p) - m * u

        def weight(share, low, high):
            top = min(max(peak, low), high)
            fine = min(width, p, 1 / (abs(a * mp.exp(-top / p) - m) + 1e-99))
            steps = [fine * 4**k for k in range(40) if fine * 4**k < 800 * max(width, 1 / m)]
            edges = {
                low,
                top,
                *(top + s for s in steps),
                *(top - s for s in steps),
                *(low + p * k for k in (1, 8, 64)),
            }
            edges = sorted({min(max(edge, low), high) for edge in edges})
            scaled = mp.quad(
                lambda u: share(u) * mp.exp(exponent(u) - exponent(top)),
                edges,
                method="gauss-legendre",
                maxdegree=4,
            )
            return m * scaled * mp.exp(exponent(top))

        at_once = oracle.inverse_blocking(m, a) - 1
        gave_up = weight(lambda u: -mp.expm1(-u / p), 0, mp.inf)
        in_time = weight(lambda u: mp.exp(-u / p), 0, t) if t else 0
        too_late = weight(lambda u: mp.exp(-u / p), t, mp.inf)
        total = at_once + gave_up + in_time + too_late
        return [float(x / total) for x in (gave_up + too_late, at_once + in_time, gave_up)]


def ours(m, a, p, t):
    times = {"hold": 1, "patience": p}
    return [
        erlang_a.wait_probability(m, a, wait=t, **times),
        erlang_a.service_level(m, a, wait=t, **times),
        erlang_a.abandoned(m, a, **times),
    ]


def cases(count, seed, top=6):
    """Servers, load, patience and wait: near the load, far from it, and on every scale of time."""
    rng = np.random.default_rng(seed)
    m = np.floor(10 ** rng.uniform(0, top, count))
    p = 10 ** rng.uniform(-3, 6, count)
    spread = rng.choice([1, 10], count) / np.sqrt(m * np.where(rng.random(count) < 0.5, 1, p))
    a = m * np.exp(np.clip(rng.normal(size=count) * spread, -6, 4))
    t = 10 ** rng.uniform(-2, 1, count) * rng.choice([0, 1, 1, 1], count)
    return m, np.minimum(a, 1e12), p, t * np.where(rng.random(count) < 0.5, 1, np.sqrt(p / m))


EDGES = [
    (1e6, 1e6, 1e6, 0.1),
    (1e6, 1e6, 1e-3, 1e-4),
    (1e6, 2e6, 1, 0.69),
    (1, 1e4, 1e-3, 1e-3),
    (40, 40, 1, 0),
]


@pytest.mark.parametrize("case", [*EDGES, *zip(*(column.tolist() for column in cases(40, 1)), strict=True)])
def test_against_quadrature(case):
    assert ours(*case) == pytest.approx(by_quadrature(*case), rel=1e-11, abs=1e-290)


@pytest.mark.parametrize(("m", "a", "p"), list(itertools.product([1, 7, 60], [0.3, 8, 90], [0.01, 1, 5])))
def test_against_a_sum_over_states(m, a, p):
    weights = [mp.mpf(1)]
    for n in range(1, 1200):
        weights.append(weights[-1] * a / (min(n, m) + max(n - m, 0) / mp.mpf(p)))
    queue = mp.fsum(k * weight for k, weight in enumerate(weights[m:])) / mp.fsum(weights)
    late = mp.fsum(weights[m:]) / mp.fsum(weights)
    found = [f(m, a, hold=3, patience=3 * p) for f in (erlang_a.mean_wait, erlang_a.wait_probability)]
    assert found == pytest.approx([float(3 * queue / a), float(late)], rel=1e-12, abs=0)


@pytest.mark.parametrize(("m", "a"), [(1, 0.5), (14, 10), (1000, 950), (1e6, 1e6 - 2000), (1e12, 1e12 - 3e6)])
def test_it_meets_erlang_c_and_erlang_b(m, a):
    wait = 1 / (m - a)
    for patience in (1e14, 1e99):
        patient = {"hold": 1, "patience": patience}
        assert erlang_a.wait_probability(m, a, wait=wait, **patient) == pytest.approx(
            erlang_c.wait_probability(m, a, wait=wait, hold=1), rel=1e-11
        )
        assert erlang_a.mean_wait(m, a, **patient) == pytest.approx(
            erlang_c.mean_wait(m, a, hold=1), rel=1e-11, abs=0
        )
    for load in (a, min(3 * a, 1e12)):
        hasty = erlang_a.abandoned(m, load, hold=1, patience=1e-30)
        assert hasty == pytest.approx(erlang_b.blocking(m, load), rel=1e-11, abs=0)


def test_the_ends():
    times = {"hold": 1, "patience": 2}
    assert [ours(*case, 2, 1) for case in [(5, 0), (0, 0), (0, 3)]] == [[0, 1, 0], [0, 1, 0], [1, 0, 1]]
    assert [erlang_a.min_servers(0, 0.1, **times), erlang_a.max_load(0, 0.1, **times)] == [0, 0]


def test_extreme_arguments_give_shares():
    values = [1, 39, 1e12], [5e-324, 1e-200, 1, 39, 1e12], [1e-100, 1e-9, 1, 1e100], [0, 5e-324, 1, 1e300]
    for m, a, p, t in itertools.product(*values):
        late, level, abandoned = ours(m, a, p, t)
        assert 0 <= abandoned <= late * (1 + 1e-12) + 1e-300
        assert math.isclose(late + level, 1, rel_tol=1e-12)


TARGETS = {
    "gos": (erlang_a.wait_probability, 1),
    "service_level": (erlang_a.service_level, -1),
    "max_abandoned": (erlang_a.abandoned, 1),
    "mean_wait": (erlang_a.mean_wait, 1),
}


@pytest.mark.parametrize("name", TARGETS)
def test_never_undersize(name):
    forward, sign = TARGETS[name]
    m, a, p, t = cases(300, 2, top=11)
    share = np.random.default_rng(3).choice([1e-9, 0.001, 0.03, 0.2, 0.5, 0.9], len(m))
    target = {"service_level": 1 - share, "mean_wait": share * p}.get(name, share)
    given = {"hold": 1, "patience": p} | ({"wait": t} if name in ("gos", "service_level") else {})

    def meets(servers, load):
        return sign * forward(servers, load, **given) <= sign * target

    most = erlang_a.max_load(m, **{name: target}, **given)
    assert meets(m, most).all()
    assert not meets(m, most * (1 + 1e-6 if name == "service_level" else 1 + 1e-11)).any()
    assert (erlang_a.min_servers(most, **{name: target}, **given) == m).all()
    fewest = erlang_a.min_servers(a, **{name: target}, **given)
    assert meets(fewest, a).all()
    assert not meets(fewest - 1, a).any()


def test_two_targets_are_both_met():
    given = {"hold": 300, "patience": 90, "wait": 20, "service_level": 0.8}
    alone = erlang_a.min_servers(100, max_abandoned=0.01, hold=300, patience=90)
    assert erlang_a.min_servers(100, max_abandoned=[0.5, 0.01], **given).tolist() == [96, alone]
    assert erlang_a.max_load(alone - 1, max_abandoned=0.01, **given) < 100 < erlang_a.max_load(96, **given)


def test_compiled_code_gives_the_same_bits(both_ways):
    def late(m, a, p, t):
        return erlang_a.wait_probability(m, a, hold=1, patience=p, wait=t)

    together, singly = both_ways(late, *cases(300, 4))
    assert together == singly


def test_narrow_arrays_lose_no_digits():
    narrow = {"hold": np.float32([180]), "patience": np.int8([100]), "wait": np.float16([20])}
    assert erlang_a.service_level(14, 13, **narrow)[0] == erlang_a.service_level(
        14, 13, hold=180, patience=100, wait=20
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: erlang_a.abandoned(2.5, 1, hold=1, patience=1), "servers must be a whole number"),
        (lambda: erlang_a.abandoned(2, 1, hold=1, patience=0), "patience must be more than 0"),
        (lambda: erlang_a.abandoned(2, 1, hold=[1, math.nan], patience=1), "hold .* position 1"),
        (lambda: erlang_a.min_servers(2, hold=1, patience=1), "give one of"),
        (lambda: erlang_a.min_servers(2, 0.1, mean_wait=0.1, hold=1, patience=1), "give one of"),
        (lambda: erlang_a.max_load(2, mean_wait=1, hold=1, patience=1), "below the patience"),
        (lambda: erlang_a.max_load(2, max_abandoned=0.1, wait=1, hold=1, patience=1), "wait goes with"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_service_level_near_zero_is_still_met():
    given = {"hold": 180, "patience": 20, "wait": 1}
    assert erlang_a.service_level(1e11, erlang_a.max_load(1e11, service_level=1e-300, **given), **given) > 0
