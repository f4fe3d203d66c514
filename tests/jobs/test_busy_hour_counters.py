import datetime as dt
import random
from pathlib import Path
from statistics import mean

import pytest

from trunking import engset


@pytest.fixture
def measure(run):
    def invoke(content, options=""):
        Path("in.csv").write_text(content)
        return run(f"busy-hour in.csv {options}")

    return invoke


def answers(done):
    assert done.status == 0, done.err
    return [(row["busy_hour"], pytest.approx(float(row["load"])), int(row["days"])) for row in done.rows]


@pytest.mark.parametrize("interval", [5, 15, 30, 60])
def test_unordered_and_missing_rows_against_brute_force(measure, interval):
    rng, width, slots = random.Random(interval), 60 // interval, 1440 // interval
    calls = {(d, s): rng.randrange(200) for d in range(4) for s in range(slots) if rng.random() < 0.93}
    rows = [
        f"{dt.datetime(2026, 3, 2) + dt.timedelta(d, minutes=s * interval)},{n},3:00\n"
        for (d, s), n in calls.items()
    ]
    content = "Time,Calls,AHT\n" + "".join(rng.sample(rows, len(rows)))
    load = {key: n * 3 / interval for key, n in calls.items()}
    profile = [mean(load[d, s] for d in range(4) if (d, s) in load) for s in range(slots)]
    hours = [range(s, s + width) for s in range(slots - width + 1)]
    peaks = [
        max(mean(load[d, s] for s in hour) for hour in hours if all((d, s) in load for s in hour))
        for d in range(4)
    ]
    expected = {
        "tcbh": max(mean(profile[s] for s in hour) for hour in hours),
        "adph": mean(peaks),
        "peak": max(peaks),
    }
    for method, value in expected.items():
        assert answers(measure(content, f"--method {method}"))[0][1:] == (value, 4)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("Date,Hour,Erlangs\n2026-03-02,9,4\n2026-03-02,10,6\n", "", ("10:00", 6, 1)),
        ("Date;Interval;Load\n13.03.2026;09:00-09:30;4,5\n13.03.2026;09:30-10:00;5,5\n", "", ("09:00", 5, 1)),
        ("End Time,Load\n2026-03-02 23:00,4\n2026-03-02 24:00,6\n", "", ("23:00", 6, 1)),
        ("Time,Load\n2026-03-02 09:29:58,4\n2026-03-02 10:30:03,6\n", "", ("10:30", 6, 1)),
        ("Time,Load\n2026-03-02 09:00,4\n2026-03-03 09:00,NIL\n2026-03-04 09:00,6\n", "", ("09:00", 5, 2)),
        (
            "Time,Load\n03/04/2026 09:00,4\n03/05/2026 09:00,6\n",
            "--date-order mdy --to 2026-03-04",
            ("09:00", 4, 1),
        ),
        ("Time,CCS\n2026-03-02 09:00,18\n2026-03-02 09:30,18\n", "--unit load=ccs/interval", ("09:00", 1, 1)),
        ("Time,Calls\n2026-03-02 09:00,20\n", "--hold 3min --interval 60", ("09:00", 1, 1)),
    ],
)
def test_ways_to_write_counters(measure, content, options, expected):
    assert answers(measure(content, options)) == [expected]


@pytest.mark.parametrize("options", ["", "--timezone Europe/Berlin"])
def test_only_the_hour_of_a_clock_change_may_repeat(measure, options):
    content = "Time,Load\n{0} 01:00,1\n{0} 02:00,5\n{0} 02:00,3\n{0} 03:00,1\n"
    assert answers(measure(content.format("2026-10-25"), options)) == [("02:00", 5, 1)]
    measure(content.format("2026-07-15"), options).refused("line 4", "--by")


def test_a_group_without_a_whole_hour_has_an_error(measure):
    done = measure(
        "Time,Site,Cell,Load\n2026-03-02 09:00,=A,1,4\n2026-03-02 09:30,=A ,1,6\n2026-03-02 09:00,B,1,6\n",
        "--by site --by cell",
    )
    assert (done.status, done.column("Site"), done.column("load")) == (1, ["=A", "B"], ["5.0", ""])
    assert "whole hour" in done.column("error")[1]


def test_a_stray_time_does_not_change_the_interval(measure):
    done = measure(
        "Time,Load\n" + "".join(f"2026-03-02 {h}:00,{h}\n" for h in range(24)) + "2026-03-02 9:07,99\n"
    )
    assert (done.status, done.column("load"), "line 26" in done.err) == (1, ["23.0"], True)


def test_dates_are_settled_by_any_of_the_files_even_from_a_pipe(run):
    Path("later.csv").write_text("Time,Load\n03/13/2026 09:00,6\n")
    done = run("busy-hour - later.csv --from 2026-03-04 --to 2026-03-13", b"Time,Load\n03/04/2026 09:00,4\n")
    assert answers(done) == [("09:00", 5, 2)]


@pytest.mark.parametrize(
    ("content", "options", "phrase"),
    [
        ("Time,Calls\n2026-03-02 09:00,20\n", "", "--hold"),
        ("Time,Calls,AHT\n2026-03-02 09:00,20,60\n2026-03-03 09:00,20,60\n", "", "--interval"),
        ("Route,Load\nA,20\n", "", "--column start="),
        ("Time,Load\n2026-03-02 09:00,20\n", "--replay 3", "call records"),
        ("Time;Load\n2026-03-02 09:00;1.200\n", "", "--decimal"),
        ("Time,Load\n2026-03-02 09:00,20\n", "--model erlang-c --wait 20 --gos 20%", "--hold"),
    ],
)
def test_refusals(measure, content, options, phrase):
    measure(content, options).refused(phrase)


def test_engset_sizes_a_measured_load(measure):
    expected = engset.min_servers(20, 0.01, sources=40)
    done = measure("Time,Load\n2026-03-02 09:00,20\n", "--model engset --sources 40 --gos 1%")
    assert done.column("required_servers") == [str(expected)]


def quarters(values, day=2, step=15):
    start = dt.datetime(2026, 3, day)
    return "".join(
        f"{start + dt.timedelta(minutes=step * i)},{v}\n" for i, v in enumerate(values) if v is not None
    )


def test_a_gap_that_hides_the_peak_is_remarked(measure):
    assert "missing intervals" in measure("Time,Load\n" + quarters([5, 5, 5, 5, 50, None, 50, 50, 50])).err
    assert "Warning" not in measure("Time,Load\n" + quarters([5, 5, 5, 5, 5, None, 5, 5])).err


def test_rates_and_counts(measure):
    assert answers(measure("Time,Traffic (min)\n" + quarters([150] * 4), "--unit load=min/interval")) == [
        ("00:00", 10, 1)
    ]
    content = "Time,BHCA\n" + quarters([100] * 4)
    assert answers(measure(content, "--hold 180")) == [("00:00", 5, 1)]
    assert answers(measure(content, "--hold 180 --unit calls=per-interval")) == [("00:00", 20, 1)]
    content = content.replace("BHCA", "Calls")
    assert answers(measure(content, "--hold 180 --unit calls=per-hour")) == [("00:00", 5, 1)]
    mixed = "Time,Calls\n" + quarters([100] * 96) + quarters([400] * 24, day=3, step=60)
    measure(mixed, "--hold 180").refused("60 minutes apart on 2026-03-03")
