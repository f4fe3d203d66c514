"""Open a workbook of any format, or a web page, as a table."""

import os
import re
from collections.abc import Iterator
from typing import IO
from zipfile import ZipFile

from trunking._reading.containers import byte_source, damage, layout, text_table
from trunking._reading.containers.encoding import Text
from trunking._reading.containers.spreadsheets import grid, ods, sheet_table, spreadsheet_ml, web_page, xlsx
from trunking._reading.containers.spreadsheets.package import Package
from trunking._reading.containers.text_table import Table
from trunking._reading.file_options import FileOptions
from trunking._rows import limits

_TOO_LARGE = "more than the limit of 1 GiB. Save it as CSV"


def open_table(file: IO[bytes], name: str, options: FileOptions, expectation: layout.Expectation) -> Table:
    text_table.refuse_options(name, "a workbook", options, "encoding", "delimiter")
    with damage.reported(name, "an xlsx, xlsb, xls or ods workbook"):
        sheets = _sheets(file)
    return sheet_table.open_table(name, "workbook", sheets, options, expectation)


def _sheets(file: IO[bytes]) -> list[grid.Sheet]:
    if byte_source.peek(file, 2) != b"PK":
        from trunking._reading.containers.spreadsheets import xls

        if file.seek(0, os.SEEK_END) > limits.WORKBOOK_BYTES:
            raise damage.RefusalError(f"is {_TOO_LARGE}")
        file.seek(0)
        return xls.sheets(file.read())
    archive = ZipFile(file)
    size = sum(part.file_size for part in archive.infolist())
    if size > limits.WORKBOOK_BYTES:
        raise damage.RefusalError(f"unpacks to {_TOO_LARGE}")
    if size > byte_source.room_of(file):
        raise damage.RefusalError(f"{byte_source.EXPANDS_TOO_FAR}. If you trust it, save it as CSV")
    if "encrypted-package" in archive.namelist() or any(part.flag_bits & 1 for part in archive.infolist()):
        raise damage.RefusalError(grid.PASSWORD)
    if "content.xml" in archive.namelist():
        return ods.sheets(archive)
    package = Package(archive)
    if package.main.endswith(".bin"):
        from trunking._reading.containers.spreadsheets import xlsb

        return xlsb.sheets(package)
    return xlsx.sheets(package)


def open_markup(text: Text, options: FileOptions, expectation: layout.Expectation) -> Table:
    """HTML or XML."""
    is_workbook = re.search(
        rb"<(?:\w+:)?Workbook[^>]*urn:schemas-microsoft-com:office:spreadsheet", text.start[:8192]
    )
    container = "workbook" if is_workbook else "web page"
    if not is_workbook and not re.search(rb"(?i)<(?:html|table|body|!doctype html)", text.start):
        raise ValueError(f"{text.name} is XML, but not a spreadsheet. Export it as CSV or xlsx")
    if text.size > limits.WORKBOOK_BYTES:
        raise ValueError(f"{text.name} is {_TOO_LARGE}")

    def chunks() -> Iterator[bytes]:
        for number, chunk in enumerate(text.chunks()):
            whole = (chunk if number else chunk.lstrip()).replace(b"\0", b"")
            yield from (whole[start : start + 2**16] for start in range(0, len(whole), 2**16))

    with damage.reported(text.name, f"a {container}"):
        sheets = (spreadsheet_ml if is_workbook else web_page).sheets(chunks())
    table = sheet_table.open_table(text.name, container, sheets, options, expectation)
    table.notes += text.notes
    return table
