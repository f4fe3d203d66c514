"""The rows that are written as XML, read back by three programs."""

import csv
import datetime as dt
import random
from pathlib import Path

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from trunking._writing.workbooks import report_workbook, saving

AWKWARD = [
    "TG_x0031_",
    "_x005F_x0031_x0032_",
    "a_x31_",
    "<b>&amp;</b>",
    " edges ",
    "\"q\", 'r'",
    "a\nb",
    "=1+1",
]


def write_csv(rows):
    with open("in.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def test_text_comes_back_unchanged(run, libreoffice, tmp_path):
    rng = random.Random(13)
    pieces = ["_", "x", "_x", "0041", "005F", "&", "<", "]]>", " ", "é", "漢", "😀", "#", "%r"]
    texts = AWKWARD + ["t" + "".join(rng.choices(pieces, k=8)) for _ in range(200)]
    write_csv([["name_x0041_", "load"], *([text, 1] for text in texts)])
    assert run("batch in.csv --gos 1% -o out.xlsx").status == 0
    expected = ["name_x0041_", *texts]
    assert [cell.value for cell in openpyxl.load_workbook("out.xlsx").active["A"]] == expected
    assert [
        row[0] for row in CalamineWorkbook.from_path("out.xlsx").get_sheet_by_index(0).to_python()
    ] == expected
    (converted,) = libreoffice([tmp_path / "out.xlsx"], "ods")
    assert [
        row[0] for row in CalamineWorkbook.from_path(converted).get_sheet_by_index(0).to_python()
    ] == expected


@pytest.mark.parametrize(
    ("text", "value", "number_format"),
    [
        ("12", 12, "0"),
        ("-1.50", -1.5, "0.00"),
        ("12.5 %", 0.125, "0.0%"),
        ("007", "007", "General"),
        ("123456789012", "123456789012", "General"),
        ("12345678.12345678", "12345678.12345678", "General"),
        ("1e5", "1e5", "General"),
    ],
)
def test_a_passed_through_cell_shows_what_it_said(run, text, value, number_format):
    write_csv([["note", "load"], [text, 1], ["word", 2], ["", 9]])
    run("batch in.csv --gos 1% -o out.xlsx")
    _, cell, word, empty = openpyxl.load_workbook("out.xlsx").active["A"]
    assert (cell.value, cell.number_format, word.value, empty.value) == (value, number_format, "word", None)


def test_quantities_with_decimal_commas(batch):
    batch("load;gos\n1,5;0,5%\n432ccs;P.01\n1.200,5;0,02\ninf;1%\n", "-o out.xlsx")
    rows = [row[:2] for row in openpyxl.load_workbook("out.xlsx").active.values][1:]
    assert rows == [(1.5, 0.005), ("432ccs", "P.01"), (1200.5, 0.02), ("inf", 0.01)]


def test_a_workbooks_cells_keep_their_types(run):
    row = [dt.datetime(2026, 3, 2, 9, 30), dt.timedelta(minutes=3), True, 1.25, "12", 7]
    book = openpyxl.Workbook()
    for line in (["a", "b", "c", "d", "e", "load"], row):
        book.active.append(line)
    book.save("in.xlsx")
    run("batch in.xlsx --gos 1% -o out.xlsx")
    found = [cell.value for cell in openpyxl.load_workbook("out.xlsx").active[2]][:6]
    assert (found, found[2] is True) == (row, True)


def test_rows_in_many_pieces_on_disk(run, monkeypatch):
    monkeypatch.setattr(report_workbook, "_CELLS_AT_A_TIME", 1)
    monkeypatch.setattr(saving, "_ROWS_IN_MEMORY", 100)
    Path("in.csv").write_text("id,load\n" + "".join(f"{i},1\n" for i in range(2500)))
    run("batch in.csv --gos 1% -o out.xlsx")
    book = openpyxl.load_workbook("out.xlsx", read_only=True)
    assert (book.active.max_row, [row[0] for row in book.active.values]) == (2501, ["id", *range(2500)])
    book.close()
