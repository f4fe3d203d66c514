"""Live rows: the time to write them, and for LibreOffice to open and recalculate them."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from zipfile import ZipFile

from bench import batch, cases, measure
from bench.measure import Result, Scale, Sheet
from trunking import jobs
from trunking._writing.inputs import LIVE_ROWS

_GROWTH = 0.25


def grow(path: Path, growth: float) -> None:
    """Set the growth cell, and drop every stored value, so that a spreadsheet has to find them all."""
    with ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with ZipFile(path, "w") as archive:
        for name, xml in parts.items():
            xml = re.sub(r"(<t>Growth</t></is></c><c [^>]*><v>)[^<]*", rf"\g<1>{growth}", xml)
            archive.writestr(name, re.sub(r'(?: t="\w+")?>(<f[ >][^<]*(?:</f>)?)<v>[^<]*</v>', r">\1", xml))


def run(scale: Scale) -> Iterator[Result]:
    program = None if scale.toy else shutil.which("soffice")
    sheet = Sheet("Live rows", ["seconds to write", "LibreOffice: seconds to open and recalculate"])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source, live = folder / "in.csv", folder / "live.xlsx"
        office = [program, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
        for count in [10] if scale.toy else [10, 1000, LIVE_ROWS]:
            batch._write_network(source, count)
            written = measure.race({"write": partial(jobs.batch, source, live, live=True)}, scale.pick(2, 1))
            row = sheet.rows[f"{count:,} rows"] = [written["write"], "not run"]
            if program:
                grow(live, _GROWTH)
                convert = partial(measure.output, [*office, "--convert-to", "csv", "--outdir", folder, live])
                row[1] = measure.race({"open": convert}, 2)["open"]
                _, load, gos, _, required, *_ = (folder / "live.csv").read_text().splitlines()[-1].split(",")
                is_right = cases.is_exact(
                    "B min_servers", float(load) * (1 + _GROWTH), float(gos), int(required)
                )
                measure.check(is_right, "the live formulas")
    yield sheet
