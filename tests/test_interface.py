"""The conventions that every model function follows."""

import math
import pickle
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from trunking import erlang_b, erlang_c


def test_scalars_give_python_scalars():
    for load in (12, 12.0, np.float32(12), np.array(12), Decimal(12)):
        assert type(erlang_b.blocking(20, load)) is float
        assert type(erlang_b.min_servers(load, 0.01)) is int


def test_the_modules_are_attributes_of_the_package():
    code = "import trunking; print(trunking.erlang_b.min_servers(12, 0.01), hasattr(trunking, 'erlang_z'))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["20", "False"]


def test_arrays_broadcast():
    found = erlang_b.min_servers([[12], [55]], np.array([0.01, 0.03]))
    assert (found.dtype, found.tolist()) == (np.int64, [[20, 18], [69, 64]])
    assert erlang_b.blocking([], 1).shape == (0,)
    with pytest.raises(ValueError, match="broadcast"):
        erlang_b.blocking([1, 2], [1, 2, 3])


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize(
    "make",
    [
        np.int8,
        np.uint64,
        np.float16,
        pd.Series,
        pl.Series,
        lambda x: np.array(x, ">f8"),
        lambda x: np.repeat(x, 2)[::2],
    ],
)
def test_any_kind_of_column(make):
    found = erlang_b.blocking(make([1, 2, 3]), 1)
    assert (found.dtype, found.tolist()) == (np.float64, [1 / 2, 1 / 5, 1 / 16])


def test_the_ends():
    for forward, model in [(erlang_b.blocking, erlang_b), (erlang_c.wait_probability, erlang_c)]:
        assert [forward(5, 0), forward(0, 0), forward(0, 3)] == [0, 0, 1]
        assert [model.min_servers(0, 0.01), model.max_load(0, 0.01)] == [0, 0]
    assert erlang_c.wait_probability(10, [10, 12], wait=20, hold=60).tolist() == [1, 1]
    assert erlang_c.mean_wait(10, 10, hold=60) == math.inf


def test_exact_ties_are_met():
    assert [erlang_b.min_servers(1, 0.5), erlang_b.min_servers(1, 0.2), erlang_c.min_servers(0.1, 0.1)] == [
        1,
        2,
        1,
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: erlang_b.blocking(-1, 1), "servers must be from 0 to 1e12; got -1$"),
        (lambda: erlang_b.blocking(1, math.nan), "load must be from 0 to 1e12; got nan"),
        (lambda: erlang_b.blocking(1, [1, 2e12]), "load .* got 2000000000000 at position 1"),
        (
            lambda: erlang_b.max_load(1, [[0.1], [1]]),
            r"gos must be strictly between 0 and 1; got 1 at position \(1, 0\)",
        ),
        (lambda: erlang_b.max_load(1, np.float32([0.1, 0])), "got 0 at position 1"),
        (lambda: erlang_b.min_servers(1, 0), "gos"),
        (lambda: erlang_b.blocking(1, [-0.0, 5.0, math.nan]), "got nan at position 2"),
        (lambda: erlang_b.blocking(1, [5.0, -1e-300]), "position 1"),
        (lambda: erlang_b.blocking("20", 1), "servers must be a number"),
        (lambda: erlang_b.blocking(None, 1), "servers"),
        (lambda: erlang_b.blocking(10**400, 1), "servers"),
        (lambda: erlang_b.blocking(1j, 1), "servers"),
        (lambda: erlang_b.blocking(np.ma.array([1, 2], mask=[0, 1]), 1), "position 1"),
        (lambda: erlang_c.wait_probability(2, 1, wait=20), "wait needs hold"),
        (lambda: erlang_c.mean_wait(2, 1, hold=0), "hold must be more than 0"),
        (lambda: erlang_c.min_servers(2), "exactly one target"),
        (lambda: erlang_c.min_servers(2, 0.1, service_level=0.8), "exactly one target"),
        (lambda: erlang_c.max_load(2, mean_wait=5), "needs hold"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises(ValueError, match=message) as caught:
        call()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize("unit", ["ns", "s"])
@pytest.mark.parametrize(
    "wrap",
    [
        lambda time: time,
        np.array,
        lambda time: np.array([time, time]),
        lambda time: [time, 1.5],
        lambda time: np.array([time, None], object),
        lambda time: np.ma.array([time, time]),
        lambda time: pd.Series([time]),
    ],
    ids=["scalar", "no-dimension", "array", "mixed-list", "objects", "masked", "series"],
)
def test_a_timedelta_is_not_a_number(wrap, unit):
    with pytest.raises(ValueError, match="hold must be a number"):
        erlang_c.mean_wait(14, 10, hold=wrap(np.timedelta64(180, unit)))
