"""What calamine leaves out of a workbook: percent formats, leading zeros and error values.

The same pass measures each sheet, because calamine allocates the whole rectangle up to the last cell.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from typing import IO
from zipfile import ZipFile

from lxml import etree

from trunking._rows import limits

# For each (row, column) from 0 that needs it: "%", a run of zeros to pad to, or an error such as "#N/A".
Marks = dict[tuple[int, int], str]


# What stands for a formula that was saved without its value, as scripts save them.
UNCALCULATED = "=formula not calculated"


class TooLargeError(ValueError):
    pass


def _check_extent(rows: int, columns: int) -> None:
    if rows * columns > limits.WORKBOOK_CELLS:
        raise TooLargeError(
            f"a sheet spans {rows:,} rows by {columns:,} columns, past the limit of 50 million cells. "
            "Delete stray far-off cells, or save it as CSV"
        )


def _mark(number_format: str) -> str:
    """A quoted or escaped % is only a label, and does not scale the number."""
    if "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format):
        return "%"
    return number_format if re.fullmatch("00+", number_format) else ""


def _parse(archive: ZipFile, name: str) -> etree._Element:
    return etree.fromstring(archive.read(name), etree.XMLParser(resolve_entities=False))


def of_xlsx(archive: ZipFile, sheet: str) -> Marks:
    styles = _xlsx_styles(archive)
    marks: Marks = {}
    row = column = -1
    rows = columns = 0
    places: dict[bytes, int] = {}
    # Regular expressions are several times quicker here than a parser, and these two tags are simple.
    pattern = re.compile(
        rb"""<(?:\w+:)?(?:(row)|c)(?=[\s/>])(?:\s+(?:r=["']([A-Z]*)(\d+)["']|s=["'](\d+)["']|t=["'](e|str)["']"""
        rb"""|[\w:]+\s*=\s*(?:"[^"]*"|'[^']*')))*\s*(/?)>"""
        rb"""(?:<(?:\w+:)?(f)\b[^>]*>[^<]*(?:</(?:\w+:)?f>)?)?(?:<(?:\w+:)?v>([^<]*))?"""
    )
    with archive.open(_xlsx_sheet_path(archive, sheet)) as xml:
        for text in _whole_rows(xml):
            for is_row, letters, digits, style, kind, empty, formula, value in pattern.findall(text):
                if is_row:
                    row, column = int(digits) - 1 if digits else row + 1, -1
                    continue
                if letters and letters not in places:
                    places[letters] = sum((c - 64) * 26**i for i, c in enumerate(reversed(letters))) - 1
                column = places[letters] if letters else column + 1
                if empty:
                    continue
                row = int(digits) - 1 if digits else row
                if row >= rows or column >= columns:
                    rows, columns = max(rows, row + 1), max(columns, column + 1)
                if kind == b"e":
                    marks[row, column] = value.decode() if value.startswith(b"#") else "#N/A"
                elif formula and not (value or kind):
                    marks[row, column] = UNCALCULATED
                elif style in styles:
                    marks[row, column] = styles[style]
            _check_extent(rows, columns)
    return marks


def _whole_rows(xml: IO[bytes]) -> Iterator[bytes]:
    pending = b""
    while chunk := xml.read(2**22):
        whole, end, pending = (pending + chunk).rpartition(b"row>")
        yield whole + end
    yield pending


def _xlsx_styles(archive: ZipFile) -> dict[bytes, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = _parse(archive, "xl/styles.xml")
    formats = {"9": "0%", "10": "0.00%"}  # built in
    formats |= {f.get("numFmtId"): f.get("formatCode", "") for f in root.iterfind("{*}numFmts/{*}numFmt")}
    found = (_mark(formats.get(xf.get("numFmtId"), "")) for xf in root.iterfind("{*}cellXfs/{*}xf"))
    styles = {str(index).encode(): mark for index, mark in enumerate(found) if mark}
    return styles | ({b"": styles[b"0"]} if b"0" in styles else {})


def _xlsx_sheet_path(archive: ZipFile, sheet: str) -> str:
    entry = next(e for e in _parse(archive, "xl/workbook.xml").iter("{*}sheet") if e.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    target = next(e for e in _parse(archive, "xl/_rels/workbook.xml.rels") if e.get("Id") == link)
    return str(posixpath.normpath(posixpath.join("xl", target.get("Target")))).lstrip("/")


def of_xls(data: bytes, sheet: str) -> Marks:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO())
    styles = [_mark(book.format_map[xf.format_key].format_str or "") for xf in book.xf_list]
    marks: Marks = {}
    for row, cells in enumerate(book.sheet_by_name(sheet).get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                marks[row, column] = xlrd.error_text_from_code[cell.value]
            elif cell.ctype == xlrd.XL_CELL_NUMBER and styles[cell.xf_index]:
                marks[row, column] = styles[cell.xf_index]
    return marks


def of_ods(archive: ZipFile) -> dict[str, Marks]:
    """Every sheet at once, since they share one part."""
    table, office = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office"))
    sheets: dict[str, Marks] = {}
    marks: Marks = {}
    row = columns = 0
    with archive.open("content.xml") as xml:
        tags = (f"{table}table", f"{table}table-row")
        for _, element in etree.iterparse(xml, tag=tags, resolve_entities=False):
            if element.tag == tags[0]:
                sheets[element.get(f"{table}name")], marks, row, columns = marks, {}, 0, 0
                continue
            down, column = int(element.get(f"{table}number-rows-repeated", 1)), 0
            for cell in element:
                across = int(cell.get(f"{table}number-columns-repeated", 1))
                if (kind := cell.get(f"{office}value-type")) or len(cell):
                    columns = max(columns, column + across)
                    _check_extent(row + down, columns)
                    if mark := _ods_mark(kind, "".join(cell.itertext())):
                        marks |= {(row + i, column + j): mark for i in range(down) for j in range(across)}
                column += across
            row += down
            element.clear()
    return sheets


def _ods_mark(kind: str | None, shown: str) -> str:
    if kind == "percentage":
        return "%"
    if kind == "float" and re.fullmatch("0[0-9]+", shown):
        return "0" * len(shown)
    return shown if re.fullmatch(r"#[A-Z/0]+[!?]?", shown) else ""
