"""Any bytes give a table or a ValueError. TRUNKING_ROUNDS_SECONDS keeps the search going for that long."""

import gzip
import io
import itertools
import json
import os
import random
import time
import zipfile

import polars as pl
import pytest
import xlwt

ROUNDS = 400
PIECES = [
    *(bytes([code]) for code in b'"\n\r\0\x1a,;\t <>{}[]:\\&/-.019eE\xff\xc3'),
    *b"\xef\xbb\xbf load 99999999 1e999 NaN null \\ud800 &#0; _xD800_ sep=;".split(),
    *b"<table> </table> <tr> </row> <c> <v>".split(),
    b"<td rowspan=0 colspan=999>",
    b"\nroute,load,gos\n",
    b"\nload,gos,route\n",
]
CSV = (
    b'Title\nroute,load,gos,,Class,gos\n,Erl,%\n"A, 1",12,1,,gold,1\nB, "5",2\n'
    b"Title\nroute,load,gos,,Class,gos\nC,1,1\nTotal,18,\n"
)
RECORDS = [{"load": 1.5, "q": {"n": "a"}, "l": [1]}, {"load": "2", "q": None, "l": []}]
HTML = b"<meta charset=cp1251><table><tr><th>route<th>load<tr><td rowspan=2>A<td>1<tr><td>2</table>"
SPREADSHEET_ML = (
    b'<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet Name="S"><Table><Column Span="1"/>'
    b'<Row><Cell><Data Type="String">load</Data></Cell></Row><Row Index="3"><Cell Index="1" MergeDown="1">'
    b'<Data Type="Number">1</Data></Cell><Cell><Data Type="DateTime">2026-03-01T09:30:00</Data></Cell></Row>'
    b"</Table></Worksheet></Workbook>"
)
ODS = (
    '<d><table name="S"><table-row><c><p>load<s c="1"/></p></c></table-row><table-row number-rows-repeated="2">'
    '<c value-type="float" value="1" number-columns-repeated="2" number-rows-spanned="2"/>'
    '<c value-type="time" time-value="PT1H"/></table-row></table></d>'
)
SHEET = (
    '<row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="inlineStr"><is><t>gos</t></is></c></row>'
    '<row r="2"><c r="A2" s="2"><f>1</f><v>12</v></c><c r="B2" s="1"><v>0.01</v></c><c r="D2" t="b"><v>1</v></c></row>'
)


def samples(xlsx, xlsb, zipped):
    book, xls, parquet = xlwt.Workbook(), io.BytesIO(), io.BytesIO()
    sheet = book.add_sheet("S")
    sheet.write(0, 0, "load")
    sheet.write(1, 0, 12)
    book.save(xls)
    pl.DataFrame({"load": [1.5, None], "q": [{"n": "a"}, None]}).write_parquet(parquet)
    return [
        *[CSV] * 4,
        CSV.decode().encode("utf-16"),
        b'"route,load"\n"""A"",1"\n',
        gzip.compress(CSV, mtime=0),
        zipped({"a.csv": CSV, "b.csv": CSV}),
        json.dumps({"value": RECORDS}).encode(),
        json.dumps(RECORDS).encode(),
        "\n".join(map(json.dumps, RECORDS)).encode(),
        HTML,
        SPREADSHEET_ML,
        *[xlsx(SHEET, "<si><t>load</t></si>")] * 2,
        xlsb,
        zipped({"content.xml": ODS}),
        xls.getvalue(),
        parquet.getvalue(),
    ]


def mutated(data, rng, zipped):
    if data.startswith(b"PK") and rng.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice([*parts, *[name for name in parts if "data" in name] * 6])
        return zipped(parts | {name: mutated(parts[name], rng, zipped)})
    for _ in range(rng.choice([1, 1, 2, 6])):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        data = rng.choice(
            [
                data[:at] + rng.choice(PIECES) + data[at:],
                data[:at] + rng.choice(PIECES) + data[at + 1 :],
                data[:at] + rng.randbytes(1) + data[at + 1 :],
                data[:at] + rng.choice(PIECES) * rng.choice([3, 300]) + data[at:],
                data[:at] + data[other:],
                data[:at],
            ]
        )
    return data


def test_any_bytes_give_a_table_or_a_plain_refusal(read, xlsx, xlsb, zipped, tmp_path):
    seconds = float(os.environ.get("TRUNKING_ROUNDS_SECONDS", 0))
    end, originals = time.monotonic() + seconds, samples(xlsx, xlsb, zipped)
    assert all(read(data).rows for data in originals)
    tables = 0
    for seed in itertools.takewhile(lambda seed: seed < ROUNDS or time.monotonic() < end, itertools.count()):
        rng, started = random.Random(seed), time.process_time()
        try:
            found = read(mutated(rng.choice(originals), rng, zipped))
        except Exception as error:
            error.add_note(f"seed {seed}")
            if not (
                isinstance(error, ValueError) and str(error).startswith(str(tmp_path))
            ):  # ours name the file
                raise
        else:
            assert found.lines == sorted(found.lines), seed
            tables += 1
        assert time.process_time() - started < 10, (
            seed
        )  # not a measure of speed: only a runaway takes this long
    assert tables > ROUNDS / 5


def test_a_cell_repeated_millions_of_times_is_refused_at_once(read, zipped):
    many = ODS.replace('number-rows-repeated="2"', 'number-rows-repeated="1000000"')
    with pytest.raises(ValueError, match="far more than an export does"):
        read(zipped({"content.xml": many.replace('columns-repeated="2"', 'columns-repeated="20"')}))
