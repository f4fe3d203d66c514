"""Made-up files that reproduce faults met on real exports, each with its right answer."""

import csv
from pathlib import Path

import pytest

FIELD = Path(__file__).parents[1] / "field"
with open(FIELD / "expected.csv", encoding="utf-8") as file:
    ROWS = list(csv.reader(file))[1:]


@pytest.mark.parametrize(
    ("line", "status", "column", "values", "says"), [row[1:] for row in ROWS], ids=[row[1] for row in ROWS]
)
def test_the_right_answer(run, monkeypatch, line, status, column, values, says):
    monkeypatch.chdir(FIELD)
    done = run(line)
    assert done.status == int(status), done.err
    assert says in done.err.lower()
    if column:
        found = [text if ":" in text else text and float(text) for text in done.column(column)]
        expected = [
            text if ":" in text else text and pytest.approx(float(text), rel=3e-6)
            for text in values.split("|")
        ]
        assert found == expected, done.err
