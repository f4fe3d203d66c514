"""The kernels' source, read at import, so that it is the code in memory even if the files change later."""

import functools
import os
import zlib


@functools.cache
def read(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


def _digest() -> str:
    checksum = 0
    machinery = os.path.dirname(__file__)
    for folder in (os.path.dirname(machinery), machinery):
        for name in sorted(os.listdir(folder)):
            if name.endswith(".py"):
                checksum = zlib.crc32(read(os.path.join(folder, name)), checksum)
    return f"{checksum:08x}"


DIGEST = _digest()
