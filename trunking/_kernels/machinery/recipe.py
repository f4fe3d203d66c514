"""What the machinery needs to know about a kernel.

A kernel that is built on gamma.py can also name its parts, with which it runs in lockstep.
"""

from collections.abc import Callable
from typing import NamedTuple

from trunking._kernels.solve import Reading, State


class FromOdds(NamedTuple):
    """A forward function that is ``read(lost, served, m, a, ...)`` of ``gamma.odds``."""

    read: Callable[..., float]


class FromScaledOdds(NamedTuple):
    """A forward function that is ``read(lost, served, a)`` of ``gamma.odds(*scaled(m, a, z))``."""

    scaled: Callable[[float, float, float], tuple[float, float, float]]
    read: Callable[[float, float, float], float]


class FromLower(NamedTuple):
    """A forward function that is ``read(tail, m, a)`` of ``gamma.lower``."""

    read: Callable[[float, float, float], float]


class Search(NamedTuple):
    """An inverse on ``gamma.odds``, as in solve.py. ``start`` gives its k and first state."""

    read: Callable[[float, float, float, float, float], Reading]
    start: Callable[..., tuple[float, State]]


Parts = FromOdds | FromScaledOdds | FromLower | Search


class Recipe(NamedTuple):
    """``function`` takes two to four floats. ``whole`` says that it returns a count of servers."""

    function: Callable[..., float]
    parts: Parts | None
    whole: bool

    @property
    def arity(self) -> int:
        return self.function.__code__.co_argcount
