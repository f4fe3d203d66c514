"""Read the thousands of small files that a switch writes as if they were a few large ones.

Opening a file costs far more than reading its few rows, so files of a known format that start with the very same
header are joined. Any that is unusual in the least is left to be read by itself.
"""

import io
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from trunking._reading.containers import opening
from trunking._reading.formats import vendors
from trunking._rows.records import Numbers

_SMALL, _LARGE = 2**18, 2**23  # in bytes: a file, and a bundle


@dataclass
class Bundle:
    header: bytes
    names: list[str] = field(default_factory=list)
    bodies: list[bytes] = field(default_factory=list)
    lines: list[int] = field(default_factory=lambda: [0])  # under the header, before each file's own
    size: int = 0

    def add(self, name: str, body: bytes) -> None:
        self.names.append(name)
        self.bodies.append(body)
        self.lines.append(self.lines[-1] + body.count(b"\n"))
        self.size += len(body)

    def open(self) -> io.BytesIO:
        """Only once, so that the bytes need not outlive their reading."""
        data, self.bodies = b"".join([self.header, *self.bodies]), []
        return io.BytesIO(data)

    def file_of(self, lines: Numbers) -> Numbers:
        below = lines.astype(np.int64) - self.header.count(b"\n") - 1
        return np.array(np.searchsorted(self.lines, below, "right").clip(1, len(self.names)) - 1, np.uint32)

    def place(self, line: int) -> str:
        file = int(self.file_of(np.array([line], np.uint32))[0])
        return f"{self.names[file]}, line {line - self.lines[file]}"


def gathered(sources: Iterable[opening.Source]) -> Iterator[opening.Source | Bundle]:
    filling: dict[bytes, Bundle] = {}
    for source in sources:
        header, body = _split(source, filling)
        if not header:
            yield source
            continue
        bundle = filling.setdefault(header, Bundle(header))
        bundle.add(opening.name_of(source), body)
        if bundle.size > _LARGE:
            yield bundle
            filling[header] = Bundle(header)
    yield from (bundle for bundle in filling.values() if bundle.names)


def _split(source: opening.Source, known: Iterable[bytes]) -> tuple[bytes, bytes]:
    """A plain file's header and rows, else nothing."""
    if not isinstance(source, str | os.PathLike) or source == "-" or not os.path.isfile(source):
        return b"", b""
    try:
        with open(source, "rb") as file:
            data = file.read(_SMALL)
    except OSError:
        return b"", b""
    header = next((start for start in known if data.startswith(start)), None) or _header(data)
    body = data[len(header) :]
    is_whole = len(data) < _SMALL and data.endswith(b"\n") and body.count(b'"') % 2 == 0
    return (header, body) if is_whole and _is_text(data) and not body.startswith(b"INTEGER") else (b"", b"")


def _header(data: bytes) -> bytes:
    first, _, rest = data.partition(b"\n")
    names = tuple(name.strip('"\r') for name in first.decode(errors="replace").split(",")[:1000])
    if len(names) < 2 or not vendors.by_headings(names):
        return b""
    return first + b"\n" + (rest.partition(b"\n")[0] + b"\n" if rest.startswith(b"INTEGER") else b"")


def _is_text(data: bytes) -> bool:
    return b"\0" not in data and (data.isascii() or "\ufffd" not in data.decode(errors="replace"))
