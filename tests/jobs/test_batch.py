"""What a batch answers, and how it writes it."""

from pathlib import Path

import openpyxl
import pytest

from trunking import erlang_b, jobs
from trunking._rows import limits

ROUTES = "route,load,gos,servers\nNorth,12,1%,30\nSouth,55.5,3%,60\nCell,20.07,2%,28.6\n"


@pytest.mark.parametrize(
    ("content", "added"),
    [
        ("load,gos\n12,1%", "required_servers achieved_gos"),
        ("servers,gos\n12,1%", "max_load"),
        ("servers,load\n12,1", "current_gos"),
        (ROUTES, "required_servers achieved_gos max_load current_gos spare_servers"),
        ("subscribers,per_subscriber,gos\n841,25mErl,2%", "required_servers achieved_gos offered_load"),
    ],
)
def test_the_added_columns(batch, content, added):
    assert list(batch(content).rows[0]) == [*content.split("\n")[0].split(","), *added.split(), "error"]


def test_the_summary(batch):
    done = batch(ROUTES)
    assert done.column("spare_servers") == ["10", "-5", "0.6"]
    assert "Sized 3 of 3 groups: 1 short, 1 over-provided; 5 servers to add." in done.err
    assert jobs.batch("in.csv", "out.csv") == jobs.Summary(3, 3, 0, 1, 1, 5, 113)


def test_repeated_questions_each_get_their_own_answer(batch):
    questions = [(m % 7, m % 3 + 1) for m in range(60)]
    done = batch("servers,gos\n" + "".join(f"{m},{p}%\n" for m, p in questions))
    assert list(map(float, done.column("max_load"))) == [erlang_b.max_load(m, p / 100) for m, p in questions]


def test_a_cell_wins_and_an_option_fills(batch):
    assert batch("load,gos\n12,3%\n12,\n12,N/A\n", "--gos 1%").column("required_servers") == [
        "18",
        "20",
        "20",
    ]


def test_each_row_gets_the_answers_that_its_figures_allow(batch):
    done = batch("load,gos,servers\n12,1%,\n,2%,40\nNIL,2%,40\n12,,\n")
    assert done.column("required_servers") == ["20", "", "", ""]
    assert [text[:7] for text in done.column("max_load")] == ["", "30.9973", "30.9973", ""]
    assert [bool(text) for text in done.column("error")] == [False, False, True, True]
    assert "1 row had no load or no target" in done.err


def test_a_model_for_each_row(batch):
    content = "model,load,hold,wait\n,12,180,\nErlang C,10,180,\nerlang-c,10,,\n"
    content += "erlang-z,1,,\nerlang-b,1,,5\nerlang-c,1,0,\n"
    done = batch(content, "--gos 20% --wait 20s")
    assert done.column("required_servers") == ["12", "14", "", "", "", ""]
    for error, phrase in zip(
        done.column("error")[2:], ["needs", "not a model", "ignored", "more than 0"], strict=True
    ):
        assert phrase in error


def test_an_option_that_no_row_uses_is_refused(batch):
    batch(ROUTES, "--wait 20 --hold 3").refused("would be ignored")


def test_a_derived_load_out_of_range_fails_only_its_row(batch):
    assert batch("calls,hold\n1e15,60\n240,180\n", "--gos 1%").column("required_servers") == ["", "20"]


def test_only_the_first_few_errors_are_listed(batch):
    done = batch("load\n" + "x\n" * 50, "--gos 1%")
    assert (done.status, len(done.rows), done.err.count("is not a load")) == (1, 50, 5)
    assert "45 more" in done.err


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "content", [ROUTES, "error,calls,hold,gos\nmine,240,180,1%\n", "gos,offered_load\n1%,12\n"]
)
def test_its_own_output_gives_the_same_again(batch, run, content, ending):
    first = batch(content)
    batch(content, f"-o out.{ending}")
    assert run(f"batch out.{ending}").out == first.out


def test_the_input_is_never_overwritten(batch):
    batch(ROUTES, "-o ./in.csv").refused("never overwritten")
    Path("link.csv").hardlink_to("in.csv")
    batch(ROUTES, "-o link.csv").refused("never overwritten")
    assert Path("in.csv").read_text() == ROUTES


@pytest.mark.parametrize(
    ("content", "coding", "expected", "written"),
    [
        (
            "Süd;servers;load\r\nx;1;0,25\r\n",
            "cp1252",
            "Süd;servers;load;current_gos;error\r\nx;1;0,25;0,2;\r\n",
            "utf-8-sig",
        ),
        ("servers;load\n1;0.25\n", "utf-8", "servers;load;current_gos;error\n1;0.25;0.2;\n", "utf-8"),
        ("servers\tload\n1\t1\n", "utf-16", "servers\tload\tcurrent_gos\terror\n1\t1\t0.5\t\n", "utf-16"),
        ("sep=;\nservers;load\n1;1\n", "utf-8", "sep=;\nservers;load;current_gos;error\n1;1;0,5;\n", "utf-8"),
    ],
)
def test_a_csv_file_is_written_as_its_input_was(batch, content, coding, expected, written):
    batch(content.encode(coding), "-o out.csv")
    assert Path("out.csv").read_bytes() == expected.encode(written)


HOSTILE = [
    "=1+1",
    "+cmd",
    "-2+3",
    "@SUM(A1)",
    " =1",
    "-3.5",
    "+15550100",
    "007",
    "12345678901234567890",
    "#N/A",
]


def test_text_is_never_a_formula_in_csv(batch):
    content = "=head,load\n" + "".join(f"{text},1\n" for text in HOSTILE)
    for option, escaped in [("", 6), ("--no-escape", 0)]:
        batch(content, f"--gos 1% -o out.csv {option}")
        found = [line.split(",")[0] for line in Path("out.csv").read_text().splitlines()]
        assert found == ["'" * (i < escaped) + text for i, text in enumerate(["=head", *HOSTILE])]


def test_text_stays_text_in_a_workbook(batch):
    batch(
        "=head,load\n" + "".join(f"{text},1\n" for text in [*HOSTILE, "a\x01\x00\ufffeb"]),
        "--gos 1% -o out.xlsx",
    )
    cells = openpyxl.load_workbook("out.xlsx").active["A"]
    assert [c.value for c in cells] == ["=head", *HOSTILE[:5], -3.5, *HOSTILE[6:], "a\ufffd\ufffd\ufffdb"]
    assert {c.data_type for c in cells} == {"s", "n"}


def test_the_workbook(batch):
    batch(ROUTES + "Bad,x,1%,3\n", "-o out.xlsx")
    sheet, summary = openpyxl.load_workbook("out.xlsx")
    assert [c.value for c in sheet[2]][:6] == ["North", 12, 0.01, 30, 20, pytest.approx(0.00979563942006)]
    assert [c.number_format[-1] == "%" for c in sheet[2]][:6] == [False, False, True, False, False, True]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:J5")
    plain, short, _, bad = (c.fill.start_color.rgb for c in sheet["A"][1:])
    assert len({plain, short, bad}) == 3
    lines = dict(summary.iter_rows(values_only=True))
    assert (lines["Servers to add"], "lost" in lines["Erlang B"]) == (5, True)


def test_what_a_sheet_cannot_hold_is_refused(batch, monkeypatch):
    batch("route,load\n" + "x" * 40_000 + ",1\n", "--gos 1% -o out.xlsx").refused("line 2", ".csv")
    monkeypatch.setattr(limits, "SHEET_ROWS", 3)
    batch(ROUTES, "-o out.xlsx").refused(".csv")
    assert not Path("out.xlsx").exists()


@pytest.mark.parametrize("fits", ["😀" * 16_383 + "x", "東" * 32_767], ids=["emoji", "kanji"])
def test_a_cell_is_measured_in_utf16_units(batch, fits):
    batch(f"route,load\nA,1\n{fits}x,1\n", "--gos 1% -o out.xlsx").refused("line 3", "32,767")
    batch(f"{fits}x,load\nA,1\n", "--gos 1% -o out.xlsx").refused("heading of column 1", "32,767")
    assert batch(f"route,load\n{fits},1\n", "--gos 1% -o out.xlsx").status == 0
    assert openpyxl.load_workbook("out.xlsx").active["A2"].value == fits


def test_a_stale_offered_load_is_replaced_without_the_error_column(batch):
    content = "calls,hold,required_servers,achieved_gos,offered_load\n240,180,11,0.008,5.0\n"
    assert batch(content, "--gos 1%").column("required_servers") == ["20"]
