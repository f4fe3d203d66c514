"""A holding time from a total, and for a row that has no calls."""

from collections.abc import MutableMapping

import numpy as np

from trunking._domain import Floats
from trunking._reading.reading import Reading


def settle_hold(reading: Reading, numbers: MutableMapping[str, Floats]) -> None:
    """Make ``hold`` a mean, and take out the count that it was divided by."""
    handled = numbers.pop("handled", None)
    if "hold" not in numbers:
        return
    calls = next((numbers[name] for name in ("calls", "daily_calls") if name in numbers), handled)
    count = calls if handled is None else handled
    if reading.columns["hold"].is_total and count is not None:
        numbers["hold"] = np.divide(numbers["hold"], count, out=np.full(len(count), np.nan), where=count > 0)
    idle = calls if calls is not None else numbers.get("load")
    if idle is not None:
        # With no calls there is no mean, and any will do.
        numbers["hold"] = np.where((idle == 0) & ~(numbers["hold"] > 0), 1.0, numbers["hold"])
