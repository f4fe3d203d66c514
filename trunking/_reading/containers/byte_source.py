"""An input as bytes that can be read more than once, whether it is a file, a pipe or gzipped."""

import gzip
import shutil
import sys
import tempfile
import zlib
from contextlib import ExitStack
from typing import IO

from trunking._rows.dialect import StrPath


def name_of(path: StrPath) -> str:
    return "standard input" if path == "-" else str(path)


def open_bytes(path: StrPath, stack: ExitStack) -> IO[bytes]:
    """A seekable file, which ``stack`` will close."""
    if path == "-" and sys.stdin.isatty():
        raise ValueError("nothing is piped to standard input. Name a file instead of -")
    try:
        file: IO[bytes] = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))  # noqa: SIM115
    except OSError as error:
        message = f"cannot read {path}: {error.strerror}. Check the file's name and permissions"
        raise OSError(error.errno, message) from None
    if path == "-" or not file.seekable():
        file = _spooled(file, stack)
    if peek(file, 2) == b"\x1f\x8b":
        try:
            file = _spooled(gzip.GzipFile(fileobj=file), stack)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise ValueError(f"{name_of(path)} is a truncated or damaged gzip file. Copy it again") from None
    return file


def peek(file: IO[bytes], count: int) -> bytes:
    file.seek(0)
    start = file.read(count)
    file.seek(0)
    return start


def _spooled(stream: IO[bytes] | gzip.GzipFile, stack: ExitStack) -> IO[bytes]:
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    shutil.copyfileobj(stream, copy, 2**20)
    return copy
