"""Folders and zips of files."""

import errno
import gzip
import io
import os
import tempfile
import zipfile
from contextlib import ExitStack
from pathlib import Path

import openpyxl
import polars as pl
import pytest

from trunking._reading.containers import byte_source, opening
from trunking._rows import limits


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["load"], [12]):
        book.active.append(row)
    book.save(data)
    return data.getvalue()


def test_a_folder_gives_its_files_and_its_zips_members_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    inner = {"b.csv": "b", "a.csv": "a", "parameters.json": "", "__MACOSX/._a": "", "x/.hidden": "", "x/": ""}
    files = {
        "z.csv": b"z",
        "book.xlsx": workbook(),
        "~$book.xlsx": b"",
        ".git/config": b"",
        "sub/teams.zip": zipped(inner | {"more.zip": zipped({"c.csv.gz": gzip.compress(b"c")})}),
    }
    for name, content in files.items():
        Path("in", name).parent.mkdir(parents=True, exist_ok=True)
        Path("in", name).write_bytes(content)
    with ExitStack() as stack:
        found = opening.expand(["in", "-"], stack)
        assert [opening.name_of(source).replace(os.sep, "/") for source in found] == [
            "in/book.xlsx",
            "in/sub/teams.zip/a.csv",
            "in/sub/teams.zip/b.csv",
            "in/sub/teams.zip/more.zip/c.csv.gz",
            "in/z.csv",
            "standard input",
        ]
        assert [byte_source.open_bytes(source, stack).read() for source in found[1:5]] == [
            b"a",
            b"b",
            b"c",
            b"z",
        ]


def test_an_empty_folder_and_too_many_files_are_refused(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="holds no files"):
        opening.expand([tmp_path], ExitStack())
    monkeypatch.setattr(limits, "FILES", 2)
    for name in "abc":
        (tmp_path / name).touch()
    with pytest.raises(ValueError, match="limit of 2"):
        opening.expand([tmp_path], ExitStack())


def test_like_files_in_a_zip_are_one_table(batch):
    files = {"1.csv": "route,load\nA,12\nTotal,12\n", "2.csv": "Load,Route\n55.5,B\nx,C\n"}
    done = batch(zipped(files), "--gos 1%")
    assert done.column("route") == ["A", "B", "C"]
    assert done.column("required_servers") == ["20", "70", ""]
    assert "in.csv/2.csv, line 3" in done.err
    assert "in.csv/1.csv, line 3: skipped" in done.err


def test_a_workbook_in_a_zip(batch):
    assert batch(zipped({"a.xlsx": workbook()}), "--gos 1%").column("required_servers") == ["20"]


def locked():
    data = bytearray(zipped({"a.csv": "load\n1\n"}))
    data[data.index(b"PK\x01\x02") + 8] |= 1
    return bytes(data)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"1.csv": "route,load\nA,1\n", "2.csv": "route,calls\nA,1\n"}), "2.csv has other headings"),
        (zipped({"1.csv": "route,load\n,Erl\nA,1\n", "2.csv": "route,load\n,CCS\nA,1\n"}), "other units"),
        (zipped({"1.csv": "route,load\nA,1.200\n", "2.csv": "route;load\nA;1.200\n"}), "not written like"),
        (zipped({}), "holds no files"),
        (zipped({"a.zip": zipped({"b.zip": zipped({"c.csv": "load\n1\n"})})}), "one zip inside another"),
        (locked(), "password"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_zip_gets_a_plain_message(batch, content, message):
    batch(content, "--gos 1%").refused(message)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_the_limit_on_unpacking(batch, monkeypatch, pack):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    batch(pack(b"load\n" + b"1\n" * 100), "--gos 1%").refused("unpacks to more")


def in_zip(data, name="a.csv"):
    return zipped({name: data})


def parquet(**columns):
    pl.DataFrame(columns).write_parquet(data := io.BytesIO(), row_group_size=10**7)
    return data.getvalue()


def padded_workbook(padding):
    with zipfile.ZipFile(io.BytesIO(workbook())) as book:
        return zipped({name: book.read(name) for name in book.namelist()} | {"padding": padding})


def repetitive(rows):
    return b"route,load\n" + b"".join(b"North %d,12\n" % (row // 60) for row in range(rows))


SAME = b"load\n" + b"1\n" * 2_000_000
EXPANDING = {
    "gzip": lambda: gzip.compress(SAME),
    "zip": lambda: in_zip(SAME),
    "workbook": lambda: padded_workbook(SAME * 4),
    "parquet rows": lambda: parquet(load=pl.repeat(1, 5_000_000, eager=True)),
    "parquet text": lambda: parquet(load=[1] * 500, route=["x" * 20_000] * 500),
    "parquet objects": lambda: parquet(load=[1] * 500, route=[{"name": "x" * 20_000}] * 500),
    # The layers, and the files of a zip, share one allowance.
    "gzip in a zip": lambda: in_zip(gzip.compress(SAME, 1), "a.csv.gz"),
    "zip in a zip": lambda: in_zip(in_zip(repetitive(60) * 5000), "a.zip"),
    "zip in a gzip": lambda: gzip.compress(in_zip(repetitive(60) * 5000)),
    "workbook in a gzip": lambda: gzip.compress(padded_workbook(bytes(range(256)) * 20_000)),
    "many small gzips": lambda: zipped({f"{n}.gz": gzip.compress(SAME[:60_001]) for n in range(30)}),
}


@pytest.mark.parametrize("form", EXPANDING)
def test_an_expansion_beyond_any_export_is_refused(batch, monkeypatch, form):
    monkeypatch.setattr(limits, "ANY_EXPANSION_BYTES", 100_000)
    batch(EXPANDING[form](), "--gos 1%").refused("over 250 times its size")


def test_a_gzip_is_refused_by_its_start(batch, monkeypatch):
    """Its whole size would allow the expansion, and would be spooled first."""
    monkeypatch.setattr(limits, "ANY_EXPANSION_BYTES", 100_000)
    monkeypatch.setattr(byte_source, "_IN_MEMORY", 2**20)
    batch(gzip.compress(SAME * 10) + gzip.compress(os.urandom(2**20)), "--gos 1%").refused("over 250 times")


@pytest.mark.parametrize("pack", [gzip.compress, in_zip])
def test_a_repetitive_export_is_read(batch, monkeypatch, pack):
    monkeypatch.setattr(limits, "ANY_EXPANSION_BYTES", 0)
    content = repetitive(50_000)
    assert len(content) > 100 * len(pack(content))
    assert batch(pack(content), "--gos 1%").column("required_servers") == ["20"] * 50_000


def test_a_full_temporary_folder_is_named(batch, monkeypatch):
    class Full(io.BytesIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, "No space left on device")

    folder = tempfile.gettempdir()
    monkeypatch.setattr(tempfile, "TemporaryFile", Full)
    batch(gzip.compress(b"load\n" + b"1\n" * 2**22), "--gos 1%").refused(
        f"folder {folder}: No space", "TMPDIR"
    )
