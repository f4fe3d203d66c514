import io
import struct
import zipfile
from typing import NamedTuple

import pytest

from trunking._reading.containers import layout, opening
from trunking._reading.file_options import FileOptions
from trunking._rows import blocks

KNOWN = {"load", "gos", "start", "duration"}
EXPECTATION = layout.Expectation(lambda row: sum(cell.strip().lower() in KNOWN for cell in row))


class Read(NamedTuple):
    headings: list
    rows: list
    tags: list
    lines: list
    problems: list
    notes: str


@pytest.fixture
def read(tmp_path):
    """Everything that a container gives for some bytes, text or a frame."""

    def whole(source, expectation=EXPECTATION, **options):
        if isinstance(source, str | bytes):
            (tmp_path / "in").write_bytes(source.encode() if isinstance(source, str) else source)
            source = tmp_path / "in"
        with opening.open_table(source, FileOptions(**options), expectation) as table:
            found = [row for block in table.blocks() for row in block.iter_rows(named=True)]
            places = range(len(table.headings))
            return Read(
                table.headings,
                [[row[blocks.cell(j)] or None for j in places] for row in found],
                [[row.get(blocks.tag(j)) for j in places] for row in found],
                [row["line"] for row in found],
                [row["problem"] for row in found],
                "\n".join(table.notes),
            )

    return whole


def _zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def _links(*pairs):
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = (
        f'<Relationship Id="r{n}" Type="{kinds}/{kind}" Target="{to}"/>' for n, (kind, to) in enumerate(pairs)
    )
    return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{"".join(links)}</Relationships>'


@pytest.fixture
def zipped():
    return _zipped


@pytest.fixture
def xlsx():
    """A workbook around a sheet's XML. No part has its usual name. Styles 1 and 2 are 0% and h:mm."""
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'

    sheets = '<sheets><sheet name="S" r:id="r0"/></sheets>'

    def make(rows, strings="", settings="", edit=lambda xml: xml):
        styles = "".join(f'<xf numFmtId="{number}"/>' for number in (0, 9, 20))
        return _zipped(
            {
                "_rels/.rels": _links(("officeDocument", "/book/Main.xml")),
                "book/Main.xml": f'<workbook {space} xmlns:r="r">{sheets}{settings}</workbook>',
                "book/_rels/Main.xml.rels": _links(
                    ("worksheet", "../my%20data.xml"), ("styles", "/s.xml"), ("sharedStrings", "T.xml")
                ),
                "my data.xml": edit(f"<worksheet {space}><sheetData>{rows}</sheetData></worksheet>"),
                "s.xml": f"<styleSheet {space}><cellXfs>{styles}</cellXfs></styleSheet>",
                "book/t.xml": f"<sst {space}>{strings}</sst>",
            }
        )

    return make


@pytest.fixture
def xlsb():
    """A load of 12 at 1%, and an error value at 2%, in the records of [MS-XLSB]."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(kind, column, value, style=0):
        return record(kind, struct.pack("<II", column, style) + value)

    rows = [
        cell(6, 0, text("load")) + cell(6, 1, text("GoS (%)")),
        cell(5, 0, struct.pack("<d", 12)) + cell(5, 1, struct.pack("<d", 0.01), 1),
        cell(3, 0, b"\x07") + cell(5, 1, struct.pack("<d", 0.02), 1),
    ]
    data = b"".join(record(0, struct.pack("<I", n) + bytes(21)) + row for n, row in enumerate(rows))
    styles = b"".join(record(47, struct.pack("<HH", 0, number) + bytes(12)) for number in (0, 9))
    sheet = record(156, bytes(8) + text("r0") + text("S"))
    return _zipped(
        {
            "_rels/.rels": _links(("officeDocument", "xl/workbook.bin")),
            "xl/workbook.bin": record(131)
            + record(143)
            + sheet
            + record(144)
            + record(157, bytes(26))
            + record(132),
            "xl/_rels/workbook.bin.rels": _links(
                ("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin")
            ),
            "xl/worksheets/sheet1.bin": record(129)
            + record(148, struct.pack("<4I", 0, 2, 0, 1))
            + record(145)
            + data
            + record(146)
            + record(130),
            "xl/styles.bin": record(615, bytes(4))
            + record(616)
            + record(617, struct.pack("<I", 2))
            + styles
            + record(618),
        }
    )
