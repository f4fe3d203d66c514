"""The options that only a plan has: the decisions that come after the size."""

import datetime as dt
from dataclasses import dataclass

from trunking._domain import NON_NEGATIVE, POSITIVE


@dataclass(frozen=True)
class Outlook:
    """Each field is also a keyword of ``jobs.plan``."""

    until: str | dt.date | None = None
    pool: bool = False
    channel_price: float | None = None
    minute_price: float | None = None

    def __post_init__(self) -> None:
        if (self.channel_price is None) != (self.minute_price is None):
            raise ValueError("--channel-price and --minute-price are weighed against each other. Give both")
        if self.channel_price is not None:
            POSITIVE.one("--channel-price", self.channel_price)
            NON_NEGATIVE.one("--minute-price", self.minute_price)
