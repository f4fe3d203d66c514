"""Answers in the asker's own terms: subscribers, calls, minutes, CCS, fractions of a server, and staff."""

import random
from fractions import Fraction

import mpmath as mp
import pytest

from scripts import oracle
from trunking import erlang_b, jobs


def test_each_is_the_most_that_meets_the_target():
    rng = random.Random(3)
    for _ in range(150):
        servers, gos = rng.randint(1, 300), rng.choice([0.001, 0.02, 0.2])
        each, share = 10 ** rng.uniform(-4, 0), rng.uniform(0.05, 1)
        period = {"hold": rng.uniform(1, 900), "interval": rng.choice([15, 60, 4800])}
        found = jobs.load(servers=servers, gos=gos, per_subscriber=each, busy_share=share, **period)
        for name, more, beside in [
            ("subscribers", found["subscribers"] + 1, {"per_subscriber": each}),
            ("calls", found["calls"] * (1 + 1e-10), period),
            ("daily_minutes", found["daily_minutes"] * (1 + 1e-10), {"busy_share": share}),
        ]:
            at_most, past = (jobs.gos(servers=servers, **{name: x}, **beside) for x in (found[name], more))
            assert at_most["gos"] <= gos * (1 + 1e-14) < past["gos"]
            assert at_most["load"] <= found["load"]


def test_a_round_number_of_subscribers_loses_none():
    assert jobs.load(servers=2, gos=0.2, per_subscriber=0.1)["subscribers"] == 10  # B(2, 1) = 1 / 5


@pytest.mark.parametrize(
    ("options", "phrase"),
    [("--per-subscriber 0", "more than 0"), ("--hold 0", "more than 0"), ("--interval 30", "add --hold")],
)
def test_refusals(run, options, phrase):
    run(f"load --servers 10 --gos 1% {options}").refused(phrase)


@pytest.mark.parametrize("content", ["servers\n10\n30\n", "servers,load\n10,3\n30,9\n"])
def test_in_batch_and_back_again(batch, run, content):
    options = "--gos 1% --per-subscriber 25mErl --hold 3min --busy-share 17%"
    assert batch(content, f"{options} -o out.csv").status == 0
    first, again = run(f"batch in.csv {options}"), run(f"batch out.csv {options}")
    assert first.out == again.out
    assert list(first.rows[0])[-4:] == ["subscribers", "calls", "daily_minutes", "error"]
    assert first.column("subscribers") == ["178", "813"]  # 4.461 and 20.337 Erl in the printed tables
    assert float(first.column("calls")[1]) == pytest.approx(406.745714562)


def test_a_holding_time_with_another_use_adds_no_column(batch):
    done = batch("servers,load,hold\n14,10,180\n", "--model erlang-c --service-level 80/20")
    assert list(done.rows[0])[-2:] == ["spare_servers", "error"]


@pytest.mark.parametrize("last", ["calls", "subscribers", "calls,error"])
def test_a_files_own_column_is_not_an_earlier_result(batch, last):
    cells = "7," if "error" in last else "7"
    done = batch(f"load,required_servers,achieved_gos,{last}\n12,1,1,{cells}\n", "--gos 1%")
    assert (done.column(last.split(",")[0]), done.column("required_servers")) == (["7"], ["20"])


@pytest.mark.parametrize(("load", "gos"), [(10, 0.01), (0.001, 0.01), (1e6, 1e-4), (30, 0.9)])
def test_fractional_servers(load, gos):
    for model, exact in [("erlang-b", oracle.erlang_b), ("erlang-c", oracle.erlang_c)]:
        found = jobs.servers(model=model, load=load, gos=gos)
        assert found["servers"] - 1 < found["fractional_servers"] <= found["servers"]
        with mp.workdps(40):
            assert float(exact(mp.mpf(found["fractional_servers"]), mp.mpf(load))) == pytest.approx(
                gos, rel=1e-10
            )


def test_fractional_servers_at_the_ends():
    assert jobs.servers(load=0, gos=0.01)["fractional_servers"] == 0
    assert "fractional_servers" not in jobs.servers(model="poisson", load=4, gos=0.01)
    found = jobs.servers(model="erlang-c", load=15, hold=25, mean_wait=10)["fractional_servers"]
    assert jobs.gos(model="erlang-c", servers=found, load=15, hold=25)["mean_wait"] == pytest.approx(10)


def test_staff_provide_whole_agents():
    for staff in range(0, 120, 5):
        for percent in range(100):
            found = jobs.gos(model="erlang-c", servers=staff, load=1, shrinkage=f"{percent}%")
            assert (found["staff"], found["servers"]) == (staff, staff * Fraction(100 - percent, 100) // 1)
    staffed = jobs.load(model="erlang-c", servers=20, gos=0.2, shrinkage=0.3)
    assert staffed["load"] == jobs.load(model="erlang-c", servers=14, gos=0.2)["load"]


def test_a_files_servers_are_staff_only_if_nothing_is_sized(batch):
    options = "--model erlang-c --shrinkage 30%"
    on_14 = [repr(jobs.gos(model="erlang-c", servers=14, load=10)["gos"])]
    assert batch("servers,load\n20,10\n", options).column("current_gos") == on_14
    assert batch("servers,load,gos\n14,10,20%\n14,10,\n", options).column("current_gos") == on_14 * 2


def test_a_table_in_ccs(run):
    table = jobs.table(servers="1-200", gos="1%,2%", units={"load": "ccs"})
    assert table.cells[9, 0] == pytest.approx(4.4612 * 36, rel=1e-4)
    assert (erlang_b.blocking(table.rows[:, None], table.cells / 36) <= table.columns).all()
    assert run("table --servers 2 --gos 20% --unit load=ccs --decimals 1").column("20%") == ["36.0"]
    for loads in ("432,1980", "432ccs,1980ccs", "432-1980ccs:1548"):
        done = run(f"table --load {loads} --gos 1% --unit load=ccs")
        assert (done.column("load (CCS)"), done.column("1%")) == (["432", "1980"], ["20", "69"])
    assert run("table --servers 1 --load 36 --unit load=ccs").column("36ccs") == ["0.5"]
    run("table --load 12erl --unit load=ccs").refused("contradicts")
    run("table --unit gos=%").refused("--unit load=ccs")
