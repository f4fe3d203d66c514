"""What a figure in a table means: its period, totals and samples, and the doubts about it."""

import datetime as dt
import random
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

from trunking import erlang_b, erlang_c, jobs

STAFFING = "--model erlang-c --wait 20 --service-level 80%"


@pytest.fixture
def measure(run):
    def invoke(content, options=""):
        Path("in.csv").write_text(content, encoding="utf-8")
        return run(f"busy-hour in.csv {options}")

    return invoke


def numbers(done, name):
    return [pytest.approx(float(text)) for text in done.column(name)]


def is_clean(done):
    return (done.status, "Warning" in done.err) == (0, False)


# In each, two rows of 100 calls at 180 s cover half an hour apiece.
HALF_HOURS = [
    ("Time,Calls,AHT\n2026-03-16 10:00,100,180\n2026-03-16 10:30,100,180", ""),
    ("Time,Calls,AHT\n2026-03-16T09:59:58Z,100,180\n2026-03-16T10:30:01Z,100,180", ""),
    ("Date,Interval,Offered,Avg Handle Time\n3/16/2026,10:00 AM,100,3:00\n3/16/2026,10:30 AM,100,3:00", ""),
    ("Interval,Volume,CallsAHT\n1000,100,180\n1030,100,180", ""),
    ("Interval,CallsOffered,AHT (min)\n10:00-10:30,100,3\n10:30 - 10:59,100,3", ""),
    ("Interval,Calls,AHT\n12:00-12:30 PM,100,180\n12:30-1:00 PM,100,180", ""),
    ("Period,Calls,AHT\n2026-03-16 10:00 - 10:30,100,180\n2026-03-16 10:30 - 11:00,100,180", ""),
    ("Start,End,Calls,AHT\n10:00,10:30,100,180\n10:30,11:00,100,180", ""),
    ("Time,Period (min),Calls,AHT\n10:00,30,100,180\n10:30,30,100,180", ""),
    ("Time,Granularity,Calls,AHT\n10:00,1800,100,180\n10:30,1800,100,180", ""),
    ("Time,Calls per half hour,AHT\n10:00,100,180\n10:30,100,180", ""),
    ("Time,Calls (30 min),AHT\n10:00,100,180\n10:30,100,180", ""),
    ("Time,BHCA,AHT\n10:00,200,180\n10:30,200,180", ""),
    ("Time,Calls per hour,AHT\n10:00,200,180\n10:30,200,180", ""),
    ("Time,Calls,AHT\n10:00,100,180\n10:30,100,180", "--interval 30min"),
    ("Time,Offered,Handled,Total Handle Time\n10:00,100,50,9000\n10:30,100,100,18000", ""),
    ("Time,Calls,Total Handle Time (min)\n10:00,100,300\n10:30,100,300", ""),
    ("Time,Calls,X\n10:00,100,18000\n10:30,100,18000", "--column hold=X --unit hold=s/interval"),
    ("Time,Calls,Usage (seconds)\n10:00,100,18000\n10:30,100,18000", ""),
    ("Time,Calls,Usage\n10:00,100,5:00:00\n10:30,100,5:00:00", ""),
    ("Time,X,AHT\n10:00,300,180\n10:30,300,180", "--column load=X --unit load=min"),
    ("Fecha;Hora;Llamadas ofrecidas;TMO (seg)\n16/03/2026;10:00;100;180\n16/03/2026;10:30;100;180", ""),
    ("Data;Intervalo;Chamadas;TMA\n16/03/2026;10:00;100;00:03:00\n16/03/2026;10:30;100;00:03:00", ""),
    ("Jour;Tranche horaire;Appels présentés;DMT\nlundi;10h00;100;180\nlundi;10h30;100;180", ""),
    ("Datum;Uhrzeit;Anrufe;Bearbeitungszeit\n16.03.2026;10:00;100;180\n16.03.2026;10:30;100;180", ""),
    ("Date,Time,Calls,AHT\n20260316,10:00,100,180\n20260316,10:30,100,180", ""),
    ("Date,Time,Calls,AHT\n990201,10:00,100,180\n990201,10:30,100,180", ""),
    ("Time,3/16/2026,Total\n10:00,100,100\n10:30,100,100", "--hold 180 --column calls=Value"),
]


@pytest.mark.parametrize(("content", "options"), HALF_HOURS)
def test_half_hours_in_both_jobs(batch, measure, content, options):
    done = batch(content + "\n", f"{STAFFING} {options}")
    assert (done.column("required_servers"), is_clean(done)) == (["14", "14"], True), done.err
    assert "the peak needs 14 servers" in done.err
    done = measure(content + "\n", f"{STAFFING} {options}")
    assert (numbers(done, "load"), done.column("required_servers"), is_clean(done)) == ([10], ["14"], True), (
        done.err
    )


def test_each_group_has_its_own_spacing(batch, measure):
    rows = [f"A,10:{m:02},25,180" for m in range(0, 60, 15)] + [f"B,{h}:30,200,180" for h in (9, 10, 11)]
    content = "Queue,Time,Calls,AHT\n" + "\n".join(random.Random(0).sample(rows, len(rows))) + "\n"
    done = batch(content, "--gos 1%")
    assert {(row["Queue"], row["offered_load"]) for row in done.rows} == {("A", "5.0"), ("B", "10.0")}
    assert "busy-hour --by Queue" in done.err
    assert jobs.batch("in.csv", "out.csv", gos=0.01).servers_required == 11 + 18
    assert {(r["Queue"], r["load"]) for r in measure(content, "--by queue").rows} == {
        ("A", "5.0"),
        ("B", "10.0"),
    }


@pytest.mark.parametrize("midnight", ["2026-03-16 00:00:00", "2026-03-16"])
def test_many_groups_at_midnight_first_do_not_make_a_file_daily(batch, measure, midnight):
    times = [midnight, "2026-03-16 00:30:00", "2026-03-16 01:00:00"]
    content = "Time,Cell,Calls,AHT\n" + "".join(
        f"{time},C{n},100,180\n" for time in times for n in range(250)
    )
    for done, column in [
        (batch(content, "--gos 1%"), "offered_load"),
        (measure(content, "--by cell"), "load"),
    ]:
        assert (set(done.column(column)), is_clean(done)) == ({"10.0"}, True)


def test_the_busy_hours_of_different_routes_are_not_a_spacing(batch):
    done = batch("Route,Time,Calls,AHT\nA,10:00,100,180\nB,10:15,100,180\nC,11:30,100,180\n", "--gos 1%")
    assert (done.column("offered_load"), is_clean(done), "33 servers" in done.err) == (
        ["5.0"] * 3,
        True,
        True,
    )


def test_an_interval_with_no_calls_needs_no_agents(batch):
    done = batch("Time,Calls,AHT\n10:00,0,0\n10:30,0,\n11:00,100,180\n", STAFFING)
    assert (done.status, done.column("required_servers")) == (0, ["0", "0", "14"])


def test_the_holding_time_is_that_of_the_busy_hours_calls(measure):
    done = measure("Time,Calls,AHT\n09:00,10,900\n09:30,1,900\n10:00,300,60\n10:30,100,180\n", STAFFING)
    assert (numbers(done, "load"), numbers(done, "hold")) == ([10], [90])
    assert done.column("required_servers") == [str(erlang_c.min_servers(10, 0.2, wait=20, hold=90))]


@pytest.mark.parametrize(("step", "jitter"), [(300, 0), (300, 20), (60, 25), (10, 2), (307, 0), (120, 5)])
@pytest.mark.parametrize("heading", ["Active calls", "Concurrent Calls", "Channels in use"])
def test_samples_are_averaged_over_the_hour(measure, heading, step, jitter):
    rng, start = random.Random(step), dt.datetime(2026, 3, 16, 8)
    times = [t + rng.uniform(-jitter, jitter) for t in range(0, 5 * 3600, step)]
    levels = [
        (30 if 7200 <= round(t / step) * step < 10_800 else 10) + (-1) ** n for n, t in enumerate(times)
    ]
    rows = [
        f"{start + dt.timedelta(seconds=round(t))},{level}\n" for t, level in zip(times, levels, strict=True)
    ]
    done = measure(f"Time,{heading}\n" + "".join(rows))
    assert is_clean(done), done.err
    assert float(done.column("load")[0]) == pytest.approx(30, abs=0.7)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (
            "Date,Hour,Erlangs\n" + "".join(f"2026-03-16,{h},{h}\n" for h in range(1, 25)),
            "--method adph",
            ("23:00", 24),
        ),
        (
            "Time,Erlangs\n2026-03-16 23:30,8\n2026-03-17 00:00,6\n2026-03-17 00:30,1\n",
            "--to 2026-03-16",
            ("23:30", 7),
        ),
        ("Time,Erlangs\n23:30,8\n00:00,6\n00:30,1\n", "", ("23:30", 7)),
        ("Date,09:00,10:00,11:00\n2026-03-16,4,6,2\n2026-03-17,4,8,2\n", "--column load=Value", ("10:00", 7)),
        ("Hour,Mon,Tue,Sat\n9,4,4,1\n10,6,8,1\n", "--column load=Value --days mon-fri", ("10:00", 7)),
        ("Date,BH Traffic\n2026-03-16,6\n2026-03-17,8\n", "", ("", 7)),
        ("Time,Erlangs\n2026-03-16 10:15,6\n2026-03-17 19:30,8\n2026-03-18 19:30,7\n", "", ("19:30", 7)),
        ("Date,Calls,AHT\n2026-03-16,700,180\n", "--column daily_calls=Calls --busy-share 20%", ("", 7)),
    ],
)
def test_layouts_of_counters(measure, content, options, expected):
    done = measure(content, options)
    assert (*done.column("busy_hour"), *numbers(done, "load"), is_clean(done)) == (*expected, True), done.err


@pytest.mark.parametrize(
    "headings",
    [
        "SDCCH Traffic (Erl),TCH Traffic (Erl)",
        "TCH Traffic (Erl),Total Traffic (Erl)",
        "Half Rate Traffic,Traffic Volume on TCH",
        "Tráfico entrante (Erl),Tráfico total (Erl)",
        "Total SDCCH Traffic,Voice Traffic",
    ],
)
def test_the_whole_beats_its_parts(batch, headings):
    assert batch(f"{headings}\n1.5,12\n", "--gos 1%").column("required_servers") == ["20"]


def test_only_a_heading_that_names_a_target_displaces_one(batch):
    for heading, expected in [
        ("Setup GoS (%)", "20"),
        ("Service Level", "20"),
        ("GoS (%)", "15"),
        ("Target GoS", "15"),
    ]:
        assert batch(f"Erlangs,{heading}\n12,10%\n", "--gos 1%").column("required_servers") == [expected]
    content = "Erlangs,Trunks,TCH GOS,Service Level,Maximum Occupancy\n12,20,14.5,91%,85%\n12,20,0,77%,85%\n"
    assert numbers(batch(content), "current_gos") == [erlang_b.blocking(20, 12)] * 2
    assert batch(content, "--model erlang-c --gos 90%").column("required_servers") == ["15", "15"]


@pytest.mark.parametrize(
    ("content", "options", "remedy", "settled_by"),
    [
        ("Usage,Trunks\n432,23\n900,46", "--gos 1% --column load=1", "--unit load=ccs", "--unit load=erl"),
        ("Carried traffic,Trunks\n32,23", "--gos 1% --column load=1", "half rate", "--unit load=erl"),
        ("Calls,AHT\n100,3.2\n120,2.9", "--gos 1%", "--unit hold=min", "--unit hold=s"),
        ("Calls,AHT\n100,0.00208", "--gos 1%", "--unit hold=d", "--unit hold=d"),
        ("Calls,AHT\n100,180000", "--gos 1%", "--unit hold=ms", "--unit hold=ms"),
        ("Load,GoS\n12,1%\n12,0.1", "", "--unit gos=%", "--unit gos=fraction"),
        ("Traffic,AHT\n240,180\n310,170", "--gos 1%", "--column calls=Traffic", "--unit load=erl"),
        ("Date,Calls,AHT\n2026-03-16,900,180", "--gos 1%", "--column daily_calls=Calls", "--interval 1h"),
        ("Interval,Calls,AHT\n1,9,90\n2,9,90\n3,9,90", "--gos 1%", "--interval", "--interval 30"),
        ("Traffic,Timeslots\n32,28", "--gos 2%", "half_rate_load", "--unit load=erl"),
        ("Route,Usage (min)\nA,900", "--gos 1%", "--interval", "--interval 60"),
        ("Time,CCS\n10:00,90\n10:15,90", "--gos 1%", "--unit load=ccs/interval", "--unit load=ccs"),
        ("Erl,GoS (%)\n12,1.37\n12,0.42\n12,2.71", "", "--column gos=", "--column gos=2"),
        (
            "Time,Calls,AHT\n8:00,9,90\n9:00,9,90\n10:00,9,90\n10:30,9,90",
            "--gos 1%",
            "--interval",
            "--interval 30",
        ),
    ],
)
def test_a_doubt_names_its_remedy_and_an_option_settles_it(batch, content, options, remedy, settled_by):
    done = batch(content + "\n", options)
    assert (done.status, remedy in done.err.partition("Warning")[2]) == (0, True)
    assert is_clean(batch(content + "\n", f"{options} {settled_by}"))


def test_the_peak(measure):
    loads = [100, 100, 100, 100, 110, 30, 30]
    content = "Time,Erlangs\n" + "".join(
        f"2026-03-{16 + day} {hour}:00,{load}\n" for day, load in enumerate(loads) for hour in (10, 11)
    )
    done = measure(content, "--gos 1%")
    required = int(done.column("required_servers")[0])
    assert (numbers(done, "peak_load"), numbers(done, "peak_gos")) == (
        [110],
        [erlang_b.blocking(required, 110)],
    )


def test_batch_reads_a_busy_hours_result(measure, run):
    measure("Time,Erlangs\n2026-03-16 10:00,12\n", "--gos 1% -o plan.csv")
    (row,) = run("batch plan.csv --gos 3%").rows
    assert list(row) == [
        "busy_hour",
        "load",
        "days",
        "peak_load",
        "required_servers",
        "achieved_gos",
        "error",
    ]
    assert row["required_servers"] == "18"


def test_where_and_sums(batch):
    content = "Route,In,Out,In+Out\nNorth,5,7,1\nSouth,12,,1\nTest 1,1,1,1\n"
    options = "--gos 1% --column load=2+3 --where route=*th --where 'route=test ?' --where route!=TEST*"
    done = batch(content, options)
    assert (done.column("required_servers"), "left out 1 row" in done.err) == (["20", "20"], True)
    assert batch(content, "--gos 1% --column load=In+Out").column("required_servers") == ["5"] * 3
    batch(content, "--gos 1% --column load=2 --where route=x").refused("keeps none")


def test_a_first_row_of_figures_is_data(batch):
    content = "Traffic Hall,12,2\nB,55.5,3\n"
    assert batch(content, "--gos 1% --column load=2").column("required_servers") == ["20", "70"]
    assert batch("Route,2025,2026\nA,1,12\n", "--gos 1% --column load=2026").column("required_servers") == [
        "20"
    ]


def test_a_frame_goes_in_and_comes_out():
    columns = {"Route": ["A", "Total"], "Erlangs": [12.0, -1.0]}
    found = jobs.batch(pd.DataFrame(columns, index=[7, 9]), gos="1%")
    assert (found.index.tolist(), found["Erlangs"].tolist(), found["required_servers"][7]) == (
        [7, 9],
        [12, -1],
        20,
    )
    assert jobs.batch(found, gos="3%").columns.tolist() == found.columns.tolist()
    found = jobs.batch(pl.DataFrame(columns), gos="1%")
    assert (found["required_servers"].to_list(), found["Erlangs"].dtype) == ([20, None], pl.Float64)
    assert "out of range" in found["error"][1]
    assert jobs.batch(found, gos="3%")["required_servers"].to_list() == [18, None]
