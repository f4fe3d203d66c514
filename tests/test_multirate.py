"""Mixed services against a convolution of the services' Poisson terms, in mpmath."""

import itertools
import math
import random
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from scipy import signal

from trunking import erlang_b, multirate
from trunking._kernels import jit


def convolved(capacity, loads, units):
    """Each service's blocking, for every capacity up to this one."""
    with mpmath.workdps(50):
        weights = [mpmath.mpf(1)] + [0] * capacity
        for load, width in zip(loads, units, strict=True):
            terms = [mpmath.mpf(load) ** n / mpmath.factorial(n) for n in range(capacity // width + 1)]
            weights = [mpmath.fdot(terms, weights[j::-width]) for j in range(capacity + 1)]
        totals = list(itertools.accumulate(weights))
        return [
            [float(mpmath.fsum(weights[max(c - width + 1, 0) : c + 1]) / totals[c]) for width in units]
            for c in range(capacity + 1)
        ]


def random_link(seed):
    draw = random.Random(seed)
    units = [draw.randint(1, 12) for _ in range(draw.randint(2, 4))]
    loads = [10 ** draw.uniform(-2, 0.7) for _ in units]
    return loads, units, [10 ** draw.uniform(-7, -0.2) for _ in units]


@pytest.mark.parametrize(
    ("capacity", "loads", "units"),
    [
        (5, [2, 1], [1, 2]),
        (3, [2, 1], [1, 7]),  # one is wider than the link
        (101, [10, 3], [4, 6]),  # a common factor, and a remainder
        (120, [0.5, 1e-3], [1, 3]),  # about 1e-140
        (400, [1e12, 1e9, 1e-9], [1, 2, 150]),  # the weights pass 1e3000
        (300, [1e6, 1e-3], [7, 2]),
        (700, [600, 5], [1, 16]),
    ],
)
def test_blocking(capacity, loads, units):
    expected = convolved(capacity, loads, units)[-1]
    assert multirate.blocking(capacity, loads, units) == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize("seed", range(25))
def test_the_capacity_is_the_least_that_meets_every_target(seed):
    loads, units, targets = random_link(seed)
    found = multirate.min_capacity(loads, units, targets)
    meets = [all(np.array(shares) <= targets) for shares in convolved(found, loads, units)]
    assert meets.index(True) == found


def test_a_larger_link_can_miss_a_target_that_a_smaller_one_meets():
    loads, units, targets = [0.5, 3], [1, 10], [0.05, 0.7]
    meets = [all(np.array(shares) <= targets) for shares in convolved(35, loads, units)]
    found = multirate.min_capacity(loads, units, targets)
    assert found == meets.index(True)
    assert not all(meets[found:])


@pytest.mark.parametrize("seed", range(25))
def test_a_target_that_is_met_to_the_last_bit(seed):
    loads, units, targets = random_link(seed)
    found = multirate.min_capacity(loads, units, targets)
    achieved = multirate.blocking(found, loads, units)
    assert multirate.min_capacity(loads, units, achieved) == found
    assert multirate.min_capacity(loads, units, [math.nextafter(share, 0) for share in achieved]) > found


def test_a_million_units():
    """Each service's terms are kept to 12 deviations from its mean, and convolved in floats."""
    units, capacity = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32], 1_000_000
    loads, weights, start = [99_700 / width for width in units], np.ones(1), 0
    for load, width in zip(loads, units, strict=True):
        calls = np.arange(int(load - 12 * load**0.5), int(load + 12 * load**0.5))
        terms = np.zeros(len(calls) * width)
        terms[::width] = np.cumprod(load / calls.astype(np.longdouble))
        weights, start = signal.fftconvolve(weights, terms / terms.sum()), start + calls[0] * width
    weights = weights[: capacity - start + 1]
    expected = [weights[-width:].sum() / weights.sum() for width in units]
    assert multirate.blocking(capacity, loads, units) == pytest.approx(expected, rel=1e-11, abs=0)
    assert multirate.min_capacity(loads, units, [share * (1 + 1e-9) for share in expected]) == capacity


def test_compiled_and_plain_give_the_same_bits(monkeypatch):
    def answers(budget):
        monkeypatch.setattr(jit, "PLAIN_BUDGET", budget)
        links = [*map(random_link, range(20)), ([5000, 40, 1e-3], [1, 7, 900], [0.01, 0.2, 0.5])]
        return [
            (size := multirate.min_capacity(*link), multirate.blocking(size, *link[:2])) for link in links
        ]

    assert answers(-1) == answers(10**18)


def test_one_width_is_erlang_b():
    assert multirate.blocking(62, [7, 5], [3, 3]) == [erlang_b.blocking(20, 12)] * 2
    assert multirate.min_capacity([1e9], [2], 0.01) == 2 * erlang_b.min_servers(1e9, 0.01)
    # A second service of next to no load sends it through the recursion.
    through = multirate.blocking(20_000, [19_800, 1e-30], [1, 2])[0]
    assert through == pytest.approx(erlang_b.blocking(20_000, 19_800), rel=1e-12)


@pytest.mark.parametrize("step", [0.5, 0.1, 0.8, 4 / 15, 0.0007, 64_000])
def test_units_need_not_be_whole(step):
    loads, units = [40, 6], [3 * step, 7 * step]
    steps = multirate.min_capacity(loads, [3, 7], 0.01)
    found = multirate.min_capacity(loads, units, 0.01)
    assert found == pytest.approx(steps * step, rel=1e-15)
    assert multirate.blocking(found, loads, units) == multirate.blocking(steps, loads, [3, 7])
    assert multirate.blocking(found - step / 100, loads, units) == multirate.blocking(
        steps - 1, loads, [3, 7]
    )


def test_the_ends():
    assert multirate.min_capacity([12, 0], [1, 500], 0.01) == 20
    assert multirate.min_capacity([0, 0], [1, 2], 0.01) == 0
    assert multirate.blocking(0, [1, 0, 2], [1, 2, 3]) == [1, 0, 1]
    assert multirate.blocking(1e12, np.array([1, 2]), np.array([1, 2])) == [0, 0]


@pytest.mark.parametrize(
    ("load", "units", "gos", "words"),
    [
        ([], [], 0.01, "at least one service"),
        (5, 1, 0.01, "a list"),
        ([1, 2], [1], 0.01, "each of the 2 loads"),
        ([1, 2], [1, 2], [0.01], "each of the 2 loads"),
        ([1, 2], [1, 0], 0.01, "more than 0"),
        ([1, math.nan], [1, 2], 0.01, "load must be"),
        ([1, 2], [1, 2], 1, "between 0 and 1"),
        ([1, 2], [1, 2], 1e-300, "at least 1e-250"),
        ([1e9, 2], [1, 2], 0.01, "the limit is 100000000"),
        ([1e6] * 20, [1, 5] * 10, 0.01, "the limit is 50000000"),
        ([1, 2], [1, math.pi], 0.01, "Round the units up"),
    ],
)
def test_bad_values(load, units, gos, words):
    with pytest.raises(ValueError, match=words):
        multirate.min_capacity(load, units, gos)


def test_a_small_question_loads_neither_numpy_nor_numba():
    line = "mix --service 200@g711 --service 100@g729 --gos 1%"
    command = [sys.executable, "-X", "importtime", "-m", "trunking", *line.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "trunking._kernels.multirate" in done.stderr
    assert " numpy" not in done.stderr
