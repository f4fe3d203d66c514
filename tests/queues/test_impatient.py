"""M/M/c+M."""

import math

import numpy as np
import pytest
from scipy import stats

from trunking import jobs, queues


def test_it_gives_erlang_as_figures(run):
    line = (
        "queue M/M/50+M --arrival-rate 0.8 --service-time 60 --patience 120 --wait 20 --percentile 95% --json"
    )
    queue, asked = (
        run(line).json,
        jobs.gos(model="erlang-a", servers=50, load=48, hold=60, patience=120, wait=20),
    )
    pairs = {"abandoned": "abandoned", "service_level": "service_level", "Wq": "mean_wait", "Ls": "carried"}
    assert [queue[name] for name in pairs] == pytest.approx(
        [asked[name] for name in pairs.values()], rel=1e-14
    )
    assert run(line.replace("--wait 20", f"--wait {queue['wait_percentile']}")).json[
        "p_wait_over"
    ] == pytest.approx(0.05)


@pytest.mark.parametrize(("servers", "load"), [(1, 0.2), (10, 9), (10, 15), (900, 2000)])
def test_patience_equal_to_the_service_time_makes_the_number_present_poisson(servers, load):
    found = queues.solve(f"M/M/{servers}+M", arrival_rate=load, service_rate=1, patience=1)
    exact = stats.poisson(load)
    assert [found.L, found.variance, found.p0] == pytest.approx(
        [load, load, math.exp(-load)], rel=1e-11, abs=0
    )
    assert [found.p_wait, found.p_wait_over(0), found.p_at_least(servers)] == pytest.approx(
        [exact.sf(servers - 1)] * 3
    )
    assert found.state_probabilities(2100) == pytest.approx(exact.pmf(np.arange(2101)), rel=1e-9, abs=1e-290)


def test_a_huge_queue_has_its_means_but_no_states():
    found = queues.solve("M/M/1000000000+M", arrival_rate=2e9, service_rate=1, patience=3)
    assert (found.abandoned, found.variance) == (pytest.approx(0.5), None)
    with pytest.raises(ValueError, match="2,000,000 places"):
        found.p_at_least(5)


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("M/M/5+M", "go together"),
        ("M/M/5 --patience 1", "go together"),
        ("M/M/5/9+M --patience 1", "not a supported notation"),
        ("M/M/5+M --patience 0", "more than 0"),
        ("M/M/5+M --patience 1 --discipline lcfs", "fcfs only"),
        ("M/M/5+M --patience 1 --sojourn 1", "only the wait"),
    ],
)
def test_refusals(run, options, phrase):
    run(f"queue {options} --arrival-rate 3 --service-rate 1").refused(phrase)
