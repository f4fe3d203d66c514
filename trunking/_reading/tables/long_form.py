"""Open a source as a table with a row for each figure, whichever job is to read it."""

from collections.abc import Iterator
from contextlib import contextmanager

from trunking._reading.containers import opening
from trunking._reading.containers.text_table import Table
from trunking._reading.file_options import FileOptions
from trunking._reading.tables import header_rules, keyed_cells, unpivot


@contextmanager
def opened(source: opening.Source, options: FileOptions) -> Iterator[Table]:
    with opening.open_table(source, options, header_rules.expectation(options)) as table:
        yield unpivot.long_form(keyed_cells.by_key(header_rules.without_banner(table)))
