"""The sheets of a binary workbook.

calamine gives the values. Number formats and error values, which it leaves out, come from the records
themselves, numbered as in Microsoft's [MS-XLSB].
"""

import datetime as dt
import struct
from collections.abc import Iterator
from functools import partial
from typing import IO

from python_calamine import CalamineWorkbook

from trunking._reading.containers.spreadsheets import grid, number_formats
from trunking._reading.containers.spreadsheets.grid import Grid, Merge, Sheet
from trunking._reading.containers.spreadsheets.package import Package

_ROW, _FORMAT, _STYLE, _SHEET, _MERGE, _CELL_STYLES = 0, 44, 47, 156, 176, 617
_FILLED_CELLS, _ERROR_CELLS = range(2, 12), (3, 11)


def sheets(package: Package, file: IO[bytes]) -> list[Sheet]:
    file.seek(0)
    book, styles = CalamineWorkbook.from_filelike(file), _styles(package.linked("styles") or b"")
    found = []
    for kind, body in _records(package.read(package.main)):
        if kind == _SHEET:
            key, end = _text(body, 8)
            title, link = _text(body, end)[0], package.links.get(key)
            if link and link.kind == "worksheet":
                found.append(
                    Sheet(title, not body[0], partial(_grid, book, title, package, link.part, styles))
                )
    return found


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each starts with its kind and its length, seven bits to a byte."""
    at = 0
    while at < len(data):
        numbers = [0, 0]
        for index in (0, 1):
            for shift in (0, 7, 14, 21):
                numbers[index] |= (data[at] & 127) << shift
                at += 1
                if data[at - 1] < 128:
                    break
        yield numbers[0], data[at : at + numbers[1]]
        at += numbers[1]


def _text(body: bytes, at: int) -> tuple[str, int]:
    """The string there, and where it ends."""
    end = at + 4 + 2 * max(struct.unpack_from("<i", body, at)[0], 0)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _styles(data: bytes) -> dict[int, str]:
    formats, styles, are_cell_styles = dict(number_formats.BUILT_IN), [], False
    for kind, body in _records(data):
        are_cell_styles |= kind == _CELL_STYLES
        if kind == _FORMAT:
            formats[int.from_bytes(body[:2], "little")] = number_formats.of_format(_text(body, 2)[0])
        elif kind == _STYLE and are_cell_styles:
            styles.append(formats.get(int.from_bytes(body[2:4], "little"), number_formats.PLAIN))
    return dict(enumerate(styles))


def _grid(
    book: CalamineWorkbook, title: str, package: Package, part: str, styles: dict[int, str], _: float
) -> Grid:
    built, row = grid.Builder(), 0
    marks: dict[tuple[int, int], str] = {}
    for kind, body in _records(package.read(part)):
        if kind == _ROW:
            row = int.from_bytes(body[:4], "little")
        elif kind == _MERGE:
            built.merges.append(Merge(*struct.unpack_from("<3i", body)))
        elif kind in _FILLED_CELLS:
            column, style = struct.unpack_from("<II", body)
            marks[row, column] = styles.get(style & 0xFFFFFF, number_formats.PLAIN)
            if kind in _ERROR_CELLS:
                marks[row, column] = grid.ERRORS.get(body[8], "#N/A")
    if not marks:
        return built.grid()
    # calamine allocates the whole rectangle.
    grid.check_size((max(row for row, _ in marks) + 1) * (max(column for _, column in marks) + 1))
    values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    for (row, column), mark in marks.items():
        value = mark if mark.startswith("#") else values[row][column]
        if isinstance(value, dt.timedelta):
            built.add(row, column, value / dt.timedelta(days=1), number_formats.ELAPSED)
        elif isinstance(value, dt.date | dt.time):
            days = number_formats.days_of(text := value.isoformat())
            built.add(
                row,
                column,
                text if days is None else days,
                number_formats.TIME if mark == number_formats.TIME else number_formats.DATE,
            )
        else:
            built.add(row, column, value, number_formats.BOOLEAN if isinstance(value, bool) else mark)
    return built.grid()
