"""A file with a group in each row, as blocks of quantities.

It is read twice, a block at a time: once to settle how it is written and to refuse it whole if it must be,
and once to answer. So memory does not grow with its length, and a refusal writes nothing.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
import polars as pl

from trunking import _models
from trunking._quantities.catalogue import QUANTITIES, Value
from trunking._reading.containers import layout, opening
from trunking._reading.containers.text_table import Progress, Table
from trunking._reading.file_options import FileOptions
from trunking._reading.meaning import group_columns
from trunking._reading.meaning.finder import Finder
from trunking._reading.values import cells, survey
from trunking._rows import blocks, results
from trunking._rows.dialect import FROM_WORKBOOK, StrPath
from trunking._rows.errors import RowErrors, where
from trunking._rows.groups import Choices, Groups

_CHOOSERS: dict[str, Callable[[str], Value | _models.Model]] = {"model": _models.find}
_CHOOSERS |= {name: quantity.choose for name, quantity in QUANTITIES.items() if quantity.choose}


@contextmanager
def opened(path: StrPath, options: FileOptions, wants: group_columns.Wants) -> Iterator["GroupFile"]:
    finder = Finder(group_columns.KINDS, options.columns, options.units)
    with opening.open_table(path, options, layout.Expectation(finder.score)) as table:
        yield GroupFile(table, finder, options, wants)


class GroupFile:
    """``kept`` are the places of the columns that pass through. ``survey`` must come before ``groups``."""

    def __init__(
        self, table: Table, finder: Finder, options: FileOptions, wants: group_columns.Wants
    ) -> None:
        self.table, self._options, self._wants = table, options, wants
        earlier = results.of_earlier_run(table.headings)
        self.kept = [index for index in range(len(table.headings)) if index not in earlier]
        self.reading = group_columns.interpret(table, finder, self.kept, wants)
        if earlier:
            self.reading.note("The result columns of an earlier run are replaced.")
        self.models: set[_models.Model | None] = set()  # None for a row that names no model

    def survey(self, progress: Progress, watch: Callable[[pl.DataFrame, int], None]) -> None:
        """The first pass. ``watch`` is shown each block, with the count of rows so far."""
        table, columns = self.table, self.reading.columns
        numeric = {name: column for name, column in columns.items() if name not in _CHOOSERS}
        seen = survey.Survey(table, numeric, self._options.decimal)
        for block in table.blocks(progress, "Checking"):
            seen.observe(block)
            watch(block, seen.rows)
            named = (
                self._choices("model", block, RowErrors(len(block))).values if "model" in columns else [None]
            )
            self.models.update(model for model in named if model is None or isinstance(model, _models.Model))
        for note in table.notes:
            self.reading.note(note)
        if not seen.rows:
            raise ValueError(f"{table.name} has a header but no rows. Check the export, or --header-row")
        self.readers = seen.readers(self.reading)
        self.dialect = table.dialect._replace(decimal=seen.decimal_mark) if table.dialect else FROM_WORKBOOK

    def _choices(self, name: str, block: pl.DataFrame, errors: RowErrors) -> Choices:
        column = self.reading.columns[name]
        return cells.choices_of(
            block[blocks.cell(column.position)], name, column.label, _CHOOSERS[name], errors
        )

    def groups(self, block: pl.DataFrame) -> Groups:
        errors = RowErrors.of(block)
        numbers = survey.read_numbers(self.readers, block, errors)
        choices = {
            name: self._choices(name, block, errors) for name in self.reading.columns if name in _CHOOSERS
        }
        return Groups(errors, numbers, choices)

    def missing_values(self, block: pl.DataFrame, groups: Groups) -> pl.Series:
        """A counter that reports NIL is an error, even where the other figures allow some answers."""
        marked = RowErrors(len(block))
        for name, values in groups.numbers.items():
            empty = np.flatnonzero(np.isnan(values))
            if len(empty) and self._wants.lacks(name):
                column = self.reading.columns[name]
                text = block[blocks.cell(column.position)]
                rows = empty[where(cells.is_marker(text.gather(empty)))]
                marked.add_for(rows, text, partial(_missing_value, column.label))
        return marked.series()


def _missing_value(label: str, cell: str) -> str:
    return f'{label}: "{cell.strip()}" is a missing value. Fill it in'
