"""The calculators, recalculated by two spreadsheet engines, against the library."""

import math
import random
import re
from fractions import Fraction
from zipfile import ZipFile

import ironcalc
import openpyxl
import pytest
from lxml import etree
from openpyxl.formula.translate import Translator

from trunking import erlang_b, erlang_c
from trunking._jobs import calculator
from trunking._writing.workbooks.calculator_workbook import HEADING_ROW
from trunking._writing.workbooks.formulas import cases, language, recipes

FIRST = HEADING_ROW + 1
# Each is in Excel 2016 and in LibreOffice.
SHARED = {
    "AND",
    "COUNT",
    "EXP",
    "FIND",
    "GAMMALN",
    "IF",
    "IFERROR",
    "INT",
    "ISNUMBER",
    "LEFT",
    "LN",
    "MAX",
    "N",
    "NOT",
    "OR",
    "ROUND",
    "SQRT",
}
SHARED |= {"_xlfn.POISSON.DIST", "_xlfn.GAMMA.DIST"}


def close(value):
    return "unbounded" if value == math.inf else pytest.approx(value, rel=1e-8, abs=1e-250)


def questions(seed, count):
    """A load, a target and servers: the corners, round figures, deep overload, and a random spread."""
    rng = random.Random(seed)

    def spread(low, high):
        return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.6g}")

    yield from [(0, 0.01, 0), (0, 0.01, 5), (3, 0.01, 0), (55_000, 0.2, 44_000), (3000, 0.3, 1000)]
    yield from [
        (a, p, m) for a in (1e-13, 1e-3, 100_000) for p, m in [(1e-5, 1), (0.5, 200_000), (0.1, 99_000)]
    ]
    for _ in range(count):
        load = spread(0.01, 1e5)
        near = max(round(load + rng.uniform(-8, 6) * math.sqrt(load)), 1)
        servers = rng.choice([near, near, near + 0.4, round(spread(1, 2e5))])
        yield load, rng.choice([spread(1e-5, 0.5), rng.choice([0.01, 0.02, 0.05, 0.2, 0.5])]), servers


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calculators")
    calculator.save(folder / "plain.xlsx")
    calculator.save(folder / "functions.xlsx", functions=True)
    return folder


@pytest.fixture
def copied(files, tmp_path, libreoffice):
    """Copy a sheet's first row into a new workbook, once for each case, and have LibreOffice calculate it."""

    def calculate(title, made, rows):
        source = openpyxl.load_workbook(files / "plain.xlsx")[title][FIRST]
        formulas = [(c.column, Translator(c.value, c.coordinate)) for c in source if c.data_type == "f"]
        book = openpyxl.Workbook()
        for row, given in enumerate(rows, 1):
            book.active.append([None, *(given.get(column.name) for column in made.inputs)])
            for column, formula in formulas:
                book.active.cell(row, column, formula.translate_formula(row_delta=row - FIRST))
        book.save(tmp_path / "own.xlsx")
        (path,) = libreoffice([tmp_path / "own.xlsx"], "xlsx")
        names = [*(column.name for column in made.answers), "note"]
        found = list(openpyxl.load_workbook(path, data_only=True).active.values)
        assert not [
            cell for row in found for cell in row[1 + len(made.inputs) :] if str(cell).startswith("#")
        ]
        return [dict(zip(names, row[1 + len(made.inputs) :], strict=False)) for row in found]

    return calculate


def check_complaints(found, faults):
    for answers, (_, word) in zip(found, faults, strict=True):
        note = answers.pop("note")
        if word is None:
            assert {note, *answers.values()} <= {None, ""}
        else:
            assert note.startswith(f"Check {word}: ")
            assert set(answers.values()) == {f"Check {word}"}


def test_trunks_in_libreoffice(copied):
    sweep = [*questions(1, 250), (1, 0.2, 2), (1, 0.5, 1), (0.25, 0.2, 1), (2, 0.4, 2)]
    sound = {"load": 12, "gos": 0.01}
    faults = [
        ({}, None),
        ({"gos": 0.01}, None),
        ({"load": 12}, "target"),
        ({"calls": 9, "gos": 0.01}, "hold"),
    ]
    faults += [(sound | {"load": bad}, "load") for bad in (-1, "12 Erl", 100_001, "#DIV/0!")]
    faults += [(sound | {"gos": bad}, "target") for bad in (2, 0, -0.01, "x", 0.51)]
    faults += [(sound | {"servers": -1}, "servers"), (sound | {"calls": 5, "hold": 60}, "load")]
    faults += [
        ({"calls": 9, "hold": 0.125, "gos": 0.01}, "hold"),
        ({"calls": 1e9, "hold": 60, "gos": 0.01}, "load"),
    ]
    # Just past a tie the answer is the larger count, and at the most load it is still the same count.
    edges = [
        (erlang_b.max_load(m, 0.01) * factor, m + more)
        for m in (7, 900, 90_000)
        for factor, more in [(1 + 1e-14, 1), (1 - 1e-9, 0)]
    ]
    rows = [{"load": load, "gos": gos, "servers": servers} for load, gos, servers in sweep]
    rows += [{"load": load, "gos": 0.01} for load, _ in edges]
    rows += [{"calls": 240, "hold": 180, "gos": 0.01}, *(given for given, _ in faults)]
    found = iter(copied("Trunks", cases.trunks(), rows))
    for (load, gos, servers), answers in zip(sweep, found, strict=False):
        assert answers["needed"] == erlang_b.min_servers(load, gos), (load, gos)
        assert answers["achieved"] == close(erlang_b.blocking(answers["needed"], load))
        assert answers["current"] == close(erlang_b.blocking(servers, load))
        assert answers["most"] == close(most := erlang_b.max_load(servers, gos))
        assert answers["most"] <= most
    assert [next(found)["needed"] for _ in edges] == [servers for _, servers in edges]
    from_calls = next(found)
    assert (from_calls["offered"], from_calls["most"]) == (12, close(erlang_b.max_load(20, 0.01)))
    check_complaints(found, faults)


def test_agents_in_libreoffice(copied):
    rng = random.Random(2)
    rows = [
        {"load": load, "service_level": round(1 - gos, 12), "servers": servers, "shrinkage": 0.3}
        | {"hold": rng.choice([30, 180, 1000]), "wait": rng.choice([0, 20, 600])}
        for load, gos, servers in questions(2, 250)
    ]
    sound = {"calls": 100, "interval": 30, "hold": 180, "service_level": 0.8, "wait": 20}
    faults = [({}, None), (sound | {"calls": None}, None), (sound | {"service_level": 80}, "target")]
    faults += [
        (sound | {name: bad}, name) for name in ("calls", "hold", "wait", "shrinkage") for bad in (-1, "x")
    ]
    faults += [(sound | {"hold": None}, "hold"), (sound | {"interval": 0}, "interval")]
    capped = sound | {"calls": 210, "max_occupancy": 0.7}
    found = iter(copied("Agents", cases.agents(), [*rows, sound, capped, *(given for given, _ in faults)]))
    for row, answers in zip(rows, found, strict=False):
        load, times = row["load"], {"wait": row["wait"], "hold": row["hold"]}
        needed = erlang_c.min_servers(load, service_level=row["service_level"], **times)
        assert (answers["needed"], answers["staff"]) == (needed, math.ceil(needed / Fraction(7, 10))), row
        for size, servers in [("needed", needed), ("servers", row["servers"])]:
            level = erlang_c.service_level(servers, load, **times)
            assert answers[f"level_{size}"] == pytest.approx(level, abs=1e-9)
            assert answers[f"wait_{size}"] == close(erlang_c.mean_wait(servers, load, hold=row["hold"]))
    assert [next(found)["needed"], next(found)["needed"]] == [14, 30]
    check_complaints(found, faults)


def test_the_named_functions_in_ironcalc(files):
    expected = {}
    for load, gos, m in questions(3, 150):
        level = round(1 - gos, 12)
        expected |= {
            f"ERLANG_B({m},{load})": close(erlang_b.blocking(m, load)),
            f"ERLANG_B_SERVERS({load},{gos})": erlang_b.min_servers(load, gos),
            f"ERLANG_B_LOAD({m},{gos})": close(erlang_b.max_load(m, gos)),
            f"ERLANG_C({m},{load})": close(erlang_c.wait_probability(m, load)),
            f"ERLANG_C_SERVICE_LEVEL({m},{load},20,180)": close(
                erlang_c.service_level(m, load, wait=20, hold=180)
            ),
            f"ERLANG_C_WAIT({m},{load},180)": close(erlang_c.mean_wait(m, load, hold=180)),
            f"ERLANG_C_SERVERS({load},{level},20,180)": erlang_c.min_servers(
                load, service_level=level, wait=20, hold=180
            ),
        }
    expected |= {
        "ERLANG_B_SERVERS(Z1,1%)": "",
        "ERLANG_B_SERVERS(12,2)": "Check target: 0.001% to 50%, with its % sign",
        'ERLANG_B(20,"x")': "Check load: 0 to 100,000 Erl",
        "ERLANG_B(-1,12)": "Check servers: 0, or 1 to 200,000",
        "ERLANG_C_WAIT(14,10,0)": "Check hold: a time above 0",
        "ERLANG_B_SERVERS(C6:C7,1%)": "Give single cells, and fill down",
    }
    engine = ironcalc.load_from_xlsx(str(files / "functions.xlsx"), "en", "UTC")
    for row, call in enumerate(expected, 20):
        engine.set_user_input(0, row, 1, f"={call}")
    engine.evaluate()
    assert {call: engine.get_cell_value(0, row, 1) for row, call in enumerate(expected, 20)} == expected


@pytest.mark.parametrize("name", ["plain.xlsx", "functions.xlsx"])
def test_every_formula_stores_the_value_that_an_engine_gives(files, name):
    engine = ironcalc.load_from_xlsx(str(files / name), "en", "UTC")
    engine.evaluate()
    stored = openpyxl.load_workbook(files / name, data_only=True)
    for index, sheet in enumerate(openpyxl.load_workbook(files / name)):
        formulas = [cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
        assert formulas
        for cell in formulas:
            value = stored.worksheets[index][cell.coordinate].value
            found = engine.get_cell_value(index, cell.row, cell.column)
            assert found == ("" if value is None else pytest.approx(value, rel=1e-9, abs=1e-12))


def nesting(formula):
    depth = deepest = 0
    for sign in re.findall(r"[()]", formula):
        depth += 1 if sign == "(" else -1
        deepest = max(deepest, depth)
    assert depth == 0
    return deepest


def test_the_xml_keeps_to_what_excel_requires(files):
    with ZipFile(files / "plain.xlsx") as archive:
        for number, inputs in [(1, cases.trunks().inputs), (2, cases.agents().inputs)]:
            sheet = etree.fromstring(archive.read(f"xl/worksheets/sheet{number}.xml"))
            assert len(sheet.findall(".//{*}dataValidation")) == len(inputs)
            for formula in sheet.iterfind(".//{*}f"):
                assert (len(formula.text) <= 8192, nesting(formula.text) <= 64) == (True, True)
                assert set(re.findall(r"([\w.]+)\(", formula.text)) <= SHARED
                assert formula.getnext().tag.endswith("}v")
    for name in openpyxl.load_workbook(files / "functions.xlsx").defined_names.values():
        text = re.sub(r'"[^"]*"', "", name.attr_text)
        assert text.startswith("_xlfn.LAMBDA(_xlpm.")
        assert (len(name.attr_text) <= 8192, nesting(text) <= 64, 0 < len(name.comment) <= 255) == (True,) * 3
        for word in set(re.findall(r"(?<![\w.])[A-Za-z_][\w.]*", text)) - SHARED:
            assert word in ("TRUE", "FALSE", "_xlfn.LAMBDA", "_xlfn.LET") or word.startswith("_xlpm.")
            assert not re.fullmatch(r"_xlpm\.([a-z]{1,3}\d+|r|c|.*\..*)", word)  # a cell's address, or a dot


def test_the_library_meets_every_round_tie_that_the_formula_accepts():
    work = recipes.Working(prefix="step_")
    result, ties = recipes.b_servers(work, "load", "gos"), 0
    for quarters in range(1, 41):
        load, exact = Fraction(quarters, 4), Fraction(1)
        for servers in range(1, 30):
            exact = load * exact / (servers + load * exact)
            if (exact * 10_000).denominator == 1 and exact <= 0.5:
                ties += 1
                given = {"load": float(load), "gos": float(exact)}
                assert language.value(result, work.values(given)) == servers == erlang_b.min_servers(**given)
    assert ties > 4


def test_the_command(run):
    assert run("calculator -o e.xlsx").status == 0
    assert openpyxl.load_workbook("e.xlsx").sheetnames == ["Trunks", "Agents"]
    run("calculator --functions -o e.xlsx")
    assert "ERLANG_C_SERVERS" in openpyxl.load_workbook("e.xlsx").defined_names
    run("calculator -o e.csv").refused(".xlsx")
