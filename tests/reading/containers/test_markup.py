"""Web pages and SpreadsheetML, both of which come named .xls."""

import pytest

SPACE = "urn:schemas-microsoft-com:office:spreadsheet"


def table(*rows):
    return "<table>" + "".join("<tr>" + "".join(f"<td>{cell}" for cell in row) for row in rows) + "</table>"


def test_spans_keep_cells_under_their_headings(read):
    found = read(
        "<html><style>td {}</style><table><tr><td colspan=3>March report<tr><th>Region<th>Route<th><b>load</b>"
        "<tr><td rowspan=2>North<td>R&amp;D<br>lab<script>x</script><td>&nbsp;12 <tr><td>B<td>13"
        "<tr><td colspan=2>South<td>14</table>"
    )
    assert found.headings == ["Region", "Route", "load"]
    assert found.rows == [["North", "R&D lab", "12"], ["North", "B", "13"], ["South", None, "14"]]


@pytest.mark.parametrize(
    "page",
    [
        table(["Report"], ["Period", "March"]) + table(["route", "load"], ["A", 1], ["B", 2]),
        table(["menu", table(["route", "load"], ["A", 1], ["B", 2])]),
        table(["route", "load"], ["A", 1]) + table(["Page 2"], ["of 2"]) + table(["route", "load"], ["B", 2]),
        table(["route", "load"]) + table(["A", 1], ["B", 2]),
    ],
    ids=["after another", "inside another", "a table a page", "headings apart"],
)
def test_the_table_is_found_among_others(read, page):
    assert read(page).rows == [["A", "1"], ["B", "2"]]


def test_another_table_is_named_and_can_be_chosen(read):
    page = table(["route", "load"], ["A", 1]) + table(["cell", "load"], ["B", 2])
    assert 'Not read: sheet "2"' in read(page).notes
    assert read(page, sheet="2").rows == [["B", "2"]]


def test_tags_that_are_never_closed_lose_no_row(read):
    assert len(read(table(["load"], *[["<font><div>1"]] * 3000)).rows) == 3000


@pytest.mark.parametrize(
    ("declared", "actual", "name"),
    [
        ("koi8-r", "koi8-r", "Москва"),
        ("shift_jis", "shift_jis", "東京"),
        ("iso-8859-1", "utf-8", "Köln"),
        ("utf-8", "utf-16", "Köln"),
    ],
)
def test_the_declared_charset(read, declared, actual, name):
    page = f'<meta http-equiv="Content-Type" content="text/html; charset={declared}">' + table(
        ["route", "load"], [name, 1]
    )
    assert read(page.encode(actual)).rows == [[name, "1"]]


def spreadsheet_ml(rows, before=""):
    styles = '<Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style><Style ss:ID="q" ss:Parent="p"/>'
    return (
        f'\n<?xml version="1.0" encoding="windows-1252"?>{before}<Workbook xmlns="{SPACE}" xmlns:ss="{SPACE}">'
        f'<Styles>{styles}</Styles><Worksheet ss:Name="S"><Table>{rows}</Table></Worksheet></Workbook>'
    ).encode("cp1252")


def cell(kind, value, settings=""):
    return f'<Cell {settings}><Data ss:Type="{kind}">{value}</Data></Cell>'


def test_spreadsheet_ml(read):
    rows = [
        "".join(cell("String", name) for name in ("route", "load", "gos", "duration")),
        cell("String", "Köln")
        + cell("Number", "1.2340", 'ss:MergeDown="1"')
        + cell("Number", 0.01, 'ss:StyleID="q"')
        + cell("DateTime", "1899-12-31T00:03:00.000"),
        '<Cell ss:Index="3" ss:Formula="=1/100"/>' + cell("DateTime", "1900-01-01T00:00:00.000"),
        cell("Error", "#N/A", 'ss:MergeAcross="2"') + cell("DateTime", "2026-03-01T09:30:00.000"),
    ]
    found = read(spreadsheet_ml('<Row ss:Index="3">' + "</Row><Row>".join(rows) + "</Row>"))
    assert found.rows == [
        ["Köln", "1.234", "1%", "00:03:00"],
        [None, "1.234", "=formula not calculated", "24:00:00"],
        ["#N/A", None, None, "2026-03-01 09:30:00"],
    ]
    assert found.lines == [4, 5, 6]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<html><body>Please log in</body></html>", "no table"),
        (table(["load"], [12], [55])[:-9], "truncated"),
        ("<table><tr><td>" * 40 + "</table>", "nested 32"),
        ('<?xml version="1.0"?><calls/>', "not a spreadsheet"),
        (spreadsheet_ml(f"<Row>{cell('String', 'load')}</Row>")[:-20], "truncated"),
        (
            spreadsheet_ml(f"<Row>{cell('String', '&e;')}</Row>", '<!DOCTYPE w [<!ENTITY e "load">]>'),
            "entities",
        ),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_unusable_markup_gets_a_plain_message(batch, content, message):
    batch(content, "--gos 1%").refused(message)
