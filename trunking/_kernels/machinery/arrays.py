"""Apply a loop to arrays: broadcast without copying, in pieces, on as many threads as are asked for."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import ArrayLike, NDArray

from trunking._kernels.machinery.recipe import Recipe

Column = NDArray[np.float64]
# Fills its first argument from the others, which are one-dimensional and of the same length.
Loop = Callable[..., None]

# Elements that a thread takes and casts at a time: the working set is this many floats for each argument and thread.
PIECE = 16_384


def size_of(arguments: Sequence[ArrayLike]) -> int:
    return np.broadcast(*arguments).size


def one_by_one(recipe: Recipe) -> Loop:
    def loop(out: Column, *columns: Column) -> None:
        out[:] = list(map(recipe.function, *(column.tolist() for column in columns)))

    return loop


def apply(loop: Loop, arguments: Sequence[ArrayLike], *, whole: bool, workers: int) -> float | Column:
    output = ["writeonly", "allocate", "contig"]
    given = ["readonly", "aligned", "contig"]
    cells = np.nditer(  # type: ignore[call-overload]  # NumPy's stubs lack "contig"
        [None, *arguments],
        flags=["external_loop", "buffered", "ranged", "delay_bufalloc", "zerosize_ok"],
        op_flags=[output] + [given] * len(arguments),
        op_dtypes=[np.int64 if whole else np.float64] + [np.float64] * len(arguments),
        casting="same_kind",
        buffersize=PIECE,
    )
    result: Column = cells.operands[0]
    starts = iter(range(0, cells.itersize, PIECE))
    if workers == 1:
        _work(loop, cells, starts)
    else:
        # A pool for each call leaves no thread behind for a fork to lose. The loops release the GIL.
        with ThreadPoolExecutor(workers - 1) as pool:
            others = [pool.submit(_work, loop, cells.copy(), starts) for _ in range(workers - 1)]
            _work(loop, cells, starts)
            for other in others:
                other.result()
    return result if result.ndim else result.item()


def _work(loop: Loop, cells: np.nditer, starts: Iterator[int]) -> None:
    with cells:
        for start in starts:
            cells.iterrange = (start, min(start + PIECE, cells.itersize))  # type: ignore[misc]
            for columns in cells:
                loop(*columns)
