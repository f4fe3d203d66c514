"""What the machinery needs to know about a kernel."""

from collections.abc import Callable
from typing import NamedTuple

from trunking._kernels.solve import State


class Lockstep(NamedTuple):
    """The parts of a kernel that is built on ``gamma.odds``, with which loops.py can vectorise it.

    A forward function gives ``read``, the rest of itself, taking (lost, served, m, a, ...). An inverse
    gives the ``read`` and the ``start`` of its search, as in solve.py.
    """

    read: Callable[..., object]
    start: Callable[..., tuple[float, State]] | None = None


class Recipe(NamedTuple):
    """``function`` takes two to four floats. ``whole`` says that it returns a count of servers."""

    function: Callable[..., float]
    lockstep: Lockstep | None
    whole: bool

    @property
    def arity(self) -> int:
        return self.function.__code__.co_argcount
