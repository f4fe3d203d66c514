"""Columns and notes for the trade's own terms, agents' lines and cells."""

import openpyxl
import pytest

from trunking import jobs


def test_columns_turn_the_most_load_into_other_terms(batch):
    done = batch("Trunks,AHT,per_subscriber\n30,180,0.025\n10,,0.1\n", "--gos 1%")
    assert done.column("subscribers") == ["813", "44"]
    assert [text[:7] for text in done.column("calls")] == ["406.745", ""]
    assert "calls" not in batch("Trunks,AHT,load\n30,x,9\n", "--gos 1%").rows[0]


def test_a_cell_gives_a_service_level_with_its_wait(batch):
    done = batch(
        "load,AHT,service_level\n10,180,80/20\n10,180,80%\n10,180,90/1min\n10,180,80/x\n", "--model erlang-c"
    )
    levels = [{"service_level": level} for level in ("80/20", "80%", "90/60")]
    needs = [str(jobs.servers(model="erlang-c", load=10, hold=180, **level)["servers"]) for level in levels]
    assert done.column("required_servers") == [*needs, ""]
    assert "another" in batch("load,hold,service_level,wait\n10,180,80/20,30\n", "--model erlang-c").out


def test_our_own_names_for_the_times_go_together(batch):
    content = "calls,hold,ivr,wrap_up\n600,240,25,40\n"
    assert batch(content, "--model erlang-c --service-level 80/20 --line-gos 1%").column("lines") == ["53"]


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("--gos 2% --span trx", "7, 14, 21, 29, 36"),
        ("--model erlang-c --gos 20% --span e1", "--line-gos"),
    ],
)
def test_what_a_single_answer_says_is_said_of_a_file(batch, options, phrase):
    assert phrase in batch("load\n83\n", options).err


def test_half_rate_traffic_is_not_a_share(batch):
    content = "TOTAL TRAFFIC,HALF RATE TRAFFIC\n25,15\n"
    assert "half_rate_load=" in batch(content, "--gos 2%").err
    done = batch(content, "--gos 2% --column 'half_rate_load=HALF RATE TRAFFIC'")
    assert done.column("required_servers") == ["25"]


def test_lines_are_not_agents_for_a_script():
    with pytest.raises(ValueError, match="--agents"):
        jobs.batch("in.csv", "out.csv", model="erlang-c", lines=5)


def test_a_workbook_in_ccs_says_so(tmp_path):
    jobs.table(load="432,1980", gos="1%", units={"load": "ccs"}).save(tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book["Table"]["A5"].value == book["Lookup"]["A4"].value == "Load (CCS)"


@pytest.mark.parametrize(
    ("heading", "cell", "role"),
    [
        ("Half Rate", "0.4", "half_rate_load"),
        ("Half Rate (Erl)", "3", "half_rate_load"),
        ("HR share", "30%", "half_rate"),
    ],
)
def test_half_rate_is_counted_only_when_asked_for(batch, heading, cell, role):
    content = f"load,{heading}\n12,{cell}\n"
    done = batch(content, "--gos 2%")
    assert done.column("required_servers") == ["19"]
    assert f"{role}={heading}" in done.err
    assert int(batch(content, f"--gos 2% --column '{role}={heading}'").column("required_servers")[0]) <= 19


def test_a_report_s_wrap_up_and_ivr_columns_do_not_change_the_lines(batch):
    options = "--model erlang-c --service-level 80/20 --line-gos 1%"
    plain = batch("calls,AHT\n600,240\n", options).column("lines")
    assert batch("calls,AHT,ACW,Wrap Up,IVR\n600,240,40,40,Y\n", options).column("lines") == plain


def test_lines_taken_as_agents_are_doubted(batch):
    assert "taken as the agents" in batch("load,Lines\n10,14\n", "--model erlang-c").err
    assert "taken as the agents" not in batch("load,Lines\n10,14\n").err


def test_staff_in_place_of_servers_cannot_be_live(batch):
    batch("servers,load\n20,10\n", "--model erlang-c --shrinkage 30% --live -o out.xlsx").refused("staff")


def test_a_replay_does_not_ignore_half_rate(run):
    run("busy-hour calls.csv --gos 2% --half-rate 40% --replay 9").refused("--replay", "--half-rate")
