"""Files that were joined, cut short or saved twice, and tables with something beside them."""

import csv
import io
import random

import openpyxl
import pytest

from trunking._reading.containers import csv_rows, encoding, layout


def text_of(rows, **style):
    csv.writer(text := io.StringIO(), **style).writerows(rows)
    return text.getvalue()


def workbook_of(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize("seed", range(40))
def test_joined_files_give_the_rows_of_each(read, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setattr(encoding, "CHUNK", rng.choice([150, 333, 2**20]))
    second = rng.choice([[], [["", "CCS", "%"]], [["VARCHAR(50)", "INTEGER", "INTEGER"]]])
    has_title, has_total, mark = rng.random() < 0.5, rng.random() < 0.3, rng.choice(["", "\ufeff"])
    quoting, expected, content = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]), [], ""
    for day in range(1, 9):
        rows = [
            [rng.choice(["A", "route", "b,c"]), str(rng.randrange(99)), "1"]
            for _ in range(rng.choice([1, 2, 40]))
        ]
        order = rng.sample(range(3), 3) if day > 1 and rng.random() < 0.5 else range(3)
        table = [[row[j] for j in order] for row in (["route", "load", "gos"], *second, *rows)]
        title = [[f"Report of {day} March"], ["Site", rng.choice(["Bonn", "Ulm"])], []] * has_title
        content += mark + text_of([*title, *table, *[["Total", "9"]] * has_total], quoting=quoting)
        content += rng.choice(["", "", "\x1a", "\0" * 9])
        expected += rows
    found = read(content)
    assert found.rows == expected
    assert set(found.problems) == {None}
    assert found.notes.count("header comes again") == 1


def test_a_header_pasted_again_in_a_sheet(read):
    found = read(workbook_of([["route", "load"], ["A", 1], ["Load", "Route"], [2, "B"]]))
    assert (found.rows, found.tags) == ([["A", "1"], ["B", "2"]], [[None, "n"]] * 2)


@pytest.mark.parametrize(
    ("other", "why"), [("route,calls\n", "other headings"), ("route,load\n,CCS\n", "other units")]
)
def test_rows_under_another_header_are_errors(batch, other, why):
    done = batch(f"route,load\nA,12\n{other}B,12\nroute,load\nC,12\n", "--gos 1%")
    answers = {row["route"]: row["required_servers"] or row["error"] for row in done.rows}
    assert (answers["A"], answers["C"]) == ("20", "20")
    assert f"{why}, from line 3 on" in answers["B"]


@pytest.mark.parametrize("coding", ["utf-8", "utf-16-le"])
@pytest.mark.parametrize("count", [1, 4096, 3_000_000])
def test_nul_bytes_at_the_end_and_before_a_line(read, coding, count):
    found = read(("route,load\nA,1\n" + "\0" * count + "B,2\n" + "\0" * count).encode(coding))
    assert (found.rows, found.lines) == ([["A", "1"], ["B", "2"]], [2, 3])


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("trail", ["", ";;"])
def test_every_line_wrapped_in_quotes(read, delimiter, trail):
    rows = [["route", "load"], [f'a{delimiter} "b"', "12"], ["c", "5"]]
    lines = text_of(rows, delimiter=delimiter).splitlines()
    found = read(text_of([[line] for line in lines], quoting=csv.QUOTE_ALL, lineterminator=f"{trail}\r\n"))
    assert [found.headings, *found.rows] == rows


def test_one_quoted_column_with_decimal_commas_is_not_unwrapped(batch):
    assert batch('"Traffic, Erl"\n"55,5"\n', "--gos 1%").column("required_servers") == ["70"]
    assert batch('"load,servers"\n"12,30"\n', "--gos 1%").column("required_servers") == ["20"]


def test_a_last_line_cut_anywhere_harms_no_other(read):
    start, last = 'route,load,note\n"Köln",1,"x"\n'.encode(), '"Süd, 2",25,"a b"'.encode()
    for length in range(1, len(last)):
        found = read(start + last[:length])
        assert found.rows[0] == ["Köln", "1", "x"]
        is_whole = last[:length].endswith(b"25,")  # nothing tells this from an empty note
        assert found.problems == [None, None if is_whole else csv_rows.CUT_SHORT]
    assert read(start + last).problems == [None, None]


def test_a_short_last_line_among_short_lines_is_whole(read):
    assert read("route,load,note\nA,1\nB,2,x\nC,3").problems == [None] * 3


def test_a_space_before_a_quote_stays_on_the_quick_path(read, monkeypatch):
    monkeypatch.delattr(csv_rows, "_irregular")
    assert read('"route", "load"\n"a"", ""b", "12"\n').rows == [['a", "b', "12"]]


def test_without_a_header_rows_may_have_any_width(read, monkeypatch):
    monkeypatch.delattr(csv_rows, "_overlong")
    expectation = layout.Expectation(lambda _: 0, lambda rows: ["kind", "n"] if len(rows[1]) > 2 else None)
    content = "Banner\n" + "".join(f"STOP,{n}" + ',"a,b"' * n + "\n" for n in (170, 300, 1))
    assert read(content, expectation).rows == [
        ["Banner", None],
        ["STOP", "170"],
        ["STOP", "300"],
        ["STOP", "1"],
    ]


MAIN = [["route", "load"], ["A", "1"], ["B", "2"], ["C", "3"], ["D", "4"]]


def side_by_side(left, right):
    def row(table, n):
        return [*(table[n] if n < len(table) else []), *[None] * 9][: max(map(len, table))]

    return [[*row(left, n), None, *row(right, n)] for n in range(max(len(left), len(right)))]


@pytest.mark.parametrize("save", [text_of, workbook_of])
@pytest.mark.parametrize("is_left", [False, True])
@pytest.mark.parametrize(
    "other",
    [
        [["Sum of load", "Column Labels"], ["Row Labels", "x", "y"], *[["r", "1", "2"]] * 3],
        [["Region", "Sites"], *[["r", "1"]] * 9],
        [["Class", "gos"], ["gold", "1%"]],
        [[], [], ["Region", "Sites"], ["r", "1"]],
    ],
    ids=["pivot", "taller", "shorter", "lower"],
)
def test_another_table_is_set_aside_with_a_note(read, save, is_left, other):
    if is_left and other[0][-1:] == ["gos"]:  # as well recognised as the table, which has more rows
        other = [["Class", "gos"], ["gold", "1%"], ["silver", "2%"]]
    found = read(save(side_by_side(*((other, MAIN) if is_left else (MAIN, other)))))
    assert [found.headings, *found.rows] == MAIN
    assert "not read" in found.notes


@pytest.mark.parametrize("save", [text_of, workbook_of])
@pytest.mark.parametrize(
    ("left", "right"),
    [
        (MAIN, [["trunks", "gos"], *[["9", "1%"]] * 4]),
        ([*MAIN, ["Total", "10"]], [["trunks", "gos"], *[["9", "1%"]] * 3]),
        (MAIN, [["gos"], ["1%"]]),
        (MAIN, [["owner", "remark"], ["Ops", "check"]]),
        ([["route"], ["A"], ["B"]], [["load", "gos"], ["1", "1%"]]),
    ],
)
def test_a_spacer_within_one_table_loses_nothing(read, save, left, right):
    found = read(save(side_by_side(left, right)))
    assert found.headings == [*left[0], "", *right[0]]
    assert "not read" not in found.notes


def test_a_column_that_is_asked_for_is_kept(read):
    content = text_of(side_by_side(MAIN, [["Class", "gos"], ["gold", "1%"]]))
    assert "gos" in read(content, columns={"gos": "GoS"}).headings
