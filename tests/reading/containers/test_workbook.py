"""Reading workbooks, through the batch command."""

import datetime as dt
import struct
from pathlib import Path

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from trunking._rows import limits

POI = Path(__file__).parents[2] / "corpus" / "poi_formula.xls"
# Each cell is a value, or a value and its number format.
ROWS = [
    ["Route", "Calls", "AHT", "GoS (%)"],
    [(7, "000"), 240, (dt.time(0, 3), "mm:ss"), (0.01, "0.0%")],
    ["quoted sign", 240, "3:00", (1, '0" %"')],
    ["broken", "#DIV/0!", 180, 1],
]


def cells():
    for i, row in enumerate(ROWS):
        for j, cell in enumerate(row):
            yield i + 3, j + 2, *(cell if isinstance(cell, tuple) else (cell, "General"))


def write_xlsx(path):
    book = openpyxl.Workbook()
    book.active.append(["About this traffic report"])
    sheet = book.create_sheet("Data")
    sheet["A1"] = "March"
    for i, j, value, number_format in cells():
        sheet.cell(i + 1, j + 1, value).number_format = number_format
    book.save(path)


def write_xls(path):
    book = xlwt.Workbook()
    book.add_sheet("About").write(0, 0, "About this traffic report")
    sheet = book.add_sheet("Data")
    for i, j, value, number_format in cells():
        if value == "#DIV/0!":
            sheet.row(i).set_cell_error(j, 7)
        else:
            sheet.write(i, j, value, xlwt.easyxf(num_format_str=number_format))
    book.save(path)


def write_ods(path):
    special = {
        "000": ("007", {"valuetype": "float", "value": 7}),
        "mm:ss": ("03:00", {"valuetype": "time", "timevalue": "PT00H03M00S"}),
        "0.0%": ("1.0%", {"valuetype": "percentage", "value": 0.01}),
    }
    sheet, rows = table.Table(name="Data"), {}
    sheet.addElement(blank := table.TableRow(numberrowsrepeated=3))
    blank.addElement(table.TableCell())
    for i, _, value, number_format in cells():
        if i not in rows:
            sheet.addElement(rows.setdefault(i, table.TableRow()))
            rows[i].addElement(table.TableCell(numbercolumnsrepeated=2))
        plain = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
        shown, attributes = special.get(number_format, (str(value), plain))
        rows[i].addElement(cell := table.TableCell(**attributes))
        cell.addElement(text.P(text=shown))
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet)
    book.save(path)


def check(done):
    assert list(done.rows[0])[:4] == ROWS[0]
    assert done.column("Route") == ["007", "quoted sign", "broken"]
    assert done.column("Calls")[2] == "#DIV/0!"
    assert done.column("required_servers") == ["20", "20", ""]
    assert 'sheet "Data", row 7, column "Calls"' in done.err


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods])
def test_the_sheet_the_corner_and_the_formats_are_found(run, write):
    write("misnamed.dat")
    check(run("batch misnamed.dat"))


@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_workbooks_that_libreoffice_saved(run, libreoffice, tmp_path, ending):
    write_xlsx(tmp_path / "in.xlsx")
    check(run(f"batch {libreoffice([tmp_path / 'in.xlsx'], ending)[0].as_posix()}"))


def save(rows_by_sheet):
    book = openpyxl.Workbook()
    for name, rows in rows_by_sheet.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("in.xlsx")
    return book


def test_choosing_a_sheet(run):
    save({"March": [["load"], [12]], "April": [["load"], [55.5]]})
    done = run("batch in.xlsx --gos 1%")
    assert (done.column("required_servers"), 'Not read: sheet "April"' in done.err) == (["20"], True)
    assert run("batch in.xlsx --gos 1% --sheet april").column("required_servers") == ["70"]
    run("batch in.xlsx --gos 1% --sheet May").refused('"March", "April"')


def test_a_typed_number_is_never_a_thousand(run):
    save({"S": [["load"], [1.234], ["2,5"], ["1.234"]]})
    assert run("batch in.xlsx --gos 1%").column("required_servers") == ["5", "7", "1264"]


def test_types_survive_a_round_trip(run):
    row = [dt.datetime(2026, 3, 1, 9, 30), True, "123", 1234567890123, 12]
    save({"S": [["when", "live", "code", "id", "load"], row]})
    run("batch in.xlsx --gos 1% -o out.xlsx")
    assert [cell.value for cell in openpyxl.load_workbook("out.xlsx").active[2]][:6] == [*row, 20]


def test_limits(run, monkeypatch):
    save({"S": [["load", "x"], [12], [13]]})
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 5)
    run("batch in.xlsx --gos 1%").refused("limit of 5 cells")
    Path("cut.xlsx").write_bytes(Path("in.xlsx").read_bytes()[:-200])
    run("batch cut.xlsx --gos 1%").refused("truncated")
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1000)
    run("batch in.xlsx --gos 1%").refused("unpacks to more")


def test_a_merged_cell_serves_each_row_and_a_bare_formula_none(run):
    book = save({"S": [["load", "gos"], [12, 0.01], [12], [12, "=1/100"]]})
    book["S"].merge_cells("B2:B3")
    book.save("in.xlsx")
    done = run("batch in.xlsx --gos 20%")
    assert done.column("required_servers") == ["20", "20", ""]
    assert "not calculated" in done.column("error")[2]


def test_a_password_is_named(batch, zipped):
    """An encrypted xlsx is a compound file, like an xls, with a stream of another name."""
    write_xls("plain.xls")
    names = (
        name.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(name) + 2])
        for name in ("Workbook", "EncryptedPackage")
    )
    batch(Path("plain.xls").read_bytes().replace(*names)).refused("password")
    batch(zipped({"content.xml": "?", "META-INF/manifest.xml": "<manifest:encryption-data/>"})).refused(
        "password"
    )


def test_a_zero_that_poi_stored_is_no_load(batch):
    done = batch(POI.read_bytes(), "--gos 1%")
    assert done.column("required_servers") == ["", ""]
    assert all("formula is not calculated" in error for error in done.column("error"))


def test_an_xls_formula_with_a_result_vouches_for_the_zeros(batch):
    calculated = POI.read_bytes().replace(struct.pack("<HdH", 15, 0, 2), struct.pack("<HdH", 15, 12, 2), 1)
    assert batch(calculated, "--gos 1%").column("required_servers") == ["20", "0"]


def test_a_zero_that_libreoffice_calculated_is_a_load(batch, libreoffice, tmp_path):
    book = openpyxl.Workbook()
    for row in (["load"], [12], ["=A2-12"]):
        book.active.append(row)
    book.save(tmp_path / "zero.xlsx")
    (saved,) = libreoffice([tmp_path / "zero.xlsx"], "xls")
    assert batch(saved.read_bytes(), "--gos 1%").column("required_servers") == ["20", "0"]
