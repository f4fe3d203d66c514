"""Open an xlsx, xls or ods workbook: find the sheet and the corner where its table starts."""

import datetime as dt
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import IO, NamedTuple
from zipfile import ZipFile

import polars as pl
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from trunking._quantities import figures, units
from trunking._reading.containers import byte_source, cell_formats, layout
from trunking._reading.containers.text_table import Table
from trunking._reading.file_options import FileOptions
from trunking._rows import blocks, limits

_BLOCK_ROWS = 20_000
Cell = tuple[str, str | None]  # its text and its tag


class _Sheet(NamedTuple):
    name: str
    rows: Callable[[], Iterator[list[Cell]]]
    height: int
    head: list[list[str]]
    header: layout.Header | None


def open_table(file: IO[bytes], name: str, options: FileOptions, expectation: layout.Expectation) -> Table:
    for option in ("encoding", "delimiter"):
        if getattr(options, option) is not None:
            raise ValueError(f"{name} is a workbook, so --{option} would be ignored. Leave it out")
    with _reading(name):
        marks_of = _marks_reader(file)
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
    sheets = []
    for title in _titles(book, name, options.sheet):
        with _reading(name):
            rows, height = _rows_of(book, title, marks_of(title))
        chosen = options.header_row and options.header_row - 1
        head = [
            [text for text, _ in row] for row in islice(rows(), layout.HEAD_ROWS + min(chosen or 0, height))
        ]
        sheets.append(_Sheet(title, rows, height, head, layout.find_header(head, expectation, chosen)))
    scores = {sheet.name: sheet.header.merit[1] for sheet in sheets if sheet.header}
    if not scores:
        raise ValueError(
            f"{name} has no header on row {options.header_row}. Check --header-row"
            if options.header_row
            else f"{name} is empty. It needs a header and at least one row"
        )
    table = _table(name, best := max(sheets, key=lambda sheet: scores.get(sheet.name, -1)))
    if others := [units.quoted(title) for title, score in scores.items() if score and title != best.name]:
        table.notes.append(f"Not read: sheet {', '.join(others)}. Choose one with --sheet.")
    return table


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except cell_formats.TooLargeError as error:
        raise ValueError(f"{name}: {error}") from None
    except PasswordError:
        raise ValueError(f"{name} is protected by a password. Save a copy without one") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # four parsers' errors; a panic in calamine is not even an Exception
        raise ValueError(
            f"{name} is truncated, damaged, or not an xlsx, xls or ods workbook. "
            "Save it again from a spreadsheet; if it is a zip archive, unpack it first"
        ) from error


def _marks_reader(file: IO[bytes]) -> Callable[[str], cell_formats.Marks]:
    if byte_source.peek(file, 2) != b"PK":
        return partial(cell_formats.of_xls, file.read())
    archive = ZipFile(file)
    if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_BYTES:
        raise cell_formats.TooLargeError("it unpacks to more than the limit of 1 GiB. Save it as CSV")
    if "content.xml" in archive.namelist():
        return cell_formats.of_ods(archive).__getitem__
    return partial(cell_formats.of_xlsx, archive)


def _titles(book: CalamineWorkbook, name: str, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    titles = [sheet.name for sheet in sheets]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    for title in titles:
        if title.strip().casefold() == wanted.strip().casefold():
            return [title]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
        return [titles[int(wanted) - 1]]
    raise ValueError(
        f'{name} has no sheet "{wanted}". Give --sheet one of {", ".join(map(units.quoted, titles))}'
    )


def _rows_of(
    book: CalamineWorkbook, title: str, marks: cell_formats.Marks
) -> tuple[Callable[[], Iterator[list[Cell]]], int]:
    sheet = book.get_sheet_by_name(title)
    values = sheet.to_python(skip_empty_area=False)
    # A cell merged down several rows belongs to each. Titles and headings, in rows without numbers, stay single.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for i in range(top + 1, min(bottom + 1, len(values))):
            if left < len(values[i]) and any(isinstance(value, int | float) for value in values[top]):
                values[i][left] = values[top][left]
                marks[i, left] = marks.get((top, left), "")

    def rows() -> Iterator[list[Cell]]:
        for i, row in enumerate(values):
            yield [_cell(value, marks.get((i, j), "")) for j, value in enumerate(row)]

    return rows, len(values)


def _cell(value: str | float | dt.date | dt.time | dt.timedelta, mark: str) -> Cell:
    if isinstance(value, str):
        return value or (mark if mark.startswith(("#", "=")) else ""), None
    if isinstance(value, bool):
        return str(value).upper(), blocks.BOOLEAN
    if isinstance(value, int | float):
        if mark == "%":
            return figures.exact(value, 2) + "%", blocks.PERCENT
        text = repr(value).removesuffix(".0")
        if mark.startswith("0") and text.isdecimal() and len(text) < len(mark):
            return text.zfill(len(mark)), None
        return text, blocks.NUMBER
    if isinstance(value, dt.date):
        return str(value), blocks.MOMENT
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    minutes, seconds = divmod(abs(value.total_seconds()), 60)
    text = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return ("-" + text, None) if value.days < 0 else (text, blocks.DURATION)


def _table(name: str, sheet: _Sheet) -> Table:
    header = sheet.header
    assert header
    made = []
    rows, width = islice(sheet.rows(), header.data, None), len(header.names)
    for start in range(header.data, sheet.height, _BLOCK_ROWS):
        part = list(islice(rows, _BLOCK_ROWS))
        block = blocks.from_rows(
            [[c[0] for c in row] for row in part], width, range(start + 1, start + 1 + len(part))
        )
        tags = [pl.Series(blocks.tag(j), [row[j][1] for row in part], pl.String) for j in range(width)]
        made.append(blocks.without_blank_rows(block.with_columns(tags), width))

    # Empty columns on either side are margin, not part of the table.
    used = [
        j
        for j in range(width)
        if header.names[j].strip() or any(b[blocks.cell(j)].null_count() < len(b) for b in made)
    ]
    kept = slice(used[0], used[-1] + 1)
    renamed = [
        pl.col(column(j)).alias(column(j - kept.start))
        for column in (blocks.cell, blocks.tag)
        for j in range(width)[kept]
    ]
    made = [block.select(*renamed, "line", "problem") for block in made]

    def read() -> Iterator[tuple[pl.DataFrame, float]]:
        return ((block, (index + 1) / len(made)) for index, block in enumerate(made))

    header = header._replace(names=header.names[kept], unit_row=header.unit_row[kept])
    sample: list[layout.Row] = [row[kept] for row in sheet.head[header.data :]]
    table = Table(
        f"{name}, sheet {units.quoted(sheet.name)}", "workbook", header, header.at + 1, read, sample, None
    )
    if any(map(layout.filled, sheet.head[: header.at])):
        table.notes.append(f"{table.place(header.at + 1)} is the header; what is above it was skipped.")
    return table
