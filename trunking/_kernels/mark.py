"""The mark that every function of a kernel carries.

Plain Python raises where compiled code gives inf or NaN, so kernels guard every logarithm, exponential
and division.
"""

from collections.abc import Callable
from typing import TypeVar

Function = TypeVar("Function", bound=Callable[..., object])

# The marked functions that the compiler has yet to be told about.
unregistered: list[Callable[..., object]] = []


def jitable(function: Function) -> Function:
    """Let compiled code call this function. It stays plain Python for other callers."""
    unregistered.append(function)
    return function
