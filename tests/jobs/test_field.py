"""Made-up files that reproduce faults met on real exports, and made-up weeks of traffic, each with its right answer."""

import csv
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]
ROWS = []
for folder in ("field", "histories"):
    with open(TESTS / folder / "expected.csv", encoding="utf-8") as file:
        ROWS += [[folder, *row[1:]] for row in list(csv.reader(file))[1:]]


@pytest.mark.parametrize(
    ("folder", "line", "status", "column", "values", "says"), ROWS, ids=[row[1] for row in ROWS]
)
def test_the_right_answer(run, monkeypatch, folder, line, status, column, values, says):
    monkeypatch.chdir(TESTS / folder)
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
