"""xlsx as it is stored, with openpyxl and calamine as the judges of what it holds."""

import datetime as dt
import io
import random
import re
import struct
import zipfile
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
import pytest
from python_calamine import CalamineWorkbook

from trunking._reading.containers import layout
from trunking._reading.containers.spreadsheets import xlsx_cells, xlsx_scan
from trunking._rows import blocks

HEADER = '<row r="1"><c r="A1" t="inlineStr"><is><t>load</t></is></c></row>'


def column(*cells):
    return HEADER + "".join(f'<row r="{n}"><c r="A{n}"{cell}</c></row>' for n, cell in enumerate(cells, 2))


def saved(book):
    book.save(data := io.BytesIO())
    return data.getvalue()


def some_cell(rng):
    """A value, its number format, and the text that it should give."""
    number = rng.choice([-1, 1]) * rng.randrange(1, 10**6) / 10 ** rng.randrange(12)
    moment = dt.datetime(2026, 1, 1, 0, 0, 1) + dt.timedelta(minutes=rng.randrange(10**6))
    words = rng.choice(["R&D <1>", " padded ", 'two\n"lines"', "Köln 東京", "007"])
    return rng.choice(
        [
            (number, "0.00", Decimal(repr(number))),
            (number, "0.0%", Decimal(repr(number)) * 100),
            (moment, "d/m/yy h:mm", str(moment)),
            (moment, "h:mm", str(moment)),
            (moment.date(), "mmm-yy", str(moment.date())),
            (moment.time(), "h:mm AM/PM", str(moment.time())),
            (dt.timedelta(hours=100, seconds=1.5), "[h]:mm", "100:00:01.500"),
            (1, "hh:mm", "24:00:00"),
            (1.25, "yyyy-mm-dd hh:mm", "30:00:00"),
            (5, '0 "days"', Decimal(5)),
            (True, "General", "TRUE"),
            (words, "General", words),
            (None, "0%", None),
        ]
    )


@pytest.mark.parametrize("seed", range(6))
def test_both_parsers_give_what_was_written(read, monkeypatch, seed):
    rng, book = random.Random(seed), openpyxl.Workbook()
    book.epoch = rng.choice([book.epoch, dt.datetime(1904, 1, 1)])
    cells = [[(n, "General", Decimal(n)), *(some_cell(rng) for _ in range(29))] for n in range(120)]
    book.active.append(["load", *(f"h{j}" for j in range(29))])
    for i, row in enumerate(cells):
        for j, (value, number_format, _) in enumerate(row):
            book.active.cell(i + 2, j + 1, value).number_format = number_format
    if seed % 2:
        monkeypatch.setattr(xlsx_scan, "scanned", xlsx_cells.parsed)
    else:
        monkeypatch.delattr(xlsx_cells, "parsed")
    found = read(saved(book))
    values = [
        [Decimal(text.rstrip("%")) if tag in ("n", "%") else text for text, tag in zip(*row, strict=True)]
        for row in zip(found.rows, found.tags, strict=True)
    ]
    assert values == [[expected for *_, expected in row] for row in cells]


@pytest.mark.parametrize(
    "edit",
    [
        lambda xml: xml,
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r'<row r="\w+"', "<row", xml),
        lambda xml: re.sub(r"<(/?)", r"<\1x:", xml).replace("xmlns", "xmlns:x"),
        lambda xml: re.sub(r'( r="\w+")( \w="\w+")', r"\2\1", xml),
        lambda xml: xml.replace('"', "'"),
        lambda xml: xml.replace("><", ">\n  <"),
        lambda xml: xml.replace("<v>12", "<!-- <v>9</v> --><v><![CDATA[12]]>"),
        lambda xml: xml.replace("<t>load</t>", "<r><t>lo</t></r><r><t>ad</t></r><rPh><t>x</t></rPh>"),
        lambda xml: xml.encode("utf-16"),
    ],
)
def test_any_spelling_of_the_xml(read, xlsx, edit):
    rows = column(
        "><v>12</v>",
        ' s="1"><v>7.0000000000000007E-2</v>',
        ' t="s"><v>1</v>',
        ' t="d"><v>2026-03-01T09:30:00</v>',
    )
    found = read(xlsx(rows, "<si><t>a</t></si><si><t>b &amp; &#99;</t></si>", edit=edit))
    assert (found.headings, found.lines) == (["load"], [2, 3, 4, 5])
    assert found.rows == [["12"], ["7%"], ["b & c"], ["2026-03-01 09:30:00"]]


@pytest.mark.parametrize("run_of", ["<t>{}</t>", "<r><t>{}</t></r>"])
@pytest.mark.parametrize(
    ("stored", "meant"),
    [
        ("TG_x0031_", "TG1"),
        ("TG_x005F_x0031_", "TG_x0031_"),
        ("a_x000d_b", "a\rb"),
        ("_xD83D__xDE00_", "😀"),
        ("_x31_", "_x31_"),
    ],
)
def test_escapes_are_decoded_once(read, xlsx, run_of, stored, meant):
    text = run_of.format(stored)
    rows = column(' t="s"><v>0</v>', f' t="inlineStr"><is>{text}</is>', f' t="str"><f>x</f><v>{stored}</v>')
    assert read(xlsx(rows, f"<si>{text}</si>")).rows == [[meant]] * 3


@pytest.mark.parametrize(
    ("settings", "values", "expected"),
    [
        ('<calcPr fullCalcOnLoad="1"/>', [0, 0], ["=formula not calculated"] * 2),
        ('<calcPr fullCalcOnLoad="1"/>', [0, 12], ["0", "12"]),
        ('<calcPr calcId="1"/>', [0, 0], ["0", "0"]),
        ("", [0.0, 0.0], ["=formula not calculated"] * 2),
        ("", [0.0, 12.0], ["0", "12"]),
        ("", ["", 12], ["=formula not calculated", "12"]),
    ],
)
def test_a_stored_zero_is_a_result_only_if_something_was_calculated(read, xlsx, settings, values, expected):
    rows = column(*(f"><f>B1*2</f><v>{value}</v>" for value in values), "><v>0</v>")
    assert read(xlsx(rows, settings=settings)).rows == [[text] for text in (*expected, "0")]


@pytest.mark.parametrize("place", ["Z1048576", "XFD1048576", "XFD2", "XFD1"])
@pytest.mark.parametrize("stray", [" ", "x"])
def test_a_stray_cell_adds_no_row(read, place, stray):
    book = openpyxl.Workbook()
    for row in (["route", "load"], ["A", 12]):
        book.active.append(row)
    book.active[place] = stray
    found = read(saved(book))
    assert [row[:2] for row in found.rows] == [["A", "12"]]
    assert len(found.headings) < 40
    assert ("x" in [*found.headings, *found.rows[0]] or "not read" in found.notes) == (stray == "x")


def test_entities_are_refused(batch, xlsx):
    content = xlsx(column("><v>1&e;</v>"), edit=lambda xml: '<!DOCTYPE w [<!ENTITY e "2">]>' + xml)
    batch(content, "--gos 1%").refused("entities")


def test_running_out_of_memory_is_not_damage(read, xlsx, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(xlsx_scan, "scanned", exhausted)
    with pytest.raises(MemoryError):
        read(xlsx(HEADER))


def test_xlsb(batch, xlsb):
    assert CalamineWorkbook.from_filelike(io.BytesIO(xlsb)).get_sheet_by_index(0).to_python()[1] == [12, 0.01]
    done = batch(xlsb)
    assert [list(row.values())[:3] for row in done.rows] == [["12", "1%", "20"], ["#DIV/0!", "2%", ""]]


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("Apache POI", "=formula not calculated"),
        ("NPOI", "=formula not calculated"),
        ("Microsoft Excel", "0"),
    ],
)
def test_a_stored_zero_is_judged_by_its_writer(read, xlsx, zipped, program, expected):
    properties = {"docProps/app.xml": f"<Properties><Application>{program}</Application></Properties>"}
    assert read(zipped(parts_of(xlsx(column("><f>B1*2</f><v>0</v>"))) | properties)).rows == [[expected]]


def test_an_xlsb_from_sheetjs_keeps_its_columns(read):
    found = read(Path(__file__).parents[2] / "corpus" / "sheetjs_short_cells.xlsb")
    assert found.headings == ["Route", "Erlangs", "Trunks", "GoS"]
    assert found.rows == [["North", "12", "30", "1%"], ["South", "55.5", "60", "1%"]]


@pytest.mark.parametrize("is_short", [False, True])
def test_each_kind_of_xlsb_cell(read, xlsb, zipped, is_short):
    def record(kind, body):
        return bytes([kind, len(body)]) + body

    word = struct.pack("<I", 2) + "Ωx".encode("utf-16-le")
    cells = [
        (6, word, "Ωx"),
        (2, struct.pack("<i", -12 << 2 | 2), "-12"),
        (1, b"", None),
        (2, struct.pack("<i", 1234 << 2 | 3), "12.34"),
        (2, struct.pack("<d", -1.5)[4:], "-1.5"),
        (3, b"\x2a", "#N/A"),
        (4, b"\x01", "TRUE"),
        (5, struct.pack("<d", 0.1), "0.1"),
        (7, bytes(4), "Ωx"),
        (8, word + bytes(10), "Ωx"),
        (9, struct.pack("<d", 2.5) + bytes(10), "2.5"),
        (10, bytes(11), "FALSE"),
        (11, b"\x07" + bytes(10), "#DIV/0!"),
        (62, b"\0" + word, "Ωx"),
    ]
    sheet = record(0, bytes(25)) + b"".join(
        record(6, struct.pack("<II", j, 0) + word) for j in range(len(cells))
    )
    sheet += record(0, b"\x01" + bytes(24))
    for j, (kind, value, _) in enumerate(cells):
        if is_short and kind < 8:
            sheet += record(kind + 11, bytes(4) + value)
        else:
            sheet += record(kind, struct.pack("<II", j, 0) + value)
    parts = {"xl/worksheets/sheet1.bin": sheet, "xl/sharedStrings.bin": record(19, b"\0" + word)}
    assert read(zipped(parts_of(xlsb) | parts), header_row=1).rows == [[text for _, _, text in cells]]


@pytest.mark.parametrize(("flags", "date"), [(0, "1900-01-12"), (1, "1904-01-13")])
def test_the_dates_of_an_xlsb(read, xlsb, zipped, flags, date):
    parts = parts_of(xlsb)
    main, styles = parts["xl/workbook.bin"], parts["xl/styles.bin"]
    parts["xl/workbook.bin"] = main[:3] + b"\x99\x01\x0c" + struct.pack("<3I", flags, 0, 0) + main[3:]
    parts["xl/styles.bin"] = styles.replace(b"\x2f\x10\0\0\0\0", b"\x2f\x10\0\0\x0e\0")
    judge = CalamineWorkbook.from_filelike(io.BytesIO(zipped(parts))).get_sheet_by_index(0).to_python()
    assert read(zipped(parts)).rows[0][0] == date == str(judge[1][0])


def test_a_sparse_sheet_is_read_by_its_filled_cells(read, monkeypatch):
    """The columns that a block leaves empty are not gathered, and its cells keep their places."""
    book, size = openpyxl.Workbook(), 600
    book.active.append(["load", *(f"note {j}" for j in range(1, size))])
    for j in range(1, size):
        book.active.cell(j + 1, 1, 12)
        book.active.cell(j + 1, j + 1, j if j % 2 else "x")
    gathered, gather = [], pl.DataFrame.__getitem__

    def counted(frame, key):
        if isinstance(key, np.ndarray) and frame.columns == ["text", "tag"]:
            gathered.append(len(key))
        return gather(frame, key)

    monkeypatch.setattr(pl.DataFrame, "__getitem__", counted)
    monkeypatch.setattr(blocks, "rows_for", lambda _: 20)
    monkeypatch.setattr(layout, "HEAD_ROWS", 1)
    found = read(saved(book))
    for j, (row, tags) in enumerate(zip(found.rows, found.tags, strict=True), 1):
        filled = {place: (text, tags[place]) for place, text in enumerate(row) if text}
        assert filled == {0: ("12", "n"), j: (str(j), "n") if j % 2 else ("x", None)}
    assert len(found.rows) == size - 1
    assert 0 < sum(gathered) < size * size / 10
