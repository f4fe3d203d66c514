"""The one reader: open any supported file as a table, going by its content and not its name."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from trunking._reading.containers import archives, byte_source, data_frame, delimited, joined, layout
from trunking._reading.containers.archives import expand
from trunking._reading.containers.byte_source import DataFrame, Member, Source, name_of
from trunking._reading.containers.text_table import Table
from trunking._reading.file_options import FileOptions

__all__ = ["DataFrame", "Member", "Source", "expand", "name_of", "open_table"]

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


@contextmanager
def open_table(source: Source, options: FileOptions, expectation: layout.Expectation) -> Iterator[Table]:
    with ExitStack() as stack:
        yield _table(source, options, expectation, stack)


def _table(source: Source, options: FileOptions, expectation: layout.Expectation, stack: ExitStack) -> Table:
    if not isinstance(source, str | os.PathLike | Member):
        return data_frame.open_table(source, options, expectation)
    file, name = byte_source.open_bytes(source, stack), name_of(source)
    start = byte_source.peek(file, 4)
    if start in archives.SIGNATURES and not archives.is_workbook(archive := archives.open_zip(file, name)):
        first, *others = archives.members(archive, source, stack)
        opener = partial(open_table, options=options, expectation=expectation)
        return joined.table_of(name, stack.enter_context(opener(first)), others, opener)
    if start in (*archives.SIGNATURES, _COMPOUND_FILE):
        from trunking._reading.containers import workbook

        return workbook.open_table(file, name, options, expectation)
    return delimited.open_table(file, name, options, expectation)
