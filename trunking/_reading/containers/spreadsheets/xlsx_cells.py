"""The cells and the shared strings in an xlsx file's XML, as they are stored.

Polars splits XML that is written as spreadsheets write it. Any other raises ``IrregularError``, and goes
through lxml instead, which is slower and gives the same.
"""

import re
import string
from collections.abc import Callable, Iterator
from typing import IO

import numpy as np
import polars as pl

from trunking._amounts import Mask
from trunking._domain import Ints
from trunking._reading.containers import typed_cells
from trunking._reading.containers.spreadsheets import safe_xml
from trunking._reading.containers.spreadsheets.grid import Merge
from trunking._rows import blocks

CHUNK = 2**21
# ``kind`` and ``style`` are a cell's t and s attributes.
_SCHEMA = {
    "row": pl.Int32,
    "column": pl.Int32,
    "kind": pl.String,
    "style": pl.Int32,
    "value": pl.String,
    "is_formula": pl.Boolean,
}
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_BODY = (
    r"^(?P<formula><f(?: [^>]*)?/>|<f(?: [^>]*)?>[^<]*</f>)?"
    r"(?:(?:<v|<is><t)(?: [^>/]*)?>(?P<value>[^<]*)(?:</v>|</t></is>)|<v ?/>|<is><t ?/></is>|<is ?/>)?"
    r"(?P<end></c>)"
)


class IrregularError(Exception):
    pass


def shared_strings(data: bytes) -> pl.Series:
    if data.endswith((b"</sst>", b"</sst>\n", b"</sst>\r\n")) and b"<!" not in data and _is_utf8(data):
        items = _split(data, "<si>")
        texts = items.str.extract(r"^<t(?: [^>/]*)?>([^<]*)</t>(?:<phoneticPr[^>]*>)?</si>")
        if not texts.null_count() and len(items) == data.count(b"<si"):
            return unescaped(_without_entities(texts))
    chunks = (data[start : start + 2**16] for start in range(0, len(data), 2**16))
    return unescaped(pl.Series([_text(item) for item in safe_xml.elements(chunks, "si")], dtype=pl.String))


def unescaped(texts: pl.Series) -> pl.Series:
    """Excel spells a character as _x000D_, and so an underscore before such a spelling as _x005F_."""

    def decoded(text: str) -> str:
        units = re.sub("_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)
        return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")

    return _mended(texts, "_x[0-9A-Fa-f]{4}_", decoded)


def _without_entities(texts: pl.Series) -> pl.Series:
    def character(match: re.Match[str]) -> str:
        name = match[1]
        if name.startswith("#"):
            return chr(int(name[2:], 16) if name.startswith("#x") else int(name[1:]))
        return _ENTITIES[name]

    return _mended(texts, "[&\r]", lambda text: re.sub(r"&(#?\w+);", character, re.sub("\r\n?", "\n", text)))


def _mended(texts: pl.Series, pattern: str, mend: Callable[[str], str]) -> pl.Series:
    odd = texts.filter(texts.str.contains(pattern)).unique()
    return texts.replace(odd, typed_cells.strings([mend(text) for text in odd])) if len(odd) else texts


def _text(item: safe_xml.Element) -> str:
    """Its runs joined, without the phonetic guide."""
    return "".join(
        part.text or "" for part in item.iter("{*}t") if safe_xml.name_of(part.getparent()) != "rPh"
    )


def _is_utf8(start: bytes) -> bool:
    declared = re.match(rb"""[^>]*encoding\s*=\s*["']([\w-]+)""", start)
    return b"\0" not in start[:4] and (not declared or declared[1].lower() == b"utf-8")


def _split(data: bytes, mark: str) -> pl.Series:
    """What follows each mark."""
    parts: pl.Series = pl.Series([data.decode()]).str.split(mark)[0]
    return parts.slice(1)


def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,4}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1


def _merge(reference: str) -> Iterator[Merge]:
    found = re.fullmatch(r"([A-Z]{1,3})(\d{1,7}):[A-Z]+(\d{1,7})", reference)
    if found and found[2] != found[3]:
        yield Merge(int(found[2]) - 1, int(found[3]) - 1, _column(found[1]))


def parsed(xml: IO[bytes], merges: list[Merge]) -> Iterator[pl.DataFrame]:
    """A sheet's cells, some rows at a time. ``merges`` is filled in at the end."""
    found: list[tuple[int, int, str, int, str | None, bool]] = []
    row = -1
    for element in safe_xml.elements(safe_xml.chunks_of(xml), "row", "mergeCell"):
        if safe_xml.name_of(element) == "mergeCell":
            merges.extend(_merge(element.get("ref", "")))
            continue
        if safe_xml.name_of(element.getparent()) != "sheetData":  # a drawing's anchor has rows too
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element.iterchildren("{*}c"):
            letters = (reference := cell.get("r", "")).rstrip("0123456789")
            column = _column(letters) if letters else column + 1
            row = int(reference[len(letters) :] or row + 1) - 1
            parts = {safe_xml.name_of(part): part for part in cell}
            value = _text(parts["is"]) if "is" in parts else parts["v"].text if "v" in parts else None
            kind = "inlineStr" if "is" in parts else cell.get("t", "n")
            found.append((row, column, kind, int(cell.get("s") or 0), value, "f" in parts))
        if len(found) > 20_000:
            yield pl.DataFrame(found, _SCHEMA, orient="row")
            found = []
    yield pl.DataFrame(found, _SCHEMA, orient="row")


def split(xml: IO[bytes], merges: list[Merge]) -> Iterator[pl.DataFrame]:
    """The same as ``parsed``, for regular XML."""
    last = -1
    for cells, stated in blocks.mapped(_cells, _whole_rows(xml, merges)):
        rows = _counted(np.append(last, stated.fill_null(-1)), np.append(True, stated.is_not_null()))
        last = rows[-1]
        yield cells.with_columns(
            cells["row"].fill_null(pl.Series(rows, dtype=pl.Int32).gather(cells["nth"]))
        ).select(*_SCHEMA)


def _counted(stated: Ints, is_stated: Mask) -> Ints:
    """A row or a cell that does not say where it is follows the one before."""
    index = np.arange(len(stated))
    anchor = np.maximum.accumulate(np.where(is_stated, index, 0))
    return np.asarray(stated[anchor] + index - anchor)


def _whole_rows(xml: IO[bytes], merges: list[Merge]) -> Iterator[bytes]:
    """The first pieces are small, since often only the first rows are wanted."""
    pending, size = xml.read(2**16), 2**15
    opening = re.search(rb"<(\w+:)?sheetData>", pending)
    if not opening or not _is_utf8(pending) or b"<!" in pending:
        raise IrregularError
    prefix, pending = opening[1] or b"", pending[opening.end() :]
    row_end = b"</" + prefix + b"row>"
    while True:
        rows, end, rest = pending.partition(b"</" + prefix + b"sheetData>")
        if not end:
            rows, _, rest = pending.rpartition(row_end)
        yield rows.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</") if prefix else rows
        if end:
            break
        size = min(2 * size, CHUNK)
        if not (more := xml.read(max(size, len(rest)))):
            raise IrregularError
        pending = rest + more
    for reference in re.findall(rb"""<(?:\w+:)?mergeCell\s+ref=["']([^"']*)""", rest + xml.read()):
        merges.extend(_merge(reference.decode()))


def _halves(texts: pl.Series, mark: str) -> tuple[pl.Series, pl.Series]:
    before, after = texts.str.splitn(mark, 2).struct.unnest()
    return before, after


def _cells(data: bytes) -> tuple[pl.DataFrame, pl.Series]:
    """The cells, with the ``nth`` row of the piece that each is in, and the number that each row states."""
    if (b"!" in data and b"<!" in data) or (b"?" in data and b"<?" in data):
        raise IrregularError
    pieces = _split(data.replace(b"<row", b"<c!"), "<c")
    is_row = pieces.str.starts_with("!")
    starts = pieces.filter(is_row)
    if starts.str.contains(r"<[^/]").any() or (not len(starts) and data.strip()):
        raise IrregularError
    stated = starts.str.extract(r"""^[^>]*\sr\s*=\s*["'](\d+)""").cast(pl.Int32) - 1
    tags, bodies = _halves(pieces.filter(~is_row), ">")
    nth = is_row.cum_sum().filter(~is_row)

    has_place = tags.str.starts_with(' r="')
    references, others = _halves(tags.str.strip_prefix(' r="'), '"')
    references, others = references.set(~has_place, None), others.zip_with(has_place, tags)
    letters = references.str.strip_chars_end("0123456789")
    places = {text: _column(text) for text in letters.unique().drop_nulls()}
    columns = letters.replace_strict(places, default=None, return_dtype=pl.Int32)
    if columns.null_count():
        is_first = np.diff(nth.to_numpy().astype(np.int64), prepend=-1) > 0
        columns = pl.Series(_counted(columns.fill_null(0).to_numpy(), is_first | has_place.to_numpy()))
    rows = references.str.strip_chars_start(string.ascii_letters).cast(pl.Int32) - 1

    cells = pl.DataFrame(
        {"row": rows, "nth": nth, "column": columns.cast(pl.Int32), "others": others, "body": bodies}
    )
    cells = cells.filter(~others.str.ends_with("/"))
    distinct = cells["others"].unique()
    found = pl.DataFrame(
        list(map(_attributes, distinct)), {"kind": pl.String, "style": pl.Int32}, orient="row"
    )
    return _with_values(cells.hstack(found[cells["others"].cast(pl.Enum(distinct)).to_physical()])), stated


def _attributes(text: str) -> tuple[str, int]:
    found = dict(re.findall(r'\s([\w:]+)="([^"]*)"', text))
    if "r" in found or not re.fullmatch(r'(?:\s+[\w:]+="[^"]*")*\s*', text):
        raise IrregularError
    return found.get("t", "n"), int(found.get("s") or 0)


def _with_values(cells: pl.DataFrame) -> pl.DataFrame:
    """Most cells are one bare value, which is quicker to cut out than to match."""
    body = cells["body"]
    values, rest = _halves(body.str.strip_prefix("<v>").str.strip_prefix("<is><t>"), "<")
    is_number = body.str.starts_with("<v>") & rest.str.starts_with("/v></c>")
    is_bare = (
        is_number | (body.str.starts_with("<is><t>") & rest.str.starts_with("/t></is></c>"))
    ).fill_null(False)
    is_inline = pl.col("body").str.starts_with("<is")
    cells = cells.with_columns(
        value=values, is_formula=False, kind=pl.when(is_inline).then(pl.lit("inlineStr")).otherwise("kind")
    )
    if not is_bare.all():
        odd = cells.filter(~is_bare)
        formula, value, end = odd["body"].str.extract_groups(_BODY).struct.unnest()
        if end.null_count():
            raise IrregularError
        cells = pl.concat(
            [cells.filter(is_bare), odd.with_columns(value=value, is_formula=formula.is_not_null())]
        )
    return cells.with_columns(value=_without_entities(cells["value"]))
