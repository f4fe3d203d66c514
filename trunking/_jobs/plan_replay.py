"""A model takes calls to arrive at random. Those that were recorded, played against the order, can show otherwise."""

from collections.abc import Iterator

import polars as pl

from trunking._measuring import concurrency
from trunking._measuring.measurement import Measurement
from trunking._quantities import units
from trunking._reading.questions import Question, doubt
from trunking._rows.errors import SHOWN
from trunking._rows.records import Records
from trunking._sizing.sizer import Sizer
from trunking._writing.advice import Advice

_FEWEST_LOST = 5  # fewer may be chance


def of(records: Records, measured: Measurement, rows: pl.DataFrame, sizer: Sizer) -> pl.DataFrame:
    """For each row whose order fails so, the calls "lost" and the servers that would have been "enough"."""
    found: list[tuple[int | None, int | None]] = [(None, None)] * len(rows)
    exceeded = rows.with_columns(row=pl.int_range(pl.len()), group=measured.groups).filter(
        pl.col("peak_calls") > pl.col("required_servers"), pl.col("calls") >= _FEWEST_LOST
    )
    target = sizer.options.get("gos")
    if len(exceeded) and isinstance(target, float) and "half_rate" not in sizer.options:
        replay = concurrency.Replay(records, measured.period)
        for row, group, servers, calls, peak in exceeded[
            "row", "group", "required_servers", "calls", "peak_calls"
        ].rows():
            lost = replay.lost(group, servers)
            if lost >= _FEWEST_LOST and lost > 2 * target * calls:
                found[row] = lost, replay.least(group, range(servers, peak + 1), target * calls)
    return pl.DataFrame(found, {"lost": pl.Int64, "enough": pl.Int64}, orient="row")


def doubts(said: Advice) -> Iterator[Question]:
    failed = said.rows.filter(pl.col("lost").is_not_null()) if "lost" in said.rows.columns else pl.DataFrame()
    for row in failed.head(SHOWN).iter_rows(named=True):
        whose = f" of {units.quoted(row['name'])}" if row["name"] else ""
        yield doubt(
            f"the calls{whose} come in bunches, which {said.model.title} does not allow for. Played one by one, "
            f"{row['lost']:,} of the {row['calls']:,} would have found all {row['required_servers']} busy. "
            f"It takes {row['enough']} to meet the target on those very calls."
        )
