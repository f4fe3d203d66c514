import pytest

from trunking._quantities import catalogue, ranges


@pytest.mark.parametrize(
    ("name", "spellings", "value"),
    [
        ("load", ["12", "12erl", " 12 Erlangs ", "432ccs", "12000mErl", "1.2e1", "12,0", "+12"], 12),
        ("load", ["1200.5", "1,200.5", "1.200,5", "1 200,5", "1'200.5", "1\u00a0200.5"], 1200.5),
        ("load", ["0,125", ".125", "125mErl"], 0.125),
        ("gos", ["0.7%", "0,7 %", "0.007", "P.007", "p0.007", "7e-3", "%0,7"], 0.007),
        ("hold", ["180", "180s", "3min", "3:00", "0:03:00", "180000ms", "3m 0s", "12:03:00 AM"], 180),
        ("hold", ["90:00", "1:30:00", "1.5h", "1h30m"], 5400),
    ],
)
def test_spellings_of_one_value(name, spellings, value):
    assert [catalogue.read(name, text) for text in spellings] == [value] * len(spellings)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("load", "1,200", "could mean 1.200 or 1200"),
        *[
            ("load", text, "is not a load")
            for text in ("", "nan", "inf", "1_0", "12kg", "1.2.3", "1,20,0", "12%")
        ],
        ("load", "-1", "from 0 to 1e12"),
        ("load", "1e999", "from 0 to 1e12"),
        ("gos", "2", "write 2% or 0.02"),
        ("gos", "100%", "strictly between"),
        ("hold", "3:75", "is not a duration"),
    ],
)
def test_refusals(name, text, message):
    with pytest.raises(ValueError, match=message):
        catalogue.read(name, text)


@pytest.mark.parametrize(
    ("name", "text", "values"),
    [
        ("servers", "1-3,10-30:10,2", [1, 2, 3, 10, 20, 30]),
        ("load", "0.1-0.3:0.1", [0.1, 0.2, 0.3]),
        ("load", "36-108ccs:36", [1, 2, 3]),
        ("gos", "1-3%,1e-3,P.05", [0.01, 0.02, 0.03, 0.001, 0.05]),
    ],
)
def test_ranges(name, text, values):
    assert ranges.axis(name, text, catalogue.silent).values().tolist() == values
