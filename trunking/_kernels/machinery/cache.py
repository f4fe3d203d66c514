"""The names under which compiled code is kept on disk, so that it cannot go stale."""

import os
import zlib
from collections.abc import Callable


def _source_digest() -> str:
    checksum = 0
    machinery = os.path.dirname(__file__)
    for folder in (os.path.dirname(machinery), machinery):
        for name in sorted(os.listdir(folder)):
            if name.endswith(".py"):
                with open(os.path.join(folder, name), "rb") as file:
                    checksum = zlib.crc32(file.read(), checksum)
    return f"{checksum:08x}"


# Taken at import, so that it describes the code in memory even if the files change before a compile.
_SOURCE_DIGEST = _source_digest()


def name_for(entry: Callable[..., object], function: Callable[..., object]) -> str:
    """Numba names cache files after the function, and notices edits to that function's file alone.

    With a digest of every kernel in the name, any edit or upgrade looks for different files.
    """
    module = function.__module__.rpartition(".")[2]
    return f"{entry.__name__}_{module}_{function.__name__}_{_SOURCE_DIGEST}"


def holds(folder: str, name: str) -> bool:
    return any(name in file for file in os.listdir(folder))
