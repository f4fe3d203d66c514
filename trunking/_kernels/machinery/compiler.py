"""Compile a kernel with Numba, through its disk cache."""

import types
from collections.abc import Callable
from typing import Any, cast

import numba
from numba.extending import register_jitable

from trunking._kernels import mark
from trunking._kernels.machinery import cache, loops
from trunking._kernels.machinery.arrays import Column
from trunking._kernels.machinery.recipe import Recipe

Announce = Callable[[], None]


def load() -> None:
    """The slow part of Numba's start-up, which it leaves until the first function is asked for."""

    def nothing() -> None:
        pass

    _compile(nothing, nothing, numba.void(), announce=lambda: None)


def for_floats(recipe: Recipe, announce: Announce) -> Callable[..., float]:
    result = numba.int64 if recipe.whole else numba.float64
    given = [numba.float64] * recipe.arity
    omitted = [numba.types.Omitted(0.0)] * (4 - recipe.arity)
    return _compile(loops.once(recipe), recipe.function, result(*given, *omitted), announce, nogil=False)


def for_columns(recipe: Recipe, announce: Announce) -> Callable[..., None]:
    """A loop ``(out, *arguments)`` over one-dimensional arrays."""
    result = numba.int64 if recipe.whole else numba.float64
    column = numba.types.Array(numba.float64, 1, "C", readonly=True)
    signature = numba.void(result[::1], column, column, column, column)
    compiled = _compile(loops.over_columns(recipe), recipe.function, signature, announce)

    def loop(out: Column, *columns: Column) -> None:
        unused = [columns[0]] * (4 - len(columns))
        compiled(out, *columns, *unused)

    return loop


def for_whole_arrays(function: Callable[..., object], announce: Announce) -> Callable[..., object]:
    arrays = [numba.int64[::1]] * (function.__code__.co_argcount - 1)
    copy = types.FunctionType(function.__code__, function.__globals__)
    return _compile(copy, function, numba.void(*arrays, numba.int64), announce)


def _compile(
    entry: Callable[..., object],
    function: Callable[..., object],
    signature: object,
    announce: Announce,
    *,
    nogil: bool = True,
) -> Callable[..., Any]:
    # No fastmath: it would reorder operations, and results must match plain Python's.
    while mark.unregistered:
        register_jitable(error_model="numpy", forceinline=True)(mark.unregistered.pop())
    entry.__qualname__ = cache.name_for(entry, function)
    options = {"nogil": nogil, "error_model": "numpy"}
    try:
        compiled = numba.njit(cache=True, **options)(entry)
        files = cache.Files(compiled.stats.cache_path, entry.__qualname__)
        if not files.are_sound():
            files.remove()
            announce()
        compiled.compile(signature)
        if compiled.stats.cache_misses:
            files.seal()
    except Exception:  # no writable cache folder, or a full disk
        announce()
        compiled = numba.njit(signature, **options)(entry)
    compiled.disable_compile()
    return cast(Callable[..., Any], compiled)
