"""Run a kernel's own source on whole columns with NumPy: no compile, and many times plain Python's speed.

Each statement is carried out once for all the elements that reach it, which are its ``lanes``. An ``if`` parts
them between its branches, and a ``while`` goes on with those that have not finished. So every element goes
through the same operations as in plain Python, and gives the same bits.
"""

import ast
import builtins
import functools
import math
import operator
from collections.abc import Callable, Sequence
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from trunking._kernels.machinery import sources
from trunking._kernels.machinery.arrays import Column, Loop
from trunking._kernels.mark import marks

Lanes = NDArray[np.intp]
Operation = Callable[..., object]
# A value is an array with an element for each lane, anything that all lanes share, or a tuple of values.
Value = object

_NO_LANES: Lanes = np.empty(0, np.intp)


def _by_element(function: Callable[..., float]) -> Operation:
    """NumPy's own exponentials and logarithms may differ from ``math``'s in the last place."""

    def apply(*arguments: ArrayLike) -> Column:
        columns = np.broadcast_arrays(*arguments)
        found = map(function, *(column.ravel().data for column in columns))
        return np.fromiter(found, np.float64, columns[0].size).reshape(columns[0].shape)

    return apply


def _best(beats: Callable[[Column, Column], NDArray[np.bool_]]) -> Operation:
    """Python's ``min`` or ``max``, which treat NaN otherwise than NumPy's."""

    def apply(best: Column, *others: Column) -> Column:
        for other in others:
            best = np.where(beats(other, best), other, best)
        return best

    return apply


_OPERATORS: dict[type[ast.AST], Operation] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: operator.mod,
    ast.BitAnd: operator.and_,
    ast.USub: operator.neg,
    ast.Not: np.logical_not,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_LIBRARY: dict[object, Operation] = {
    abs: np.abs,
    float: lambda x: x * 1.0,
    int: np.trunc,
    min: _best(operator.lt),
    max: _best(operator.gt),
    math.ceil: np.ceil,
    math.floor: np.floor,
    math.copysign: np.copysign,
    math.sqrt: np.sqrt,
    math.exp: _by_element(math.exp),
    math.expm1: _by_element(math.expm1),
    math.log: _by_element(math.log),
    math.pow: _by_element(math.pow),
}


def over_columns(function: Callable[..., float]) -> Loop:
    # Once it has freed a block this large, glibc keeps smaller ones for reuse. Otherwise it would hand each
    # temporary array back to the system, and page faults would take as long as the arithmetic.
    np.empty(2**24, np.uint8)

    def loop(out: Column, *columns: Column) -> None:
        with np.errstate(all="ignore"):
            out[:] = cast(ArrayLike, _call(function, columns, out.size))

    return loop


def _call(function: Operation, arguments: Sequence[Value], size: int) -> Value:
    if function in _LIBRARY:
        return _LIBRARY[function](*arguments)
    if marks[function] == "formula":
        return function(*arguments)
    definition = _definitions(function.__globals__["__file__"])[function.__name__]
    names = [argument.arg for argument in definition.args.args]
    frame = _Frame(function, dict(zip(names, arguments, strict=True)), size)
    frame.run(definition.body, np.arange(size))
    return frame.variables["return"]


@functools.cache
def _definitions(path: str) -> dict[str, ast.FunctionDef]:
    return {
        node.name: node for node in ast.parse(sources.read(path)).body if isinstance(node, ast.FunctionDef)
    }


def _parted(lanes: Lanes, holds: NDArray[np.bool_]) -> tuple[Lanes, Lanes]:
    count = np.count_nonzero(holds)
    if count == holds.size:
        return lanes, _NO_LANES
    if count == 0:
        return _NO_LANES, lanes
    return lanes.compress(holds), lanes.compress(~holds)


def _joined(parts: list[Lanes], lanes: Lanes) -> Lanes:
    """Those of ``lanes`` that are left. If that is all, they keep their order, on which a frame relies."""
    return lanes if sum(map(len, parts)) == lanes.size else np.concatenate(parts)


def _taken(value: Value, lanes: Lanes) -> Value:
    if isinstance(value, tuple):
        return tuple(_taken(part, lanes) for part in value)
    return value.take(lanes) if isinstance(value, np.ndarray) and value.ndim else value


def _merged(old: Value, new: Value, lanes: Lanes, size: int) -> Value:
    """A copy of ``old``, which is None if there was none, with ``new`` in the given lanes."""
    if isinstance(new, tuple):
        parts = old if isinstance(old, tuple) else [None] * len(new)
        return tuple(_merged(before, after, lanes, size) for before, after in zip(parts, new, strict=True))
    before, after = np.asarray(False if old is None else old), np.asarray(new)
    merged = np.full(size, before, np.result_type(before, after))
    merged[lanes] = after
    return merged


class _Frame:
    """One call of a function. Its variables have ``size`` elements, and its result is the variable "return"."""

    def __init__(self, function: Operation, variables: dict[str, Value], size: int) -> None:
        self.function, self.variables, self.size = function, variables, size

    def run(self, statements: list[ast.stmt], lanes: Lanes) -> Lanes:
        """Carry out the statements, and give the lanes that have not returned."""
        for statement in statements:
            if lanes.size:
                lanes = self._step(statement, lanes)
        return lanes

    def _step(self, statement: ast.stmt, lanes: Lanes) -> Lanes:
        match statement:
            case ast.Assign(targets, value):
                found = self._value(value, lanes)
                for target in targets:
                    self._assign(target, found, lanes)
            case ast.AugAssign(target, op, value):
                self._assign(target, self._value(ast.BinOp(target, op, value), lanes), lanes)
            case ast.Return(value) if value:
                self._assign(ast.Name("return"), self._value(value, lanes), lanes)
                return _NO_LANES
            case ast.If(test, body, orelse):
                yes, no = _parted(lanes, self._holds(test, lanes))
                return _joined([self.run(body, yes), self.run(orelse, no)], lanes)
            case ast.While(test, body, []):
                looping, finished = lanes, []
                while looping.size:
                    yes, no = _parted(looping, self._holds(test, looping))
                    finished.append(no)
                    looping = self.run(body, yes)
                return _joined(finished, lanes)
            case ast.Expr(ast.Constant()):  # a docstring
                pass
            case _:
                raise NotImplementedError(f"a kernel cannot say {ast.unparse(statement)}")
        return lanes

    def _assign(self, target: ast.expr, value: Value, lanes: Lanes) -> None:
        match target:
            case ast.Tuple(targets) if isinstance(value, tuple):
                for part_target, part in zip(targets, value, strict=True):
                    self._assign(part_target, part, lanes)
            case ast.Name(name) if lanes.size == self.size:
                self.variables[name] = value
            case ast.Name(name):
                self.variables[name] = _merged(self.variables.get(name), value, lanes, self.size)
            case _:
                raise NotImplementedError(f"a kernel cannot assign to {ast.unparse(target)}")

    def _holds(self, test: ast.expr, lanes: Lanes) -> NDArray[np.bool_]:
        return np.asarray(self._value(test, lanes), bool)

    def _value(self, node: ast.expr, lanes: Lanes) -> Value:
        match node:
            case ast.Name(name) if name in self.variables:
                value = self.variables[name]
                return value if lanes.size == self.size else _taken(value, lanes)
            case ast.BinOp(left, op, right):
                return _OPERATORS[type(op)](self._value(left, lanes), self._value(right, lanes))
            case ast.Constant(constant):
                return constant
            case ast.Name(name):
                return self.function.__globals__.get(name, getattr(builtins, name, None))
            case ast.Attribute(module, name):
                return getattr(self._value(module, lanes), name)
            case ast.Call(function, arguments, []):
                callee = cast(Operation, self._value(function, lanes))
                return _call(callee, self._values(arguments, lanes), lanes.size)
            case ast.Compare(left, ops, others):
                sides = self._values([left, *others], lanes)
                results = [_OPERATORS[type(op)](sides[i], sides[i + 1]) for i, op in enumerate(ops)]
                return functools.reduce(operator.and_, results)
            case ast.UnaryOp(op, operand):
                return _OPERATORS[type(op)](self._value(operand, lanes))
            case ast.Tuple(parts):
                return self._values(parts, lanes)
            case ast.Subscript(whole, ast.Constant(int(index))):
                return self._values([ast.Starred(whole)], lanes)[index]
            case ast.IfExp(test, body, orelse):
                return self._choice(test, body, orelse, lanes)
            case ast.BoolOp(op, [first, *others]):
                rest = ast.BoolOp(op, others) if len(others) > 1 else others[0]
                if isinstance(op, ast.And):
                    return self._choice(first, rest, ast.Constant(False), lanes)
                return self._choice(first, ast.Constant(True), rest, lanes)
        raise NotImplementedError(f"a kernel cannot say {ast.unparse(node)}")

    def _values(self, nodes: list[ast.expr], lanes: Lanes) -> tuple[Value, ...]:
        values: list[Value] = []
        for node in nodes:
            if isinstance(node, ast.Starred):
                values.extend(cast(tuple[Value, ...], self._value(node.value, lanes)))
            else:
                values.append(self._value(node, lanes))
        return tuple(values)

    def _choice(self, test: ast.expr, body: ast.expr, orelse: ast.expr, lanes: Lanes) -> Value:
        """Each side is worked out only for its own lanes, since the test may be its guard."""
        holds = self._holds(test, lanes)
        if holds.all():
            return self._value(body, lanes)
        if not holds.any():
            return self._value(orelse, lanes)
        yes, no = np.flatnonzero(holds), np.flatnonzero(~holds)
        partial = _merged(None, self._value(body, lanes[yes]), yes, lanes.size)
        return _merged(partial, self._value(orelse, lanes[no]), no, lanes.size)
