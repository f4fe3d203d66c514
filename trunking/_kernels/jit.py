"""The one policy for when a kernel is compiled, and on how many threads it runs.

Loading Numba takes most of a second and a first compile longer, while a kernel runs in microseconds as
plain Python. So each runs uncompiled until it has been asked for enough work to repay the wait. Both
forms do the same operations in the same order and give the same bits.
"""

import functools
import math
import os
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias, cast

from trunking._kernels.machinery import cache  # noqa: F401 (it must see the source as it was imported)
from trunking._kernels.machinery.recipe import Parts, Recipe
from trunking._kernels.mark import Function

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Numbers: TypeAlias = "float | NDArray[np.float64]"

# Forward evaluations that plain Python gets through in about the time that Numba takes to load.
PLAIN_BUDGET = 60_000
# Forward evaluations that repay starting a thread.
_THREAD_WORK = 30_000

on_compile: Callable[[], None] | None = None
_threads: int | None = None
_loading = False

# A child forked in the middle of a compile would inherit Numba's locks held, so a fork waits.
_compiling = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_compiling.acquire, after_in_parent=_compiling.release, after_in_child=_compiling.release
    )


def set_threads(count: int | None) -> None:
    """Set how many threads work on a large array. Results do not depend on it.

    ``None`` restores the default: the ``TRUNKING_THREADS`` environment variable, else every usable core.
    """
    global _threads
    if count is not None and (not hasattr(count, "__index__") or count < 1):
        raise ValueError(f"count must be a whole number of at least 1, or None; got {count!r}")
    _threads = count


def threads() -> int:
    if _threads is not None:
        return _threads
    if setting := os.environ.get("TRUNKING_THREADS", "").strip():
        if not setting.isdecimal() or int(setting) < 1:
            raise ValueError(f"TRUNKING_THREADS must be a whole number of at least 1; got {setting!r}")
        return int(setting)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def expect(evaluations: int) -> None:
    """Say that this much work is coming, so that Numba can start loading while the caller does other things."""
    global _loading
    if evaluations > PLAIN_BUDGET and not _loading:
        _loading = True
        threading.Thread(target=_load).start()


def _load() -> None:
    with _compiling:
        from trunking._kernels.machinery import compiler

        compiler.load()


def _announce() -> None:
    if on_compile:
        on_compile()


@functools.cache
def _compiled_whole(function: Function) -> Function:
    with _compiling:
        from trunking._kernels.machinery import compiler

        return cast(Function, compiler.for_whole_arrays(function, _announce))


def for_arrays(function: Function, size: int) -> Function:
    """A function of whole int64 arrays and an int, compiled if ``size`` elements make that worthwhile."""
    return _compiled_whole(function) if size > 5 * PLAIN_BUDGET else function


class Kernel:
    """A jitable function of two to four floats, applied to floats or to arrays that broadcast.

    ``cost`` is its work in forward evaluations. ``whole`` says that it returns a count of servers, which
    comes as an int or an array of int64.
    """

    def __init__(
        self,
        function: Callable[..., float],
        parts: Parts | None = None,
        *,
        cost: int = 1,
        whole: bool = False,
    ) -> None:
        self._function = function
        self._recipe = Recipe(function, parts, whole)
        self._cost = cost
        self._spent = 0
        self._for_floats: Callable[..., float] | None = None
        self._for_columns: Callable[..., None] | None = None

    def __call__(self, *arguments: Numbers) -> Numbers:
        for argument in arguments:
            if type(argument) is not float:
                return self._on_arrays(arguments)
        self._spent += self._cost
        if self._spent <= PLAIN_BUDGET:
            return self._function(*arguments)
        compiled = self._for_floats or self._compile_for_floats()
        return compiled(*arguments)

    def _on_arrays(self, arguments: tuple[Numbers, ...]) -> Numbers:
        from trunking._kernels.machinery import arrays

        size = arrays.size_of(arguments)
        work = size * self._cost
        self._spent += work
        if self._spent <= PLAIN_BUDGET:
            loop, workers = arrays.one_by_one(self._recipe), 1
        else:
            loop = self._for_columns or self._compile_for_columns()
            useful = min(work // _THREAD_WORK, math.ceil(size / arrays.PIECE))
            workers = min(useful, threads()) if useful > 1 else 1
        return arrays.apply(loop, arguments, whole=self._recipe.whole, workers=workers)

    def _compile_for_floats(self) -> Callable[..., float]:
        with _compiling:
            from trunking._kernels.machinery import compiler

            self._for_floats = self._for_floats or compiler.for_floats(self._recipe, _announce)
            return self._for_floats

    def _compile_for_columns(self) -> Callable[..., None]:
        with _compiling:
            from trunking._kernels.machinery import compiler

            self._for_columns = self._for_columns or compiler.for_columns(self._recipe, _announce)
            return self._for_columns
