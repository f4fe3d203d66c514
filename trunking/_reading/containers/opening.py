"""The one reader: open any supported file as a table, going by its content and not its name."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from trunking._reading.containers import byte_source, delimited, layout
from trunking._reading.containers.text_table import Table
from trunking._reading.file_options import FileOptions
from trunking._rows.dialect import StrPath

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@contextmanager
def open_table(path: StrPath, options: FileOptions, expectation: layout.Expectation) -> Iterator[Table]:
    with ExitStack() as stack:
        file, name = byte_source.open_bytes(path, stack), byte_source.name_of(path)
        if byte_source.peek(file, 4) in _WORKBOOK_SIGNATURES:
            from trunking._reading.containers import workbook

            yield workbook.open_table(file, name, options, expectation)
        else:
            yield delimited.open_table(file, name, options, expectation)
