"""A first pass over a whole table, to settle how its numbers are written before any row is answered."""

from collections.abc import Mapping
from functools import partial

import polars as pl

from trunking._domain import Floats
from trunking._quantities import units
from trunking._quantities.catalogue import QUANTITIES
from trunking._reading.containers.text_table import Table
from trunking._reading.reading import Column, Reading
from trunking._reading.values import cells, number_style
from trunking._rows import blocks
from trunking._rows.errors import RowErrors


class Survey:
    """Feed it every block with ``observe``, then ask for the ``readers``."""

    def __init__(self, table: Table, columns: Mapping[str, Column], decimal: str | None) -> None:
        self.table, self.columns, self.decimal = table, columns, decimal
        self.rows = 0
        self._evidence = {column.position: number_style.Evidence() for column in columns.values()}
        self._largest_bare: dict[str, tuple[float, int, str]] = {}

    def observe(self, block: pl.DataFrame) -> None:
        self.rows += len(block)
        if block["problem"].count():  # their cells may be under the wrong headings
            block = block.filter(pl.col("problem").is_null())
        for name, column in self.columns.items():
            position, unit = column.position, column.unit
            self._evidence[position].observe(block, position)
            if QUANTITIES[name].is_share and unit is units.BARE:
                self._observe_share(name, block[blocks.cell(position)], block["line"])

    def _observe_share(self, name: str, text: pl.Series, lines: pl.Series) -> None:
        distinct = text.unique()
        values = distinct.str.strip_chars().str.replace(",", ".").cast(pl.Float64, strict=False)
        index = values.set(~values.is_finite().fill_null(False), -1).arg_max()
        if index is not None and self._largest_bare.get(name, (0,))[0] < (values[index] or 0) < float("inf"):
            self._largest_bare[name] = (
                values[index],
                lines[text.index_of(distinct[index]) or 0],
                distinct[index],
            )

    def readers(self, reading: Reading) -> dict[str, cells.NumberReader]:
        for name, (value, line, text) in self._largest_bare.items():
            place, quantity = self.table.place(line, self.columns[name].position), QUANTITIES[name]
            remedy = f"If this column holds percentages, add --unit {name}=%"
            if quantity.lacks_percent_sign(value):
                noun = "a probability" if quantity.kind is units.GRADE else "a fraction below 1"
                raise ValueError(f"{place}: {text.strip()} is not {noun}. {remedy}")
            if quantity.kind is units.GRADE and value > 0.2:
                reading.doubt(f"{place}: {text.strip()} is read as {value * 100:.12g}%. {remedy}")
        return self._readers(number_style.settle(self.table, self._evidence, self.decimal))

    def provisional_readers(self) -> dict[str, cells.NumberReader]:
        """A guess from the first rows, for a job that reads as it observes and then asks if it ``differs``."""
        return self._readers(dict.fromkeys(self._evidence, self.decimal_mark)) if self.columns else {}

    def differs(
        self, used: Mapping[str, cells.NumberReader], settled: Mapping[str, cells.NumberReader]
    ) -> bool:
        return any(
            used[name] != reader and self._evidence[reader.position].present
            for name, reader in settled.items()
        )

    def _readers(self, marks: Mapping[int, str]) -> dict[str, cells.NumberReader]:
        strict = bool(self.decimal and self.table.dialect)
        return {
            name: cells.NumberReader(
                column.position,
                column.label,
                QUANTITIES[name].kind,
                column.unit,
                marks[column.position],
                strict,
            )
            for name, column in self.columns.items()
        }

    @property
    def decimal_mark(self) -> str:
        return number_style.of_file(self.table, self._evidence, self.decimal)


def read_numbers(
    readers: Mapping[str, cells.NumberReader], block: pl.DataFrame, errors: RowErrors
) -> dict[str, Floats]:
    """Each quantity's values, with an error for each cell that is unreadable or out of its range."""
    numbers = {}
    for name, reader in readers.items():
        numbers[name] = values = reader.read(block, errors)
        low, high, rule, whole = QUANTITIES[name].range
        outside = (values < low) | (values > high) | (whole and values % 1 > 0)
        message = partial(_out_of_range, reader.label, rule)
        errors.add_for(outside.nonzero()[0], block[blocks.cell(reader.position)], message)
    return numbers


def _out_of_range(label: str, rule: str, cell: str) -> str:
    return f"{label}: {units.quoted(cell)} is out of range; it must be {rule}"
