"""The options that only the busy hour has."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from trunking._domain import COUNT

METHODS = {
    "tcbh": "time-consistent busy hour, the hour of the day with the highest mean over the days",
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
    replay: int | None = None
    exclude: Sequence[str | dt.date] = ()

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ValueError(f'--method must be one of {", ".join(METHODS)}; got "{self.method}"')
        if self.trunk is not None and not self.trunk.strip(" ,"):
            raise ValueError('--trunk is empty. Give a pattern, like "PJSIP/carrier*"')
        if self.replay is not None:
            COUNT.one("--replay", self.replay)
