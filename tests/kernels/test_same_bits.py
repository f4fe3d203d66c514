"""Every way of running a kernel gives what plain Python gives, element by element."""

import math

import mpmath as mp
import numpy as np
import pytest

from trunking import engset, erlang_b, erlang_c, extended_b, hayward, poisson
from trunking._kernels import exponential, jit
from trunking._kernels import poisson as poisson_kernels
from trunking._kernels.machinery import arrays, interpreter
from trunking._sizing.rules import lines

COUNT = 700
RNG = np.random.default_rng(11)


def with_corners(values, corners):
    return np.where(RNG.random(COUNT) < 0.2, RNG.choice(corners, COUNT), values)


SIZE = 10 ** (11 * RNG.random(COUNT) ** 3)
WHOLE = with_corners(np.ceil(SIZE), [0, 1, 39, 40, 1e12])
SERVERS = np.where(RNG.random(COUNT) < 0.5, WHOLE, SIZE - 0.9)
LOAD = with_corners(SIZE * np.exp(RNG.normal(0, 2, COUNT) / np.sqrt(SIZE)), [0, 5e-324, 1e-9, 1.5, 745, 1e12])
GOS = with_corners(10 ** -RNG.uniform(0, 6, COUNT), [5e-324, 1e-17, 0.5, math.nextafter(1, 0)])
WAIT = RNG.choice([0.0, 20.0], COUNT)
PEAKEDNESS = RNG.choice([0.4, 1.0, 2.0], COUNT)
RETRY = RNG.choice([0.0, 0.5, 1.0], COUNT)
SOURCES = RNG.choice([60.0, 1e5], COUNT)
INTENDED = RNG.choice([0.0, 1.0], COUNT)

ARGUMENTS = {
    erlang_b._blocking: (SERVERS, LOAD),
    erlang_b._carried: (SERVERS, LOAD),
    erlang_b._offered: (SERVERS, SERVERS * RNG.random(COUNT)),
    erlang_b._max_load: (SERVERS, GOS),
    erlang_b._min_servers: (LOAD, GOS),
    erlang_c._any_wait: (SERVERS, LOAD),
    erlang_c._wait_probability: (SERVERS, LOAD, WAIT, 180.0),
    erlang_c._service_level: (SERVERS, LOAD, WAIT, 180.0),
    erlang_c._mean_wait: (SERVERS, LOAD, 180.0),
    erlang_c._max_load: (SERVERS, GOS, WAIT, 180.0),
    erlang_c._min_servers: (LOAD, GOS, WAIT, 180.0),
    erlang_c._max_load_for_mean: (SERVERS, WAIT + 1, 180.0),
    erlang_c._min_servers_for_mean: (LOAD, WAIT + 1, 180.0),
    poisson._blocking: (WHOLE, LOAD),
    poisson._max_load: (WHOLE, GOS),
    poisson._min_servers: (LOAD, GOS),
    jit.Kernel(poisson_kernels.carried): (WHOLE, LOAD),
    hayward._blocking: (SERVERS, LOAD, PEAKEDNESS),
    hayward._max_load: (SERVERS, GOS, PEAKEDNESS),
    hayward._min_servers: (LOAD, GOS, PEAKEDNESS),
    extended_b._blocking: (WHOLE, LOAD, RETRY),
    extended_b._max_load: (WHOLE, GOS, RETRY),
    extended_b._min_servers: (LOAD, GOS, RETRY),
    engset._blocking: (WHOLE, LOAD % SOURCES, SOURCES, INTENDED),
    engset._max_load: (WHOLE, GOS, SOURCES, INTENDED),
    engset._min_servers: (LOAD % SOURCES, GOS, SOURCES, INTENDED),
    lines._blocking: (WHOLE % 200 + 1, LOAD % 200, WHOLE % 300, INTENDED),
    lines._max_load: (WHOLE[:40] % 200 + 1, WHOLE[:40] % 300, GOS[:40].clip(1e-6, 0.5), INTENDED[:40]),
    lines._min_lines: (WHOLE % 200 + 200, LOAD % 200, GOS.clip(1e-6, 0.5), INTENDED),
}
MODELS = [engset, erlang_b, erlang_c, extended_b, hayward, poisson]
KERNELS = {value for model in MODELS for value in vars(model).values() if isinstance(value, jit.Kernel)}


def name(kernel):
    return f"{kernel._function.__module__.rpartition('.')[2]}.{kernel._function.__name__}"


def plain(kernel, arguments):
    columns = [column.tolist() for column in np.broadcast_arrays(*arguments)]
    return list(map(kernel._function, *columns))


@pytest.mark.parametrize("kernel", sorted(KERNELS | ARGUMENTS.keys(), key=name), ids=name)
def test_the_interpreter(kernel):
    loop = interpreter.over_columns(kernel._function)
    found = arrays.apply(loop, ARGUMENTS[kernel], whole=kernel._recipe.whole, workers=1)
    assert found.tolist() == plain(kernel, ARGUMENTS[kernel])


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("kernel", [kernel for kernel in ARGUMENTS if kernel._recipe.parts], ids=name)
def test_lockstep_on_mixed_and_on_like_sizes(kernel):
    """A batch of like sizes skips stages that a mixed one takes."""
    columns = np.broadcast_arrays(*ARGUMENTS[kernel])
    size = columns[0]
    for chosen in (size >= 0, size < 40, size >= 25, size >= 1e5):
        arguments = [column[chosen] for column in columns]
        assert kernel(*arguments).tolist() == plain(kernel, arguments)


def test_the_exponential_is_within_a_unit_in_the_last_place():
    exponents = np.concatenate([RNG.uniform(0, 2, 1000), np.linspace(0, 750, 3000), [1e12]])
    found = [exponential.exp_minus(d) for d in exponents.tolist()]
    with mp.workdps(30):
        for d, value in zip(exponents.tolist(), found, strict=True):
            assert abs(value - mp.exp(-d)) <= math.ulp(value), d
    loop = interpreter.over_columns(exponential.exp_minus)
    assert arrays.apply(loop, [exponents], whole=False, workers=1).tolist() == found
