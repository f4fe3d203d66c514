"""Rows of cells as a sheet's XML, made a column at a time by Polars: thirty times as fast as openpyxl."""

import io
from collections.abc import Callable, Sequence

import polars as pl
from openpyxl.utils import get_column_letter

from trunking._writing import cell_text
from trunking._writing.sheet_cells import BOOLEAN, GENERAL, Cells

Style = Callable[[str, int], int]  # the id for a number format in a colour


def render(first_row: int, columns: Sequence[Cells], colours: pl.Series, style: Style) -> bytes:
    """``colours`` numbers each row's colour, with 0 for none."""
    row = pl.lit(pl.int_range(first_row, first_row + len(colours), eager=True).cast(pl.String))
    parts = [pl.concat_str(pl.lit('<row r="'), row, pl.lit('">'))]
    for index, cells in enumerate(columns, 1):
        opening = [pl.lit(f'<c r="{get_column_letter(index)}'), row, _attributes(cells, colours, style)]
        parts.append(_cells(opening, cells, colours))
    parts.append(pl.lit("</row>"))
    xml = io.BytesIO()
    # A space between elements means nothing, and this is the quickest way to join them.
    frame = pl.select(part.alias(str(index)) for index, part in enumerate(parts))
    frame.write_csv(xml, include_header=False, separator=" ", quote_style="never")
    return xml.getvalue()


def _attributes(cells: Cells, colours: pl.Series, style: Style) -> pl.Expr:
    def spelt(number_format: str, colour: int) -> str:
        if number_format == BOOLEAN:
            return f'" s="{style(GENERAL, colour)}" t="b"'
        return f'" s="{found}"' if (found := style(number_format, colour)) else '"'

    count = len(shades := range(max(colours.unique()) + 1))
    if isinstance(cells.formats, str):
        return pl.lit(pl.Series([spelt(cells.formats, colour) for colour in shades]).gather(colours))
    formats = cells.formats.unique(maintain_order=True)
    codes = cells.formats.cast(pl.Enum(formats)).to_physical().cast(pl.Int32)
    choices = pl.Series([spelt(number_format, colour) for number_format in formats for colour in shades])
    return pl.lit(choices.gather(codes * count + colours))


def _cells(opening: list[pl.Expr], cells: Cells, colours: pl.Series) -> pl.Expr:
    """Each kind of cell is null where the column has none of that kind."""
    kinds = []
    if cells.number.count():
        digits = pl.lit(cells.number).cast(pl.String).str.strip_suffix(".0")
        kinds.append(pl.concat_str(*opening, pl.lit("><v>"), digits, pl.lit("</v></c>")))
    if cells.number.has_nulls():
        if cells.text.count():
            content = _content(cells.text)
            kinds.append(pl.concat_str(*opening, pl.lit(' t="inlineStr"><is>'), content, pl.lit("</is></c>")))
        kinds.append(pl.when(pl.lit(colours) > 0).then(pl.concat_str(*opening, pl.lit("/>"))))
    return pl.coalesce(kinds)


def _content(text: pl.Series) -> pl.Expr:
    content = "<t>" + text + "</t>"
    if len(odd := text.str.contains(cell_text.NEEDS_CARE).arg_true()):
        content = content.scatter(odd, [cell_text.runs(cell_text.escaped(cell)) for cell in text.gather(odd)])
    return pl.lit(content)
