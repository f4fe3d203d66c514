"""Open delimited text: find its delimiter and header, then stream its rows."""

import os
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO

import polars as pl

from trunking._reading.containers import csv_rows, encoding, layout
from trunking._reading.containers.text_table import Table
from trunking._reading.file_options import FileOptions
from trunking._rows import blocks, limits
from trunking._rows.dialect import Dialect

_DELIMITERS = ",;\t|"
_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|", "pipe": "|", "space": " "}
# For a file of one column, in which a comma is a decimal mark. The dialect's delimiter is then empty.
_NO_DELIMITER = "\x1f"


def open_table(file: IO[bytes], name: str, options: FileOptions, expectation: layout.Expectation) -> Table:
    if options.sheet is not None:
        raise ValueError(f"{name} is a text file, so it has no sheets. Leave out --sheet")
    coding = encoding.detect(file, name, options.encoding)
    size = file.seek(0, os.SEEK_END)
    start = next(encoding.utf8_chunks(file, coding, name)).rstrip(b"\x1a")
    if not start.strip():
        raise ValueError(f"{name} is empty. It needs a header and at least one row")
    if re.match(rb"\s*(?:<\?xml|<!doctype|<html|<table)", start, re.IGNORECASE):
        raise ValueError(
            f"{name} is a web page or XML, not a table. Open it in a spreadsheet and save it as xlsx"
        )
    ending = re.search(rb"\r*\n|\r", start)
    if (ending.start() if ending else len(start)) > limits.ROW_BYTES:
        raise csv_rows.too_long(name, 1)
    newline = ending[0].decode()[-2:] if ending else "\n"

    def chunks() -> Iterator[bytes]:
        held, last = b"", b""  # a CR at the end of a chunk may be half of a CRLF
        for chunk in encoding.utf8_chunks(file, coding, name):
            if newline == "\r":
                chunk = held + chunk
                held = b"\r" if chunk.endswith(b"\r") else b""
                chunk = chunk.removesuffix(b"\r")
                chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            chunk = chunk.rstrip(b"\x1a") if file.tell() == size else chunk  # the DOS end-of-file mark
            last = chunk[-1:] or last
            yield chunk
        if last != b"\n":
            yield b"\n"

    head = next(chunks())
    stated = re.match(rb'"?sep=([ -~\t])"?[,;\t|]*\r?\n', head, re.IGNORECASE)
    choices = _DELIMITERS + _NO_DELIMITER
    if options.delimiter is not None or stated:
        choices = (
            stated[1].decode() if stated and options.delimiter is None else _named(options.delimiter or "")
        )
    lines = _first_lines(head, 4 * layout.HEAD_ROWS + (options.header_row or 0))
    text = b"".join(lines[bool(stated) :]).decode(errors="ignore")
    delimiter, rows, header = _best_reading(text, 1 + bool(stated), choices, name, options, expectation)

    skipped = rows[header.data - 1].last_line if header.data else int(bool(stated))
    width = len(header.names)
    longest = width if header.is_absent else max(len(row.cells) for row in rows[header.at :])
    spare = min(max(longest - width, 0), width)

    def block(piece: csv_rows.Piece) -> pl.DataFrame:
        return blocks.without_blank_rows(
            csv_rows.frame(piece, delimiter, width, spare, has_header=not header.is_absent), width
        )

    def read() -> Iterator[tuple[pl.DataFrame, float]]:
        stream = chunks()
        body = chain([next(stream)[sum(map(len, lines[:skipped])) :]], stream)
        for made in blocks.mapped(block, csv_rows.pieces(body, delimiter, skipped + 1, name)):
            yield made, file.tell() / size

    written = "utf-8-sig" if coding.name[:3] != "utf" and not stated else coding.name
    dialect = Dialect(delimiter.strip(_NO_DELIMITER), ".", written, newline, bool(stated))
    table = Table(
        name,
        "delimited text",
        header,
        rows[header.at].line,
        read,
        [row.cells for row in rows[header.data :]],
        dialect,
    )
    if coding.guessed:
        table.notes.append(
            f"{name} is not UTF-8, and was read as {coding.name}. If names look wrong, add --encoding."
        )
    if any(layout.filled(row.cells) for row in rows[: header.at]):
        table.notes.append(
            f"{table.place(rows[header.at].line)} is the header; what is above it was skipped."
        )
    return table


def _first_lines(head: bytes, count: int) -> list[bytes]:
    return [match[0] for match in islice(re.finditer(rb"[^\r\n]*(?:\r\n|\r|\n|\Z)", head), min(count, 10**6))]


def _named(delimiter: str) -> str:
    found = _NAMES.get(delimiter.lower(), delimiter)
    if len(found) != 1 or not found.isascii() or found in '"\r\n':
        raise ValueError(
            f'--delimiter "{delimiter}" is not usable. Give one character, such as ";", or "tab"'
        )
    return found


def _best_reading(
    text: str, first_line: int, choices: str, name: str, options: FileOptions, expectation: layout.Expectation
) -> tuple[str, list[csv_rows.Record], layout.Header]:
    readings = []
    for delimiter in choices:
        if delimiter not in text and delimiter != choices[-1]:
            continue
        found = csv_rows.records(text, delimiter, first_line)
        rows = list(islice(found, min(layout.HEAD_ROWS + (options.header_row or 0), 10**6)))
        chosen = None
        if options.header_row:
            chosen = next((i for i, row in enumerate(rows) if row.line == options.header_row), -1)
        if header := layout.find_header([row.cells for row in rows], expectation, chosen):
            readings.append((delimiter, rows, header))
    if not readings:
        if options.header_row:
            raise ValueError(f"{name} has no header on line {options.header_row}. Check --header-row")
        raise ValueError(f"{name} is empty, or opens with a quote that is never closed. Export it again")

    def merit(reading: tuple[str, list[csv_rows.Record], layout.Header]) -> tuple[float, ...]:
        several, score, agreeing = reading[2].merit
        return score > 0, several, score, agreeing, reading[0] == _NO_DELIMITER, len(reading[2].names)

    return max(readings, key=merit)
