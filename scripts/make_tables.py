"""Regenerate the ready-made tables and calculators in tables/. Run ``python -m scripts.make_tables``."""

from pathlib import Path

from trunking import jobs
from trunking._jobs import calculator

FOLDER = Path(__file__).parents[1] / "tables"


def write(folder: Path) -> None:
    for model in ("erlang-b", "erlang-c"):
        table = jobs.table(model=model, servers="1-1000")
        for ending in ("xlsx", "csv"):
            table.save(folder / f"{model}.{ending}")
    calculator.save(folder / "erlang-calculator.xlsx")
    calculator.save(folder / "erlang-functions.xlsx", functions=True)


if __name__ == "__main__":
    write(FOLDER)
