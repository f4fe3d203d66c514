"""A float or an array of them, for code that serves both without importing NumPy for a float."""

from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Amount: TypeAlias = float | NDArray[np.float64]
    Mask: TypeAlias = NDArray[np.bool_]
    Truth: TypeAlias = bool | Mask
else:
    Amount, Mask, Truth = float, bool, bool


def widened(x: Amount) -> Amount:
    """An array of any numeric type as float64, so that arithmetic on it keeps every digit."""
    return x if isinstance(x, float) else x.astype(float, copy=False)


def smaller(x: Amount, y: Amount) -> Amount:
    if isinstance(x, int | float) and isinstance(y, int | float):
        return min(x, y)
    import numpy as np

    return np.minimum(x, y)


def larger(x: Amount, y: Amount) -> Amount:
    if isinstance(x, int | float) and isinstance(y, int | float):
        return max(x, y)
    import numpy as np

    return np.maximum(x, y)


def where(condition: Truth, if_true: Amount, if_false: Amount) -> Amount:
    if isinstance(condition, bool):
        return if_true if condition else if_false
    import numpy as np

    return np.where(condition, if_true, if_false)


def rounded_up(x: Amount, noise: Amount = 0.0) -> Amount:
    """The next whole number, unless x is above one by no more than the relative ``noise``."""
    lowered = x - x * noise
    floor = lowered // 1
    return where(lowered > floor, floor + 1, floor)
