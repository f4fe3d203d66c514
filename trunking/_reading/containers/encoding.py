"""Find how a text file is encoded, and read it as UTF-8."""

import codecs
import re
from collections.abc import Iterator
from typing import IO, NamedTuple

from trunking._reading.containers import byte_source

CHUNK = 2**22
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = (b"%PDF", b"\x89PNG", b"PAR1", b"SQLite", b"\x7fELF", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf")
_LATIN_ODDITY = r"[^\W\d][^\w\s\x00-\x7f][^\W\d]|[^\W\d][²³¹]|[£¥¿][a-z\xe0-\xff]|[^\W\x00-\x7f]{4}"
# For each Windows code page, in order of preference, what its text seldom holds.
_ODDITIES = {
    "cp1252": _LATIN_ODDITY,
    "cp1250": _LATIN_ODDITY,
    "cp1251": r"[a-zA-Z][^\W\x00-\x7f]|[^\W\x00-\x7f][a-zA-Z]",
}


class Encoding(NamedTuple):
    name: str
    guessed: bool = False


def detect(file: IO[bytes], where: str, chosen: str | None) -> Encoding:
    start = byte_source.peek(file, 4096)
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if chosen:
        try:
            "".encode(chosen)
        except LookupError:
            raise ValueError(f'--encoding "{chosen}" is not known. Try utf-8, utf-16 or cp1252') from None
        name = codecs.lookup(chosen).name
        if marked and not name.startswith(marked.removesuffix("-sig")):
            raise ValueError(f"{where} is marked as {marked.removesuffix('-sig')}. Leave out --encoding")
        if marked or name not in ("utf-16", "utf-32"):
            return Encoding(marked or name)
        return Encoding(name + ("-be" if start.startswith(b"\0") else "-le"))
    if marked:
        return Encoding(marked)
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 and min(even, odd) <= len(start) / 50:
        return Encoding("utf-16-be" if even > odd else "utf-16-le")
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x1a]", start))
    if start.startswith(_NOT_TEXT) or controls > max(12, len(start) / 25):
        raise ValueError(f"{where} is a binary file, not a table. Export it as CSV or xlsx")
    return _utf8_or_code_page(file, where)


def _utf8_or_code_page(file: IO[bytes], where: str) -> Encoding:
    """One byte anywhere can settle it, so the whole file is looked at."""
    decoder, accents = codecs.getincrementaldecoder("utf-8")(), False
    while chunk := file.read(CHUNK):
        if chunk.isascii() and not decoder.getstate()[0]:
            continue
        chunk += file.readline(CHUNK)
        try:
            decoder.decode(chunk, final=not chunk.endswith(b"\n") and len(chunk) < CHUNK)
            accents = True
        except UnicodeDecodeError:
            text = chunk.decode(errors="replace")
            if accents or len(re.findall("[^\x00-\x7f\ufffd]", text)) >= text.count("\ufffd"):
                break  # UTF-8 with damage, which reading will locate
            sample = b" ".join(line for line in chunk.splitlines() if not line.isascii())[:50_000]
            return Encoding(min(_ODDITIES, key=lambda page: _oddness(sample, page)), guessed=True)
    return Encoding("utf-8")


def _oddness(sample: bytes, page: str) -> int:
    text = sample.decode(page, "replace")
    return len(re.findall(_ODDITIES[page], text)) + 100 * text.count("\ufffd")


def utf8_chunks(file: IO[bytes], encoding: Encoding, where: str) -> Iterator[bytes]:
    """The whole file, without its byte-order mark."""
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding.name)()
    same_bytes = encoding.name.startswith("utf-8") or encoding.guessed
    while True:
        chunk = file.read(CHUNK)
        try:
            plain = same_bytes and chunk and chunk.isascii() and decoder.getstate() == (b"", 0)
            yield chunk if plain else decoder.decode(chunk, final=not chunk).encode()
        except UnicodeError:
            raise ValueError(
                f"{where}, line {_bad_line(file, encoding.name)}: this is not {encoding.name} text. The file "
                "is truncated, mixes encodings, or needs another --encoding, such as cp1252"
            ) from None
        if not chunk:
            return


def _bad_line(file: IO[bytes], name: str) -> int:
    file.seek(0)
    line = 1
    for text in codecs.iterdecode(iter(lambda: file.read(CHUNK), b""), name, "replace"):
        before, bad, _ = text.partition("\ufffd")
        line += before.count("\n")
        if bad:
            break
    return line
