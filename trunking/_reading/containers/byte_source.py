"""An input as bytes that can be read more than once, whether it is a file, a pipe, gzipped or in a zip."""

import errno
import gzip
import io
import lzma
import math
import os
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import IO, Protocol
from zipfile import BadZipFile, ZipFile, ZipInfo

from trunking._reading.containers import database_url
from trunking._rows import limits
from trunking._rows.dialect import StrPath

# What the standard library raises for compressed data that is cut short or damaged.
DAMAGE = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, BadZipFile)
_IN_MEMORY = 2**22


class DataFrame(Protocol):
    """A pandas or Polars frame."""

    @property
    def columns(self) -> object: ...


@dataclass(frozen=True)
class Member:
    """A file in a zip. ``archive`` is the open zip, or the path at which to open it."""

    name: str
    archive: ZipFile | StrPath
    entry: ZipInfo
    depth: int = 1

    def __str__(self) -> str:
        return self.name


Source = StrPath | Member | DataFrame


def name_of(source: Source) -> str:
    if isinstance(source, Member):
        return source.name
    if isinstance(source, str | os.PathLike):
        if database_url.is_url(source):
            return database_url.name_of(os.fspath(source))
        return "standard input" if source == "-" else str(os.fspath(source))
    return "the data frame"


def as_typed(source: Source) -> str:
    """Its name in a command."""
    return "-" if (name := name_of(source)) == "standard input" else name


def open_bytes(source: StrPath | Member, stack: ExitStack) -> IO[bytes]:
    """A seekable file, which ``stack`` will close."""
    name = name_of(source)
    file = _unzipped(source, stack) if isinstance(source, Member) else _opened(source, stack)
    if peek(file, 2) == b"\x1f\x8b":
        try:
            file = _spooled(gzip.GzipFile(fileobj=file), name, stack, limits.UNPACKED_BYTES)
        except DAMAGE:
            raise ValueError(f"{name} is a truncated or damaged gzip file. Copy it again") from None
    return file


def peek(file: IO[bytes], count: int) -> bytes:
    file.seek(0)
    start = file.read(count)
    file.seek(0)
    return start


def unreadable(path: StrPath, error: OSError) -> OSError:
    return OSError(
        error.errno, f"cannot read {path}: {error.strerror}. Check the file's name and permissions"
    )


def too_large(name: str) -> ValueError:
    return ValueError(
        f"{name} unpacks to more than the limit of {limits.UNPACKED_BYTES >> 30} GiB. Unpack it first"
    )


def _opened(path: StrPath, stack: ExitStack) -> IO[bytes]:
    if path == "-" and sys.stdin.isatty():
        raise ValueError("nothing is piped to standard input. Name a file instead of -")
    try:
        file: IO[bytes] = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))  # noqa: SIM115
    except OSError as error:
        raise unreadable(path, error) from None
    return _spooled(file, name_of(path), stack) if path == "-" or not file.seekable() else file


def _unzipped(member: Member, stack: ExitStack) -> IO[bytes]:
    if member.entry.flag_bits & 1:
        raise ValueError(f"{member} is protected by a password. Unpack the zip first")
    try:
        with ExitStack() as inner:
            archive = member.archive
            if not isinstance(archive, ZipFile):
                archive = inner.enter_context(ZipFile(archive))
            return _spooled(inner.enter_context(archive.open(member.entry)), member.name, stack)
    except NotImplementedError:
        raise ValueError(
            f"{member} is packed by a method that is not supported. Unpack the zip first"
        ) from None
    except (*DAMAGE, OSError, UnicodeError) as error:
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise ValueError(f"{member} is truncated or damaged. Copy the zip again") from None


def _spooled(
    stream: IO[bytes] | gzip.GzipFile, name: str, stack: ExitStack, most: float = math.inf
) -> IO[bytes]:
    chunk = stream.read(_IN_MEMORY)
    if len(chunk) < min(_IN_MEMORY, most):
        return io.BytesIO(chunk)
    with temporary_folder(name):
        copy = temporary_file(stack)
    while chunk:
        if copy.tell() + len(chunk) > most:
            raise too_large(name)
        with temporary_folder(name):
            copy.write(chunk)
            copy.flush()
        chunk = stream.read(_IN_MEMORY)
    return copy


def temporary_file(stack: ExitStack) -> IO[bytes]:
    file = tempfile.TemporaryFile()  # noqa: SIM115

    def close() -> None:
        with suppress(OSError):  # on a full disk it fails again, and would hide the first message
            file.close()

    stack.callback(close)
    return file


@contextmanager
def temporary_folder(name: str) -> Iterator[None]:
    """Name the folder when writing to it fails, or the user would look at the wrong disk."""
    try:
        yield
    except OSError as error:
        folder = tempfile.tempdir or os.environ.get("TMPDIR", "")
        raise OSError(
            error.errno,
            f"cannot copy {name} to the temporary folder {folder}: {error.strerror}. "
            "Free some space there, or set TMPDIR to another folder",
        ) from None
