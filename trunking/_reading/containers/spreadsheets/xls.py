"""The sheets of an Excel 97 workbook, through xlrd, which tells number formats as calamine does not."""

import io
from functools import partial

import xlrd

from trunking._reading.containers.damage import RefusalError
from trunking._reading.containers.spreadsheets import grid, number_formats
from trunking._reading.containers.spreadsheets.grid import Grid, Merge, Sheet


def sheets(data: bytes) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        # An xlsx or xlsb file with a password is wrapped in the same kind of file as an xls.
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data:
            raise RefusalError(grid.PASSWORD) from None
        raise
    styles = [_look(book, style.format_key) for style in book.xf_list]
    return [Sheet(sheet.name, not sheet.visibility, partial(_grid, sheet, styles)) for sheet in book.sheets()]


def _look(book: xlrd.Book, key: int) -> str:
    code = book.format_map[key].format_str if key in book.format_map else None
    return number_formats.of_format(code) if code else number_formats.BUILT_IN.get(key, number_formats.PLAIN)


def _grid(sheet: xlrd.sheet.Sheet, styles: list[str], _: float) -> Grid:
    built = grid.Builder(from_1904=bool(sheet.book.datemode))
    built.merges = [Merge(top, end - 1, left) for top, end, left, _ in sheet.merged_cells]
    for row in range(sheet.nrows):
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if kind == xlrd.XL_CELL_ERROR:
                built.add(row, column, grid.ERRORS.get(value, "#N/A"))
            elif kind == xlrd.XL_CELL_BOOLEAN:
                built.add(row, column, value, number_formats.BOOLEAN)
            elif value != "":
                built.add(row, column, value, styles[sheet.cell_xf_index(row, column)])
    return built.grid()
