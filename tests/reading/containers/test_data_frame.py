"""pandas and Polars frames."""

import datetime as dt
import subprocess
import sys

import pandas as pd
import polars as pl
import pytest

COLUMNS = {
    "route": ["A", None, "Total"],
    "load": [1.234, None, 12.0],
    "start": [dt.datetime(2026, 3, 1, 9, 30), None, dt.datetime(2026, 3, 1)],
    "duration": [dt.timedelta(seconds=61.5), None, dt.timedelta(hours=100)],
    "live": [True, None, False],
    "day": [dt.date(2026, 3, 1), None, dt.date(2026, 3, 2)],
    "time": [dt.time(9, 15), None, dt.time(0)],
}


@pytest.mark.parametrize(
    "make",
    [
        pl.DataFrame,
        pl.LazyFrame,
        pd.DataFrame,
        lambda columns: pd.DataFrame(columns).convert_dtypes(),
        lambda columns: pd.DataFrame(columns).astype(object),
        lambda columns: pd.DataFrame(columns).set_index("route"),
        lambda columns: pd.DataFrame(columns).set_index("route", drop=False),
        lambda columns: pd.DataFrame(columns).astype({"route": "category"}),
    ],
)
def test_every_row_is_kept_and_typed(read, make):
    found = read(make(COLUMNS))
    assert found.headings == list(COLUMNS)
    assert found.rows == [
        ["A", "1.234", "2026-03-01 09:30:00", "00:01:01.500", "TRUE", "2026-03-01", "09:15:00"],
        [None] * 7,
        ["Total", "12", "2026-03-01 00:00:00", "100:00:00", "FALSE", "2026-03-02", "00:00:00"],
    ]
    assert found.tags[:2] == [[None, *"nmdbmd"], [None] * 7]


@pytest.mark.parametrize("make", [pl.DataFrame, pd.DataFrame])
def test_a_zone_is_kept(read, make):
    assert read(make({"start": [dt.datetime(2026, 3, 1, tzinfo=dt.UTC)]})).rows == [
        ["2026-03-01 00:00:00+00:00"]
    ]


@pytest.mark.parametrize("make", [pl.DataFrame, pd.DataFrame])
def test_empty_frames(read, make):
    assert read(make({"load": []})).rows == []
    with pytest.raises(ValueError, match="is empty"):
        read(make())


def test_what_is_not_a_frame_is_named(read):
    with pytest.raises(TypeError, match="got list"):
        read([1, 2])


@pytest.mark.parametrize(("library", "absent"), [("pandas", "pyarrow"), ("polars", "pandas")])
def test_no_other_library_is_needed(library, absent):
    script = f"""
import sys
sys.modules["{absent}"] = sys.modules["pyarrow"] = None
import {library}
from trunking._reading.containers import layout, opening
from trunking._reading.file_options import FileOptions
frame = {library}.DataFrame({{"route": ["A"], "load": [1.5]}})
with opening.open_table(frame, FileOptions(), layout.Expectation(len)) as table:
    assert table.sample == [("A", "1.5")]
"""
    subprocess.run([sys.executable, "-c", script], check=True)
