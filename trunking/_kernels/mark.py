"""The marks that let compiled code call a function. It stays plain Python for other callers.

Plain Python raises where compiled code gives inf or NaN, so kernels guard every logarithm, exponential
and division.
"""

from collections.abc import Callable
from typing import Literal, TypeVar

Function = TypeVar("Function", bound=Callable[..., object])

marks: dict[Callable[..., object], Literal["jitable", "inlined", "formula"]] = {}


def jitable(function: Function) -> Function:
    """The usual mark. The function keeps to floats, tuples, ``if``, ``while``, ``math`` and marked functions."""
    marks[function] = "jitable"
    return function


def inlined(function: Function) -> Function:
    """``jitable``, and always copied into its caller, so that a loop over it can vectorise."""
    marks[function] = "inlined"
    return function


def formula(function: Function) -> Function:
    """``inlined``, for a function that compiles far sooner because it is arithmetic on floats and no more.

    It may use + - * /, 2.0 to a whole power and other formulas, but no comparison or library function.
    """
    marks[function] = "formula"
    return function
