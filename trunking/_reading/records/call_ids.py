"""What tells that two rows are the legs of one call, or copies of one record."""

import numpy as np
import polars as pl

from trunking._reading.evidence import headings
from trunking._reading.formats import vendors
from trunking._reading.reading import Reading
from trunking._reading.tables import selection
from trunking._reading.values.numbering import hashes_of
from trunking._rows import blocks
from trunking._rows.records import Arrays, Hashes

_ROUNDED_ID = r"^\d[.,]\d+E\+\d+$"


def fill(
    arrays: Arrays, reading: Reading, form: vendors.Format, block: pl.DataFrame, *, with_contents: bool
) -> None:
    """``with_contents`` is for a run of several files, in which a record with no identifier may stand twice."""

    def ids(role: str) -> Hashes | None:
        if not (column := reading.columns.get(role) or reading.witnesses.get(role)):
            return None
        # With no header, a column has its role only in the rows whose cells support that.
        is_assumed = reading.sample.header_row is None and not column.is_chosen
        return hashes_of(block, column, form.cells.get(role) if is_assumed else None)

    if selection.CALL in block.columns:
        calls = pl.DataFrame({"call": block[selection.CALL], "file": arrays.file})
        arrays.link = calls.hash_rows().to_numpy()
    else:
        _refuse_rounded_links(reading, block)
        arrays.link = ids("linkedid")
    if arrays.link is None:
        arrays.uniqueid, arrays.other_leg = ids("uniqueid"), ids("other_leg")
    else:
        arrays.other_leg = ids("previous")
        arrays.uniqueid = ids("uniqueid" if arrays.other_leg is None else "record")
    if (record := ids("record")) is not None:
        arrays.record = np.where(record == 0, record, record + arrays.time.astype(np.uint64))
    elif with_contents:
        arrays.content = _contents(reading, block)


def _refuse_rounded_links(reading: Reading, block: pl.DataFrame) -> None:
    column = reading.columns.get("linkedid")
    if column and block[blocks.cell(column.position)].str.contains(_ROUNDED_ID).any():
        raise ValueError(
            f"{reading.name}: a spreadsheet has rounded the linkedid column, so legs cannot be joined into "
            "calls. Use the original export, or add --column linkedid= to count each row as a call"
        )


def _contents(reading: Reading, block: pl.DataFrame) -> Hashes:
    """Of each whole row, in any order of its columns, and without a column that only numbers the rows."""
    found = np.zeros(len(block), np.uint64)
    for index, heading in enumerate(reading.headings):
        text = block[blocks.cell(index)]
        is_numbering = not headings.key(heading) or headings.closeness(heading, "row_number")
        if text.count() and not is_numbering:
            seed = int(pl.Series([headings.key(heading)]).hash()[0])
            found += np.where(
                (text != "").fill_null(False).to_numpy(), text.hash(seed).to_numpy(), np.uint64(0)
            )
    return found
