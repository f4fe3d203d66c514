import csv
import io
from pathlib import Path

import pytest


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(rows, name="in.csv", **dialect):
        text = io.StringIO()
        csv.writer(text, **dialect).writerows(rows)
        Path(name).write_text(text.getvalue(), newline="")
        return name

    return save
