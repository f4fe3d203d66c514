"""The cells and the shared strings in an xlsx file's XML, as they are stored.

``parsed`` takes any XML. ``xlsx_scan`` gives the same, many times quicker, for XML as spreadsheets write it.
"""

import re
from collections.abc import Callable, Iterator
from typing import IO

import polars as pl

from trunking._reading.containers import typed_cells
from trunking._reading.containers.spreadsheets import safe_xml
from trunking._reading.containers.spreadsheets.grid import Merge

# ``kind`` and ``style`` are a cell's t and s attributes.
KINDS = ["n", "s", "str", "inlineStr", "b", "e", "d"]
SCHEMA = pl.Schema(
    {
        "row": pl.Int32(),
        "column": pl.Int32(),
        "kind": pl.Enum(KINDS),
        "style": pl.Int32(),
        "value": pl.String(),
        "is_formula": pl.Boolean(),
    }
)
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}


def shared_strings(data: bytes) -> pl.Series:
    if data.endswith((b"</sst>", b"</sst>\n", b"</sst>\r\n")) and b"<!" not in data and is_utf8(data):
        items = pl.Series([data.decode()]).str.split("<si>")[0].slice(1)
        texts = items.str.extract(r"^<t(?: [^>/]*)?>([^<]*)</t>(?:<phoneticPr[^>]*>)?</si>")
        if not texts.null_count() and len(items) == data.count(b"<si"):
            return unescaped(without_entities(texts))
    chunks = (data[start : start + 2**16] for start in range(0, len(data), 2**16))
    return unescaped(pl.Series([_text(item) for item in safe_xml.elements(chunks, "si")], dtype=pl.String))


def unescaped(texts: pl.Series) -> pl.Series:
    """Excel spells a character as _x000D_, and so an underscore before such a spelling as _x005F_."""
    return _mended(texts, "_x[0-9A-Fa-f]{4}_", _decoded)


def _decoded(text: str) -> str:
    units = re.sub("_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def without_entities(texts: pl.Series) -> pl.Series:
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
    """Its runs joined, without the phonetic guide. A character's code does not reach across two runs."""
    runs = [part.text or "" for part in item.iter("{*}t") if next(part.iterancestors("{*}rPh"), None) is None]
    return runs[0] if len(runs) == 1 else "".join(map(_decoded, runs)).replace("_x", "_x005F_x")


def is_utf8(start: bytes) -> bool:
    declared = re.match(rb"""[^>]*encoding\s*=\s*["']([\w-]+)""", start)
    return b"\0" not in start[:4] and (not declared or declared[1].lower() == b"utf-8")


def kind_of(stated: str | None) -> str:
    return stated if stated in KINDS else "str" if stated else "n"


def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,4}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1


def merge_of(reference: str) -> Iterator[Merge]:
    found = re.fullmatch(r"([A-Z]{1,3})(\d{1,7}):[A-Z]+(\d{1,7})", reference)
    if found and found[2] != found[3]:
        yield Merge(int(found[2]) - 1, int(found[3]) - 1, _column(found[1]))


def parsed(xml: IO[bytes], merges: list[Merge]) -> Iterator[pl.DataFrame]:
    """A sheet's cells, some rows at a time. ``merges`` is filled in at the end."""
    found: list[tuple[int, int, str, int, str | None, bool]] = []
    row = -1
    for element in safe_xml.elements(safe_xml.chunks_of(xml), "row", "mergeCell"):
        if safe_xml.name_of(element) == "mergeCell":
            merges.extend(merge_of(element.get("ref", "")))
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
            kind = "inlineStr" if "is" in parts else kind_of(cell.get("t"))
            found.append((row, column, kind, int(cell.get("s") or 0), value, "f" in parts))
        if len(found) > 20_000:
            yield pl.DataFrame(found, SCHEMA, orient="row")
            found = []
    yield pl.DataFrame(found, SCHEMA, orient="row")
