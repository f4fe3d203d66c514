"""JSON, JSON Lines and Parquet."""

import datetime as dt
import io
import json

import pandas as pd
import polars as pl
import pytest

from trunking._reading.containers import json_records, json_values, parquet
from trunking._rows import blocks, limits

RECORDS = [
    {"load": 1.234, "Queue": {"Name": "Köln }{"}, "id": 2**70, "legs": [{"n": 1}]},
    {"Queue": None, "load": "12 Erl"},
    {"load": 3, "late": True},
]
ROWS = [
    {"load": "1.234", "Queue.Name": "Köln }{", "id": str(2**70), "legs": '[{"n": 1}]'},
    {"load": "12 Erl"},
    {"load": "3", "late": "TRUE"},
]
LINES = [json.dumps(record) for record in RECORDS]


def named(found):
    return [
        {name: cell for name, cell in zip(found.headings, row, strict=True) if cell} for row in found.rows
    ]


@pytest.mark.parametrize("step", [19, 2**16])
@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps(RECORDS, indent=2).encode("utf-16"),
        json.dumps({"@odata.count": 3, "value": RECORDS}) + "\n",
        json.dumps({"start": 0, "calls": RECORDS, "errors": []}, indent=1),
        json.dumps({"result": {"anything": RECORDS}}),
        json.dumps({"items": RECORDS[:2]}) + "\n" + json.dumps({"items": RECORDS[2:]}),
        "\r\n".join(LINES),
        "\n\n".join(LINES) + "\n\0\0",
        "".join(LINES),
        "// exported calls\n" + "\n".join(LINES),
        f"```json\n{json.dumps(RECORDS)}\n```",
        "\n".join(json.dumps(record, indent=1) for record in RECORDS),
    ],
    ids=range(12),
)
def test_the_same_records_in_any_shape(read, monkeypatch, text, step):
    monkeypatch.setattr(json_values, "_STEP", step)
    monkeypatch.setattr(json_records, "_RECORDS_AT_A_TIME", 2 if step == 19 else 100)
    found = read(text)
    assert named(found) == ROWS
    assert [tags[0] for tags in found.tags] == ["n", None, "n"]
    assert found.problems == [None] * 3


def test_one_record_that_holds_a_list_is_not_a_wrapper(read):
    assert named(read(LINES[0])) == ROWS[:1]


def test_what_pandas_writes(read):
    assert read(pd.DataFrame({"route": ["A", "B"], "load": [1, 2.5]}).to_json()).rows == [
        ["A", "1"],
        ["B", "2.5"],
    ]


def test_other_lists_and_pages_are_pointed_out(read):
    text = json.dumps({"a": [{"load": 1}], "b": [{"load": 2}], "next_page_uri": "/2"})
    assert 'list "a", and not "b"' in read(text).notes
    assert "next page" in read(text).notes
    assert read(text, sheet="b").rows == [["2"]]


@pytest.mark.parametrize("between", ["\n", ""])
def test_a_last_record_cut_anywhere_is_one_row_error(read, between):
    for length in range(1, len(LINES[0])):
        found = read(between.join([*LINES, LINES[0][:length]]))
        assert named(found) == [*ROWS, {}]
        assert "ends in the middle" in found.problems[3]


def test_a_damaged_line_harms_no_other(batch):
    done = batch('{"load": 12}\n\n{"load":\n{"load": 12}\n7\n', "--gos 1%")
    assert done.column("required_servers") == ["20", "", "20", ""]
    assert "in.csv, line 3: the line is not valid JSON" in done.err


def test_a_heading_in_brackets_is_not_json(read):
    assert read("[route],load\nA,1\n").rows == [["A", "1"]]


def as_parquet(frame):
    frame.write_parquet(data := io.BytesIO(), row_group_size=7)
    return data.getvalue()


def test_parquet(read, monkeypatch):
    monkeypatch.setattr(blocks, "rows_for", lambda _: 3)
    monkeypatch.setattr(parquet, "_BLOCKS_AT_A_TIME", 2)
    start = dt.datetime(2026, 3, 1, 9, 30)
    found = read(
        as_parquet(
            pl.DataFrame([{"load": n / 2, "Queue": {"Name": "Total"}, "start": start} for n in range(20)])
        )
    )
    assert found.headings == ["load", "Queue.Name", "start"]
    assert found.rows == [[f"{n / 2:g}", "Total", str(start)] for n in range(20)]
    assert found.lines == list(range(1, 21))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps(RECORDS)[:-1], "truncated"),
        (json.dumps({"value": RECORDS})[:-9], "truncated"),
        ('[{"load": 1},\n{"load" 2},\n{"load": 3}, {"load": 4}]', "line 2: the JSON is"),
        ("[]", "is empty"),
        ('{"calls": []}', "is empty"),
        ("[[1, 2]]", "no JSON objects"),
        ('{"a":' * 40 + "1" + "}" * 40, "32 levels"),
        ('{"a":' * 100_000, "32 levels"),
        (json.dumps([{str(n): 1} for n in range(2001)]), "limit of 2,000"),
        (json.dumps({"value": [{"load": 1}] * 50_000}), "past the limit"),
        (as_parquet(pl.DataFrame({"load": [1]}))[:-5], "truncated"),
        (as_parquet(pl.DataFrame({"load": [1] * 11})), "limit of 10 cells"),
    ],
    ids=range(12),
)
def test_unusable_records_get_a_plain_message(batch, monkeypatch, content, message):
    monkeypatch.setattr(limits, "JSON_VALUE_BYTES", 200_000)
    monkeypatch.setattr(limits, "PARQUET_CELLS", 10)
    batch(content, "--gos 1%").refused(message)
