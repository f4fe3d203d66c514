"""The sheets of an xlsx workbook.

calamine would allocate the whole rectangle up to a sheet's last cell, and does not tell number formats,
error values or formulas that were never calculated. So the XML is read here, once.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import IO

import polars as pl

from trunking._reading.containers.spreadsheets import grid, looks, safe_xml, xlsx_cells
from trunking._reading.containers.spreadsheets.grid import Grid, Merge, Sheet
from trunking._reading.containers.spreadsheets.package import Package

_Parser = Callable[[IO[bytes], list[Merge]], Iterator[pl.DataFrame]]
_YES, _NO = ("1", "true"), ("0", "false")


def sheets(package: Package) -> list[Sheet]:
    root = safe_xml.parse(package.read(package.main))
    if safe_xml.name_of(root) != "workbook":
        raise ValueError("another kind of document")
    book = _Book(package, root)
    found = []
    for entry in map(safe_xml.attributes, root.iterfind("{*}sheets/{*}sheet")):
        link = package.links.get(entry.get("id", ""))
        if link and link.kind == "worksheet":
            is_visible = entry.get("state", "visible") == "visible"
            found.append(Sheet(entry["name"], is_visible, partial(book.read, link.part)))
    return found


class _Book:
    def __init__(self, package: Package, root: safe_xml.Element) -> None:
        self.package = package
        settings = {
            key: value
            for tag in root.iterchildren("{*}workbookPr", "{*}calcPr")
            for key, value in tag.items()
        }
        self.from_1904 = settings.get("date1904") in _YES
        self.asks_to_be_calculated = (
            settings.get("fullCalcOnLoad") in _YES or settings.get("calcOnSave") in _NO
        )

    @cached_property
    def strings(self) -> pl.Series:
        data = self.package.linked("sharedStrings")
        return xlsx_cells.shared_strings(data) if data else pl.Series([], dtype=pl.String)

    @cached_property
    def looks(self) -> pl.Series:
        """By the number of the style. The last stands for any that is not listed."""
        root = safe_xml.parse(self.package.linked("styles") or b"<none/>")
        formats = {str(number): look for number, look in looks.BUILT_IN.items()}
        for entry in root.iterfind("{*}numFmts/{*}numFmt"):
            formats[entry.get("numFmtId")] = looks.of_format(entry.get("formatCode", ""))
        styles = [
            formats.get(style.get("numFmtId"), looks.PLAIN) for style in root.iterfind("{*}cellXfs/{*}xf")
        ]
        return pl.Series([*styles, looks.PLAIN])

    def read(self, part: str, rows: float) -> Grid:
        try:
            return self._grid(xlsx_cells.split, part, rows)
        except xlsx_cells.IrregularError:
            return self._grid(xlsx_cells.parsed, part, rows)

    def _grid(self, parser: _Parser, part: str, rows: float) -> Grid:
        merges: list[Merge] = []
        parts, zeros, has_results, height = [], [], False, 0
        is_zero = pl.col("is_formula") & (pl.col("value").cast(pl.Float64, strict=False) == 0).fill_null(
            False
        )
        with self.package.open(part) as xml:
            for stored in parser(xml, merges):
                if stored["is_formula"].any():
                    zeros.append(stored.filter(is_zero))
                    stored = stored.filter(~is_zero)
                    has_results |= bool(len(stored.filter("is_formula", pl.col("value") != "")))
                parts.append(self._typed(stored))
                grid.check_size(sum(map(len, parts)))
                if (height := height + parts[-1]["row"].n_unique()) > rows:
                    break
        # XlsxWriter stores 0 for every formula. Beside any other result, a 0 is a result too.
        if self.asks_to_be_calculated and not has_results:
            zeros = [stored.with_columns(value=pl.lit(None, pl.String), kind=pl.lit("n")) for stored in zeros]
        return Grid(pl.concat([*parts, *map(self._typed, zeros)]), merges)

    def _typed(self, stored: pl.DataFrame) -> pl.DataFrame:
        kind, value = stored["kind"], stored["value"]
        is_boolean = kind == "b"
        if is_boolean.any():
            value = value.replace({"true": "1", "false": "0"}).zip_with(is_boolean, value)
        number = value.set(~(is_boolean | (kind == "n")), None).cast(pl.Float64, strict=False)
        text = xlsx_cells.unescaped(value.set(number.is_not_null(), None))
        if (is_shared := (kind == "s") & (value != "").fill_null(False)).any():
            shared = self.strings.gather(value.set(~is_shared, None).str.strip_chars().cast(pl.UInt32))
            text = shared.zip_with(is_shared, text)
        if (is_blank := value.fill_null("") == "").any():
            text = text.set(is_blank & (kind == "e"), "#N/A")
            text = text.set(is_blank & stored["is_formula"] & ~kind.is_in(["str", "e"]), grid.UNCALCULATED)
        look = self.looks.gather(stored["style"].clip(0, len(self.looks) - 1)).set(is_boolean, looks.BOOLEAN)
        cells = stored.select("row", "column", text=text, number=number, look=look)
        if (is_dated := (kind == "d") & ~is_blank).any():  # strict files write dates as text
            days = pl.Series(
                [looks.days_of(text, from_1904=self.from_1904) for text in value.filter(is_dated)],
                dtype=pl.Float64,
            )
            shown = (
                pl.when(pl.col("look").is_in([looks.TIME, looks.ELAPSED]))
                .then("look")
                .otherwise(pl.lit(looks.DATE))
            )
            dated = cells.filter(is_dated).with_columns(
                number=days, look=shown, text=text.filter(is_dated).set(days.is_not_null(), None)
            )
            cells = pl.concat([cells.filter(~is_dated), dated])
        return grid.typed(cells, from_1904=self.from_1904)
