"""Keep Numba's disk cache from going stale, or being used when it is damaged.

Numba runs whatever machine code it finds there, so one bad block would crash every later run. Each
function's files therefore have a seal beside them, which holds their checksum.
"""

import contextlib
import os
import sys
import zlib
from collections.abc import Callable

from trunking._kernels.machinery import sources


def name_for(entry: Callable[..., object], function: Callable[..., object]) -> str:
    """Numba names cache files after the function, and notices edits to that function's file alone.

    With a digest of every kernel in the name, any edit or upgrade looks for different files.
    """
    module = function.__module__.rpartition(".")[2]
    python = f"py{sys.version_info.major}{sys.version_info.minor}{getattr(sys, 'abiflags', '')}"
    return f"{entry.__name__}_{module}_{function.__name__}_{python}_{sources.DIGEST}"


class Files:
    """The index and data files that Numba keeps for one function."""

    def __init__(self, folder: str, name: str) -> None:
        self._folder, self._name = folder, name
        self._seal = os.path.join(folder, f"{name}.seal")

    def are_sound(self) -> bool:
        try:
            with open(self._seal, "rb") as seal:
                return seal.read() == self._checksum()
        except OSError:
            return False

    def remove(self) -> None:
        for path in self._paths():
            with contextlib.suppress(FileNotFoundError):  # another process has the same idea
                os.remove(path)

    def seal(self) -> None:
        """A seal that is missing or cut short costs only another compile, so failing to write it is no error."""
        with contextlib.suppress(OSError), open(self._seal, "wb") as seal:
            seal.write(self._checksum())

    def _paths(self) -> list[str]:
        files = [file for file in sorted(os.listdir(self._folder)) if file.endswith((".nbi", ".nbc"))]
        return [os.path.join(self._folder, file) for file in files if f".{self._name}-" in file]

    def _checksum(self) -> bytes:
        checksum = 0
        for path in self._paths():
            with open(path, "rb") as file:
                checksum = zlib.crc32(file.read(), checksum)
        return b"%08x" % checksum
