"""The options that only the busy hour has."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from trunking._domain import COUNT

METHODS = {
    "tcbh": "time-consistent busy hour, the clock hour with the highest mean over the days",
    "adph": "average of daily peak hours, the mean of each day's highest hour",
    "peak": "peak hour, the single highest hour of any day",
}
INTERVALS = (60, 30, 20, 15, 10, 5, 1)


@dataclass(frozen=True)
class Choices:
    """Each field is also a keyword of ``jobs.busy_hour``."""

    by: Sequence[str] = ()
    method: str = "tcbh"
    trunk: str | None = None
    days: str | None = None
    first_day: str | dt.date | None = None
    last_day: str | dt.date | None = None
    timezone: str | None = None
    date_order: str | None = None
    interval: int | None = None
    replay: int | None = None

    def __post_init__(self) -> None:
        _check_among("--method", self.method, METHODS)
        _check_among("--date-order", self.date_order, ("dmy", "mdy", "ymd"))
        _check_among("--interval", self.interval, INTERVALS)
        if self.replay is not None:
            COUNT.one("--replay", self.replay)


def _check_among(option: str, value: object, allowed: Collection[object]) -> None:
    if value is not None and value not in allowed:
        raise ValueError(f'{option} must be one of {", ".join(map(str, allowed))}; got "{value}"')
