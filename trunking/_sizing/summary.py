"""What many sized rows come to."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl


@dataclass
class Summary:
    """What a batch came to. Short and over-provided are counted only where the servers are known."""

    rows: int = 0
    sized: int = 0
    errors: int = 0
    short: int = 0
    over_provided: int = 0
    servers_to_add: int = 0
    servers_required: int = 0
    not_sized: int = 0  # rows with no error, but too few figures to size


def add(summary: Summary, results: "pl.DataFrame") -> None:
    import polars as pl

    summary.rows += len(results)
    summary.errors += results["error"].count() if "error" in results.columns else 0
    if "required_servers" in results.columns:
        required = results["required_servers"]
        summary.sized += required.count()
        summary.not_sized += int((required.is_null() & results["error"].is_null()).sum())
        summary.servers_required += int(required.cast(pl.Decimal(38, 0)).sum())  # past 2^63, if need be
    if "spare_servers" in results.columns:
        spare = results["spare_servers"]
        summary.short += int((spare < 0).sum())
        summary.over_provided += int((spare >= 1).sum())
        summary.servers_to_add += int((-spare).clip(0).ceil().sum())
