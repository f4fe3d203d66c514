"""Times in the layout of --time-format, and cells that carry their own keys."""

from pathlib import Path

import pytest

from tests.jobs.counting import EPOCH, at, brute_force, some_calls
from trunking import jobs

CALLS = sorted([(start + 11, length + 30) for start, length in some_calls(3, 60)], key=lambda call: call[0])


def save(*lines):
    Path("in.csv").write_text("".join(f"{line}\n" for line in lines))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(run):
    pass


@pytest.mark.parametrize(
    "layout",
    [
        "%Hh%Mm%Ss on %d %B %Y",
        "%Y.%j.%H.%M.%S",
        "%m/%d/%y %H:%M:%S",
        "%y%m%d%H%M%S",
        "%d%b%Y:%I:%M:%S.%f %p",
        "%d/%b/%Y:%T +0000",
        "%b %d %H:%M:%S",
    ],
)
def test_a_start_and_an_end_in_any_layout(layout):
    save("Start,End", *(f"{at(s):{layout}},{at(s + d):{layout}}" for s, d in CALLS))
    assert jobs.busy_hour("in.csv", time_format=layout, replay=5) == ([brute_force(CALLS)], 0)


@pytest.mark.parametrize(
    ("date", "clock", "layout"),
    [
        ("%Y_%j", "%Hh%Mm%S", "%Y_%j %Hh%Mm%S"),
        ("%Y-%m-%d", "%Hh%Mm%S", "%Hh%Mm%S"),
        ("%Y_%j", "%H:%M:%S", "%Y_%j"),
        ("%d%m%y", "%H%M%S", "%d%m%y %H%M%S"),
    ],
)
def test_a_date_in_a_column_of_its_own(date, clock, layout):
    save("Date,Time,Duration", *(f"{at(s):{date}},{at(s):{clock}},{d}" for s, d in CALLS))
    assert jobs.busy_hour("in.csv", time_format=layout, replay=5) == ([brute_force(CALLS)], 0)


@pytest.mark.parametrize(("code", "zone"), [("%z", "-0500"), ("%Z", "EST")])
def test_a_zone_in_the_layout_is_kept(run, code, zone):
    save("Start,Duration", f"2026_075 10h00 {zone},3600")
    done = run(f"busy-hour in.csv --time-format '%Y_%j %Hh%M {code}' --timezone UTC")
    assert done.column("busy_hour") == ["15:00"]


def test_batch_takes_the_period_from_it_and_leaves_the_cells(run):
    stamps = [f"2026_075 10h{minute:02}" for minute in (0, 15, 30, 45)]
    save("Start,Calls,AHT (s)", *(f"{stamp},30,180" for stamp in stamps))
    done = run("batch in.csv --gos 1% --time-format '%Y_%j %Hh%M'")
    assert done.column("Start") == stamps
    assert done.column("required_servers") == ["13"] * 4  # 6 erlangs, by the printed tables


def test_a_cell_in_another_layout_is_an_error_and_not_a_guess(run):
    save("Start,Duration", "03/04/2026 10:00,60", "03/04/2026 10:01,70", "03/04/2026 10:02:30,80")
    done = run("busy-hour in.csv --time-format '%m/%d/%Y %H:%M'")
    assert (done.status, done.column("calls")) == (1, ["2"])
    assert '"03/04/2026 10:02:30" does not fit --time-format' in done.err


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("", "--time-format"),
        ("--time-format dd/mm/yyyy", "no code for a date"),
        ("--time-format ''", "no code for a date"),
        ("--time-format '%Y %Q'", "%Q"),
        ("--time-format '%d/%m/%Y %H:%m'", "twice"),
        ("--time-format '%Y-%m %H'", "part of a date"),
        ("--time-format '%F %I:%M'", "%p"),
        ("--time-format '%F %'", "cannot be read"),
        (
            "--time-format '%F %T'",
            'fits no cell in the first rows of in.csv: column "Start" has "2026_075 10h00"',
        ),
    ],
)
def test_a_layout_that_is_missing_or_wrong_is_named(run, options, said):
    save("Start,Duration", "2026_075 10h00,60", "2026_075 10h07,95")
    run(f"busy-hour in.csv {options}").refused(said)


@pytest.mark.parametrize("prefix", ["", "2026-03-17 10:03:23.000+0000,END,"])
def test_keys_are_headings_wherever_they_stand(prefix):
    def line(i, start, length):
        cells = [f"StartTime='{EPOCH + start}'", f"EndTime={EPOCH + start + length}", "Name='Doe, J'"]
        return prefix + ",".join(["Kind='call'", *["Extra=1"] * (i % 3 == 1), *cells[:: 1 if i % 2 else -1]])

    save(*(line(i, *call) for i, call in enumerate(CALLS)))
    assert jobs.busy_hour("in.csv", where=["Name=Doe, J"], replay=5) == ([brute_force(CALLS)], 0)
