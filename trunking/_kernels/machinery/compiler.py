"""Compile a kernel with Numba, through its disk cache."""

import contextlib
import gc
import types
from collections.abc import Callable, Iterator
from typing import Any, cast

import numba
import numpy as np
from numba.extending import register_jitable

from trunking._kernels.machinery import cache, formulas, lockstep, loops
from trunking._kernels.machinery.arrays import Column, Loop
from trunking._kernels.machinery.recipe import Recipe
from trunking._kernels.mark import marks

Announce = Callable[[], None]

# No fastmath: it would reorder operations, and results must match plain Python's.
# Nothing here is called from C, and the wrapper for that would be a second copy of each function to optimise.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_registered: set[Callable[..., object]] = set()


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


def for_columns(recipe: Recipe, announce: Announce) -> Loop:
    result = numba.int64 if recipe.whole else numba.float64
    column = numba.types.Array(numba.float64, 1, "C", readonly=True)
    signature = numba.void(numba.from_dtype(lockstep.ROWS), result[::1], column, column, column, column)
    compiled = _compile(loops.over_columns(recipe), recipe.function, signature, announce)

    def loop(out: Column, *columns: Column) -> None:
        rows = np.zeros(1, lockstep.ROWS)[0]
        unused = [columns[0]] * (4 - len(columns))
        compiled(rows, out, *columns, *unused)

    return loop


def for_whole_arrays(function: Callable[..., object], announce: Announce) -> Callable[..., object]:
    arrays = [numba.int64[::1]] * (function.__code__.co_argcount - 1)
    copy = types.FunctionType(function.__code__, function.__globals__)
    return _compile(copy, function, numba.void(*arrays, numba.int64), announce)


def for_arguments(
    function: Callable[..., int], arguments: tuple[object, ...], announce: Announce
) -> Callable[..., int]:
    """For arguments of the same types as these."""
    copy = types.FunctionType(function.__code__, function.__globals__)
    return _compile(copy, function, numba.int64(*map(numba.typeof, arguments)), announce)


def _register_marked() -> None:
    for function in marks.copy().keys() - _registered:
        if marks[function] == "formula":
            formulas.register(function)
        else:
            register_jitable(forceinline=marks[function] == "inlined", **_OPTIONS)(function)
        _registered.add(function)


@contextlib.contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """A compile makes a great many objects and keeps most, so a tenth of its time would go on sweeping them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_no_garbage_collection()
def _compile(
    entry: Callable[..., object],
    function: Callable[..., object],
    signature: object,
    announce: Announce,
    *,
    nogil: bool = True,
) -> Callable[..., Any]:
    if numba.config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    _register_marked()
    entry.__qualname__ = cache.name_for(entry, function)
    try:
        compiled = numba.njit(cache=True, nogil=nogil, **_OPTIONS)(entry)
        files = cache.Files(compiled.stats.cache_path, entry.__qualname__)
        if not files.are_sound():
            files.remove()
            announce()
        compiled.compile(signature)
        if compiled.stats.cache_misses:
            files.seal()
    except Exception:  # no writable cache folder, or a full disk
        announce()
        compiled = numba.njit(signature, nogil=nogil, **_OPTIONS)(entry)
    compiled.disable_compile()
    return cast(Callable[..., Any], compiled)
