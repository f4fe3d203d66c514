"""Tell a workbook how a batch's rows were read, so that its formulas can read them in the same way."""

from collections.abc import Collection

import numpy as np
import polars as pl

from trunking._models import Model
from trunking._quantities.catalogue import Given
from trunking._reading.groups.group_file import GroupFile
from trunking._rows import blocks
from trunking._rows.errors import RowErrors
from trunking._rows.groups import Groups
from trunking._sizing.sizer import Sizer
from trunking._writing.inputs import Inputs, Source, Term, as_read


def described(file: GroupFile, sizer: Sizer, given: Given, models: Collection[Model], groups: int) -> Inputs:
    sources = {
        name: Source([Term(blocks.cell(at), unit) for at, unit in column.terms], column.is_total)
        for name, column in file.reading.columns.items()
        if name in file.readers or name in file.labels
    }
    by = [blocks.cell(label.position) for label in file.series.by] if file.series else []
    return Inputs(sizer.model, given, models, sources, sizer.results, groups, by)


def read_values(file: GroupFile, block: pl.DataFrame, groups: Groups) -> list[pl.Series]:
    """What each cell was read as, and what each quantity came to."""
    ignored = RowErrors(len(block))
    readers = [reader for terms in file.readers.values() for reader in terms]
    numbers = {blocks.cell(reader.position): reader.read(block, ignored) for reader in readers}
    if file.count and file.count.is_total:
        seconds = np.nansum([numbers[blocks.cell(at)] for at in file.count.positions], axis=0)
        with np.errstate(invalid="ignore"):  # a row without traffic does not show its period
            numbers["interval"] = np.round(seconds / (60 * groups.numbers["load"]), 9)
    found = [pl.Series(as_read(name), v, nan_to_null=True) for name, v in (numbers | groups.numbers).items()]
    if chosen := groups.choices.get("model"):
        names = [model.name if isinstance(model, Model) else None for model in chosen.values]
        column = blocks.cell(file.reading.columns["model"].positions[0])
        found.append(pl.Series(as_read(column), names, pl.String).gather(chosen.codes))
    return found
