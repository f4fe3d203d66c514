"""Erlang A, half rate and the chain of lines give the same bits over long arrays as one by one."""

import numpy as np
import pytest

from trunking._kernels import erlang_a, finite_lines, half_slots
from trunking._kernels.machinery import arrays, interpreter

RNG = np.random.default_rng(12)
COUNT = 150
SERVERS = np.floor(10 ** RNG.uniform(-0.1, 2.2, COUNT))
LOAD = SERVERS * RNG.choice([0, 0.1, 0.9, 1, 1.2, 200], COUNT)
GOS = RNG.choice([1e-6, 0.02, 0.5], COUNT)
PATIENCE = 10 ** RNG.uniform(-3, 4, COUNT)
WAIT = RNG.choice([0, 0.01, 1, 1e100], COUNT)
SHARE = RNG.choice([0, 0.3, 0.9, 1], COUNT)
ARGUMENTS = {
    erlang_a.late: (SERVERS, LOAD, PATIENCE, WAIT),
    erlang_a.service_level: (SERVERS, LOAD, PATIENCE, WAIT),
    erlang_a.abandoned: (SERVERS, LOAD, PATIENCE, 1.0),
    erlang_a.min_servers: (LOAD, GOS, PATIENCE, WAIT),
    erlang_a.max_load: (SERVERS, GOS, PATIENCE, WAIT),
    erlang_a.min_servers_for_abandoned: (LOAD, GOS, PATIENCE, 1.0),
    erlang_a.max_load_for_abandoned: (SERVERS, GOS, PATIENCE, 1.0),
    erlang_a.min_servers_for_occupancy: (LOAD, 0.1 + 0.9 * SHARE, PATIENCE),
    erlang_a.max_load_for_occupancy: (SERVERS, 0.1 + 0.9 * SHARE, PATIENCE),
    finite_lines.min_lines: (SERVERS + 1, SERVERS * SHARE, GOS, SHARE),
    half_slots.blocking: (SERVERS, LOAD, SHARE),
    half_slots.carried: (SERVERS, LOAD, SHARE, 0.5),
    half_slots.min_servers: (LOAD % 200, GOS, SHARE),
    half_slots.max_load: (SERVERS, GOS, SHARE),
}


@pytest.mark.parametrize(
    "function", ARGUMENTS, ids=lambda f: f"{f.__module__.rpartition('.')[2]}.{f.__name__}"
)
def test_the_interpreter(function):
    arguments = ARGUMENTS[function]
    found = arrays.apply(interpreter.over_columns(function), arguments, whole=False, workers=1)
    assert found.tolist() == list(
        map(function, *(column.tolist() for column in np.broadcast_arrays(*arguments)))
    )
