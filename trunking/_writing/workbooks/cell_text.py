"""Someone's text, as a workbook must hold it to give it back unchanged."""

import re

import polars as pl

from trunking._rows import limits

# Characters that XML forbids. openpyxl raises on some, and writes the rest into a file that will not open.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# To a spreadsheet, _x0031_ is the character with that code. LibreOffice takes shorter codes too.
_INSIDE_CODE = re.compile("(?<=_)(?=[xX][0-9A-Fa-f]{1,4}_)")
# Text without a match needs none of this module. The pattern is for Polars.
NEEDS_CARE = r"[\x00-\x1f&<>\x{fffe}\x{ffff}]|_[xX]|^\s|\s$"


def is_too_long(texts: pl.Series) -> pl.Series:
    """Excel counts UTF-16 units, so an emoji is two. No text has more units than it has bytes."""
    may_be = texts.str.len_bytes() > limits.SHEET_CELL_LENGTH
    if not may_be.any():
        return may_be
    pairs = texts.str.count_matches(r"[\x{10000}-\x{10ffff}]")
    return texts.str.len_chars() + pairs > limits.SHEET_CELL_LENGTH


def legal(text: str) -> str:
    return _FORBIDDEN.sub("\ufffd", text)


def escaped(text: str) -> str:
    return legal(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def runs(xml: str) -> str:
    """Escaped text as the content of a cell.

    What looks like a character code is cut into two runs. The format's own escape, _x005F_, would do for a
    spreadsheet, but openpyxl and pandas would show it.
    """
    parts = [f'<t xml:space="preserve">{part}</t>' for part in _INSIDE_CODE.split(xml)]
    return parts[0] if len(parts) == 1 else "".join(f"<r>{part}</r>" for part in parts)


def with_value(formula: str, value: object) -> str:
    """What follows a formula cell's style, given its <f> element."""
    if isinstance(value, str):
        return f' t="str">{formula}<v>{escaped(value)}</v>'
    if isinstance(value, bool):
        return f' t="b">{formula}<v>{value:d}</v>'
    return f">{formula}<v>{repr(value).removesuffix('.0')}</v>"
