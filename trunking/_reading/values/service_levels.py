"""Cells such as 80/20, which give a service level and its wait."""

import numpy as np
import polars as pl

from trunking._domain import Floats
from trunking._quantities import catalogue
from trunking._reading.evidence.columns import Column
from trunking._rows import blocks
from trunking._rows.errors import RowErrors, where


def parted(block: pl.DataFrame, column: Column, errors: RowErrors) -> tuple[pl.DataFrame, Floats | None]:
    """The block with only the share in such cells, and their waits. None if it has no such cell."""
    text = block[blocks.cell(column.position)]
    shares, waits, messages = {}, {}, {}
    for cell in text.filter(text.str.contains(r"[0-9%]\s*/")).unique():
        try:
            shares[cell], waits[cell] = catalogue.level_and_wait(cell)
        except ValueError as error:
            messages[cell] = str(error).replace("--service-level", column.label)
    errors.add_for(where(text.is_in(list(messages))), text, messages.__getitem__)
    if not shares:
        return block, None
    seconds = text.replace_strict(waits, default=np.nan, return_dtype=pl.Float64).fill_null(np.nan)
    return block.with_columns(text.replace(shares)), seconds.to_numpy()


def merged(waits: Floats, own: Floats | None, errors: RowErrors) -> Floats:
    """With the cells of a wait column."""
    if own is None:
        return waits
    errors.add(
        np.flatnonzero(np.abs(waits - own) > 0), "the service level gives one wait, and its column another"
    )
    return np.where(np.isnan(waits), own, waits)
