"""Erlang A in the commands."""

from pathlib import Path

import pytest

from trunking import erlang_a, jobs

MODEL = "--model erlang-a --patience 90"
TIMES = {"hold": 300, "patience": 90}


@pytest.mark.parametrize(
    "target",
    [
        "--gos 20%",
        "--service-level 80/20",
        "--mean-wait 5",
        "--max-abandoned 3% --wait 20",
        "--gos 50% --max-abandoned 3%",
    ],
)
def test_every_target_works_in_every_command(run, batch, target):
    options = f"{MODEL} --hold 300 {target}"
    most = run(f"load --agents 20 {options} --json").json["load"]
    shown = run(f"load --agents 20 {options}").out.split()[0]
    assert run(f"servers --load {shown} {options}").out.startswith("20 servers")
    assert run(f"table --servers 20 {options}").out.splitlines()[1] == f"20,{most!r}"
    assert run(f"table --servers 1-9 {options} --round down -o t.xlsx").status == 0
    done = batch(f"agents,load\n20,{most!r}\n20,{most * 1.001}\n", options)
    assert (done.column("max_load"), done.column("spare_servers")) == ([repr(most)] * 2, ["0", "-1"])


def test_overload_is_stable(run):
    done = run(f"gos {MODEL} --hold 300 --agents 10 --load 100")
    assert "without bound" not in done.out + done.err
    assert run(f"gos {MODEL} --hold 300 --agents 10 --load 100 --json").json["carried"] == pytest.approx(10)


@pytest.mark.parametrize(("load", "limit"), [(3, 0.5), (48, 0.85), (100, 0.95), (1e6, 0.9999)])
def test_occupancy_counts_only_the_calls_that_are_answered(load, limit):
    def busy(servers, load):
        return load * (1 - erlang_a.abandoned(servers, load, **TIMES)) / servers

    found = jobs.servers(model="erlang-a", load=load, max_abandoned=0.9, max_occupancy=limit, span=7, **TIMES)
    assert busy(found["servers"], load) <= limit < busy(found["servers"] - 1, load)
    assert busy(found["span_servers"], load * (1 + found["span_headroom"])) == pytest.approx(limit)


def test_a_file_and_its_own_output(batch, run):
    content = "Calls,AHT,Patience,gos,Abandoned\n1200,300,90,20%,7\n1200,300,,1%,8\n1200,300,0,,9\n"
    options = "--model erlang-a --patience 10min --wait 20 --max-abandoned 50%"
    first = batch(content, options)
    needs = [96, erlang_a.min_servers(100, 0.01, hold=300, patience=600, wait=20), ""]
    assert first.column("required_servers") == list(map(str, needs))
    assert first.column("abandoned")[0] == repr(erlang_a.abandoned(96, 100, **TIMES))
    assert (first.column("Abandoned"), "Patience" in first.column("error")[2]) == (["7", "8", "9"], True)
    Path("out.csv").write_text(first.out)
    assert run(f"batch out.csv {options}").out == first.out


def test_a_cell_does_not_displace_the_second_target(batch):
    done = batch("load,gos\n100,90%\n", f"{MODEL} --hold 300 --max-abandoned 1%")
    assert done.column("required_servers") == [str(erlang_a.min_servers(100, max_abandoned=0.01, **TIMES))]


def test_the_busy_hour_supplies_the_holding_time():
    calls = Path(__file__).parents[1] / "samples" / "asterisk_master.csv"
    (row,) = jobs.busy_hour(calls, model="erlang-a", patience=60, max_abandoned=0.02).rows
    assert row["required_servers"] == erlang_a.min_servers(
        row["load"], max_abandoned=0.02, hold=row["hold"], patience=60
    )


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("servers --model erlang-a --load 9 --hold 9 --gos 1%", "needs --patience"),
        ("servers --model erlang-c --load 9 --patience 9 --gos 1%", "--model erlang-a"),
        ("servers --model erlang-c --load 9 --max-abandoned 1%", "--model erlang-a"),
        (f"servers {MODEL} --load 9 --hold 9 --mean-wait 2min", "below the patience"),
        (f"gos {MODEL} --load 9 --hold 9 --agents 9.5", "whole number"),
        (f"gos {MODEL} --load 9 --hold 9 --lines 9", "--agents"),
        (f"table {MODEL} --hold 9 --gos 20% --max-abandoned 1%,2%", "one value"),
    ],
)
def test_refusals(run, line, phrase):
    run(line).refused(phrase)
