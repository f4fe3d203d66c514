"""Where a file is, and how its text is written."""

import os
from typing import NamedTuple

StrPath = str | os.PathLike[str]


class Dialect(NamedTuple):
    delimiter: str = ","
    decimal: str = "."
    encoding: str = "utf-8"
    newline: str = "\n"
    sep_line: bool = False


# For a .csv file made from a workbook: Excel knows UTF-8 only by its mark.
FROM_WORKBOOK = Dialect(encoding="utf-8-sig")
