"""Tell a damaged file from the other reasons for which a parser can fail."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager


class RefusalError(ValueError):
    """A reason of our own not to read a file. Its text follows the file's name."""


class EncodingError(ValueError):
    """Text that cannot be decoded. It names the file and the line."""


@contextmanager
def reported(name: str, what: str) -> Iterator[None]:
    """Parsers raise all kinds of errors for bad input, and a panic in Rust is not even an ``Exception``."""
    try:
        yield
    except RefusalError as error:
        raise ValueError(f"{name} {error}") from None
    except (KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError, EncodingError):
        raise
    except BaseException as error:
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):  # that is a wild seek
            raise
        if "can't start new thread" in str(error) or "Memory allocation failed" in str(error):
            raise MemoryError from error
        raise ValueError(f"{name} is truncated, damaged, or not {what}. Save or export it again") from error
