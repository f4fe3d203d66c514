"""The one policy for how a kernel runs, and on how many threads.

Loading Numba takes most of a second and a first compile longer, while a kernel runs in microseconds as
plain Python, and over a long array in a tenth of that through ``machinery/interpreter.py``. So each runs
uncompiled until it has been asked for enough work to repay the wait. All three forms do the same operations
in the same order and give the same bits.
"""

import contextlib
import functools
import math
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, TypeAlias, cast

from trunking._kernels.machinery import sources  # noqa: F401 (it must read the kernels as they are imported)
from trunking._kernels.machinery.recipe import Parts, Recipe
from trunking._kernels.mark import Function

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Numbers: TypeAlias = "float | NDArray[np.float64]"

# Forward evaluations in plain Python that a kernel may spend before it is compiled. The few kernels of one
# job get through theirs in about the time that Numba takes to load.
PLAIN_BUDGET = 60_000
# Terms of a Loop's sums that plain Python may add for each unit of the budget.
_TERMS_PER_UNIT = 100
# The interpreter takes about as long to start on an array as plain Python does over this many elements.
_INTERPRETER_START = 800
# Elements that it may take for each unit of the budget. A table of 100,000 by 12 then fits, and takes about
# as long as loading Numba would.
_INTERPRETED_PER_UNIT = 25
# From this cost a kernel nests one search in another. Its elements part ways, so the interpreter is only this
# many times as quick as plain Python.
_NESTED_COST, _NESTED_GAIN = 8, 3
# Forward evaluations that repay starting a thread.
_THREAD_WORK = 30_000

on_compile: Callable[[], None] | None = None
on_failure: Callable[[str], None] = functools.partial(warnings.warn, category=RuntimeWarning)
_threads: int | None = None
_loading = _has_failed = False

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


def never_compile() -> None:
    global PLAIN_BUDGET
    PLAIN_BUDGET = sys.maxsize


def expect(rows: int) -> None:
    """Say that this many rows are coming, a block at a time and through several kernels.

    If they will repay it, Numba starts loading while the caller does other things.
    """
    global _loading
    if rows > 2.5 * PLAIN_BUDGET and not _loading:
        _loading = True
        threading.Thread(target=_load).start()


@contextlib.contextmanager
def _trying_numba() -> Iterator[None]:
    """If Numba cannot be imported or cannot compile, say so once, and leave every kernel uncompiled."""
    global _has_failed
    with _compiling:
        try:
            yield
        except Exception as error:
            never_compile()
            if not _has_failed:
                _has_failed = True
                reason = str(error).strip().partition("\n")[0] or type(error).__name__
                on_failure(f"Numba cannot compile ({reason}). Large jobs are slower, with the same results.")


def _load() -> None:
    with _trying_numba():
        from trunking._kernels.machinery import compiler

        compiler.load()


def _announce() -> None:
    if on_compile:
        on_compile()


@functools.cache
def _compiled_whole(function: Function) -> Function:
    with _trying_numba():
        from trunking._kernels.machinery import compiler

        return cast(Function, compiler.for_whole_arrays(function, _announce))
    return function


def for_arrays(function: Function, size: int) -> Function:
    """A function of whole int64 arrays and an int, compiled if ``size`` elements make that worthwhile."""
    return _compiled_whole(function) if size > 5 * PLAIN_BUDGET else function


class Loop:
    """A function of ints and ``array.array``s, which plain Python indexes quickly and which need no NumPy."""

    def __init__(self, function: Callable[..., int]) -> None:
        self._function = function
        self._spent = 0
        self._compiled: Callable[..., int] | None = None

    def __call__(self, *arguments: object, terms: int) -> int:
        """``terms`` is the work, as products added to a sum."""
        self._spent += terms
        function = self._function
        if self._spent <= PLAIN_BUDGET * _TERMS_PER_UNIT:
            return function(*arguments)
        with _trying_numba():
            from trunking._kernels.machinery import compiler

            self._compiled = self._compiled or compiler.for_arguments(self._function, arguments, _announce)
            function = self._compiled
        return function(*arguments)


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

        size, workers = arrays.size_of(arguments), 1
        self._spent += self._uncompiled_work(size)
        if self._spent > PLAIN_BUDGET and (compiled := self._for_columns or self._compile_for_columns()):
            loop = compiled
            useful = min(size * self._cost // _THREAD_WORK, math.ceil(size / arrays.PIECE))
            if useful > 1:
                workers = min(useful, threads())
        elif size > _INTERPRETER_START:
            from trunking._kernels.machinery import interpreter

            loop = interpreter.over_columns(self._function)
        else:
            loop = arrays.one_by_one(self._recipe)
        return arrays.apply(loop, arguments, whole=self._recipe.whole, workers=workers)

    def _uncompiled_work(self, size: int) -> int:
        """What an array takes from the budget. Once Numba is loading anyway, there is less wait to avoid."""
        if size <= _INTERPRETER_START or _loading:
            return size * self._cost
        start = _INTERPRETER_START * self._cost
        if self._cost >= _NESTED_COST:
            return max(start, size * self._cost // _NESTED_GAIN)
        return start + size // _INTERPRETED_PER_UNIT

    def _compile_for_floats(self) -> Callable[..., float]:
        with _trying_numba():
            from trunking._kernels.machinery import compiler

            self._for_floats = self._for_floats or compiler.for_floats(self._recipe, _announce)
            return self._for_floats
        return self._function

    def _compile_for_columns(self) -> Callable[..., None] | None:
        with _trying_numba():
            from trunking._kernels.machinery import compiler

            self._for_columns = self._for_columns or compiler.for_columns(self._recipe, _announce)
        return self._for_columns
