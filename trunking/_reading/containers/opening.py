"""The one reader: open any supported file as a table, going by its content and not its name."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from trunking._reading.containers import (
    archives,
    byte_source,
    data_frame,
    database,
    database_drivers,
    database_url,
    delimited,
    encoding,
    joined,
    json_records,
    json_values,
    layout,
    parquet,
    side_tables,
    text_table,
)
from trunking._reading.containers.archives import expand
from trunking._reading.containers.byte_source import Copy, DataFrame, Member, Source, as_typed, kept, name_of
from trunking._reading.containers.database_url import is_url
from trunking._reading.containers.text_table import Table
from trunking._reading.file_options import FileOptions

__all__ = [
    "Copy",
    "DataFrame",
    "Member",
    "Source",
    "as_typed",
    "expand",
    "is_url",
    "kept",
    "name_of",
    "open_table",
]

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_SQLITE = b"SQLite format 3\0"
_SQL_DUMP = re.compile(rb"(?im)^(?:INSERT INTO|CREATE TABLE|COPY) [^\n,;]{1,200}(?:\(|VALUES)")
_MARKUP = re.compile(
    rb"\s*<(?:\?xml|!doctype|!--|(?:\w+:)?workbook\b|(?:html|head|body|meta|title|style|script|link|table|div|"
    rb"span|center|font|form|h[1-6]|br|p|b)[\s/>])",
    re.IGNORECASE,
)


@contextmanager
def open_table(source: Source, options: FileOptions, expectation: layout.Expectation) -> Iterator[Table]:
    with ExitStack() as stack:
        yield _table(source, options, expectation, stack)


def _table(source: Source, options: FileOptions, expectation: layout.Expectation, stack: ExitStack) -> Table:
    if not isinstance(source, str | os.PathLike | Member):
        text_table.refuse_options(name_of(source), "not a database", options, "query")
        return data_frame.open_table(source, options, expectation)
    if not isinstance(source, Member) and is_url(source):
        url = database_url.parse(os.fspath(source))
        return database.open_table(database_drivers.of_url(url), url.name, options, expectation)
    file, name = byte_source.open_bytes(source, stack), name_of(source)
    start = byte_source.peek(file, 4)
    if start in archives.SIGNATURES and not archives.is_workbook(archive := archives.open_zip(file, name)):
        first, *others = archives.members(archive, source, stack)
        opener = partial(open_table, options=options, expectation=expectation)
        return joined.table_of(name, stack.enter_context(opener(first)), others, opener)
    if byte_source.peek(file, len(_SQLITE)) == _SQLITE:
        driver = database_drivers.of_file(file, source, name, stack)
        return database.open_table(driver, name, options, expectation)
    text_table.refuse_options(name, "not a database", options, "query")
    if start == b"PAR1" and options.delimiter is None:
        return parquet.open_table(file, name, options, expectation)
    if start in (*archives.SIGNATURES, _COMPOUND_FILE):
        from trunking._reading.containers.spreadsheets import workbook

        table = workbook.open_table(file, name, options, expectation)
    else:
        table = _of_text(encoding.Text(file, name, options.encoding), options, expectation, stack)
    return side_tables.set_aside(table, expectation, options.columns.values())


def _of_text(
    text: encoding.Text, options: FileOptions, expectation: layout.Expectation, stack: ExitStack
) -> Table:
    if options.delimiter is None and _SQL_DUMP.search(text.start[: 2**16]):
        raise ValueError(
            f"{text.name} is an SQL dump, which is a program and not a table. Load it into a database, as with "
            '"mysql DB < FILE", "psql DB -f FILE" or "sqlite3 DB < FILE", and give trunking the database: '
            "mysql://USER@HOST/DB, postgresql://USER@HOST/DB or the SQLite file"
        )
    if options.delimiter is None and json_values.is_json(text):
        return json_records.open_table(text, options, expectation, stack)
    if options.delimiter is None and _MARKUP.match(text.start):
        from trunking._reading.containers.spreadsheets import workbook

        return workbook.open_markup(text, options, expectation)
    return delimited.of_text(text, options, expectation)
