"""The queues against seeded simulation with Ciw, within confidence intervals."""

import ciw
import numpy as np
import pytest
from scipy import stats

from trunking import queues

D = ciw.dists


def runs(arrivals, service, servers, **network):
    for seed in range(12):
        ciw.seed(seed)
        simulation = ciw.Simulation(
            ciw.create_network(
                [arrivals], number_of_servers=[servers], service_distributions=[service], **network
            )
        )
        simulation.simulate_until_max_customers(2500)
        yield [record for record in simulation.get_all_records() if record.id_number > 200]


def assert_within_interval(samples, expected):
    """At 99.9%. The interval must also be narrow enough to tell a wrong formula from a right one."""
    half = stats.t.ppf(0.9995, len(samples) - 1) * stats.sem(samples, axis=0)
    assert (np.abs(np.mean(samples, axis=0) - expected) <= half).all()
    assert (half <= 0.35 * np.array(expected)).all()


@pytest.mark.parametrize(
    ("notation", "rate", "given", "service", "network"),
    [
        ("M/M/3", 2, {"service_time": 1}, D.Exponential(1), {}),
        (
            "M/M/3",
            2,
            {"service_time": 1, "discipline": "lcfs"},
            D.Exponential(1),
            {"service_disciplines": [ciw.disciplines.LIFO]},
        ),
        ("M/D/4", 3, {"service_time": 1}, D.Deterministic(1), {}),
        ("M/G/1", 0.07, {"service": "uniform:7,9"}, D.Uniform(7, 9), {}),
        ("M/E4/1", 0.6, {"service_time": 1}, D.Erlang(4, 4), {}),
    ],
)
def test_waits(notation, rate, given, service, network):
    found = queues.solve(notation, arrival_rate=rate, **given)
    waits = [
        np.array([r.waiting_time for r in run])
        for run in runs(D.Exponential(rate), service, int(notation[-1]), **network)
    ]
    assert_within_interval([(w.mean(), (w > 0).mean()) for w in waits], [found.Wq, found.p_wait])


@pytest.mark.parametrize(
    ("notation", "extra", "network"),
    [
        ("M/M/2/6", {}, {"queue_capacities": [4]}),
        ("M/M/1", {"discouraged": True}, {"baulking_functions": [lambda n, **_: n / (n + 1)]}),
    ],
)
def test_blocking_and_the_tails_of_admitted_customers(notation, extra, network):
    found, samples = queues.solve(notation, arrival_rate=2.5, service_rate=1, **extra), []
    for run in runs(D.Exponential(2.5), D.Exponential(1), int(notation[4]), **network):
        wait, service = np.array(
            [(r.waiting_time, r.service_time) for r in run if r.record_type == "service"]
        ).T
        samples.append([1 - len(wait) / len(run), (wait > 1).mean(), (wait + service > 2).mean()])
    assert_within_interval(samples, [found.p_block, found.p_wait_over(1), found.p_sojourn_over(2)])


@pytest.mark.parametrize("rate", [3.5, 6])
def test_customers_who_give_up(rate):
    found, samples = queues.solve("M/M/4+M", arrival_rate=rate, service_rate=1, patience=1.5), []
    for run in runs(
        D.Exponential(rate), D.Exponential(1), 4, reneging_time_distributions=[D.Exponential(1 / 1.5)]
    ):
        wait, served = np.array([(r.waiting_time, r.record_type == "service") for r in run]).T
        samples.append([1 - served.mean(), wait.mean(), (served * (wait <= 0.3)).mean(), (wait > 0.3).mean()])
    assert_within_interval(
        samples, [found.abandoned, found.Wq, found.service_level(0.3), found.p_wait_over(0.3)]
    )
