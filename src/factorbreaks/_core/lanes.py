"""Sixteen single-precision numbers that a kernel treats as one value.

A compiler vectorises only innermost loops, whose state it keeps in memory. With `Lanes` a kernel
can run down the rows of sixteen columns and keep their state in registers. LLVM maps the type to
whatever vectors the processor has. It supports ``+``, ``-``, ``*``, ``abs`` and the functions here,
inside kernels only. Indices are not checked. numba's cache does not watch this file.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

from factorbreaks._core.arrays import Floats

LANES = 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INDICES = ir.VectorType(ir.IntType(32), LANES)


class Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_lanes = Lanes()
# Callers leave out an intrinsic's first argument, which numba's own annotations do not know.
_primitive: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic
register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def aligned_empty(size: int, dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """An array that starts on a cache line, since a load across two lines takes twice as long."""
    room = np.empty(size + LANES, dtype)
    first = -room.__array_interface__["data"][0] % 64 // room.itemsize
    return room[first : first + size]


def aligned_doubles(*shape: int) -> Floats:
    """`aligned_empty` in double precision, and of any shape."""
    return aligned_empty(math.prod(shape), np.float64).reshape(shape)


def whole_lanes(size: int) -> int:
    """The least multiple of `LANES` that holds `size` numbers."""
    return size + -size % LANES


def _operation(name: Callable[..., Any], arity: int, emit: Callable[..., Any]) -> None:
    def result(*operands: types.Type) -> Lanes | None:
        return _lanes if all(each == _lanes for each in operands) else None

    typer = (lambda a: result(a)) if arity == 1 else (lambda a, b: result(a, b))
    type_callable(name)(lambda context: typer)
    lower_builtin(name, *[Lanes] * arity)(lambda _, builder, __, values: emit(builder, *values))


def _call(builder: Any, name: str, *values: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(values))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, values)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


_operation(operator.add, 2, ir.IRBuilder.fadd)
_operation(operator.sub, 2, ir.IRBuilder.fsub)
_operation(operator.mul, 2, ir.IRBuilder.fmul)
_operation(abs, 1, lambda builder, a: _call(builder, "fabs", a))


def _address(context: Any, builder: Any, signature: Any, values: Any, kind: Any = _VECTOR) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), kind.as_pointer())


def _is_flat(array: Any, dtype: Any = types.float32) -> bool:
    return (array.dtype, array.ndim, array.layout) == (dtype, 1, "C")


def _repeated(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INDICES(None))


def _folded(builder: Any, vector: Any, combine: Callable[..., Any]) -> Any:
    for half in (8, 4, 2, 1):
        swapped = _INDICES([lane ^ half for lane in range(LANES)])
        vector = combine(builder, vector, builder.shuffle_vector(vector, vector, swapped))
    return builder.extract_element(vector, ir.IntType(32)(0))


@_primitive
def load(typing: Any, array: Any, index: Any) -> Any:
    """``array[index : index + 16]``."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return (_lanes(array, types.intp), emit) if _is_flat(array) else None


@_primitive
def spread(typing: Any, array: Any, index: Any) -> Any:
    """``array[index]`` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values, ir.FloatType())
        return _repeated(builder, builder.load(address))

    return (_lanes(array, types.intp), emit) if _is_flat(array) else None


@_primitive
def full(typing: Any, number: Any) -> Any:
    """`number` in every lane."""
    return _lanes(types.float32), lambda _, builder, __, values: _repeated(builder, *values)


@_primitive
def store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """``array[index : index + 16] = lanes``."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return (types.void(array, types.intp, _lanes), emit) if _is_flat(array) else None


@_primitive
def add_to(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """``array[index : index + 16] += lanes``, for an array in double precision."""
    doubles = ir.VectorType(ir.DoubleType(), LANES)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature, values, doubles)
        added = builder.fadd(builder.load(address, align=8), builder.fpext(values[2], doubles))
        builder.store(added, address, align=8)

    signature = types.void(array, types.intp, _lanes)
    return (signature, emit) if _is_flat(array, types.float64) else None


@_primitive
def multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, in one instruction where the processor has it."""
    signature = _lanes(_lanes, _lanes, _lanes)
    return signature, lambda _, builder, __, values: _call(builder, "fmuladd", *values)


@_primitive
def larger(typing: Any, a: Any, b: Any) -> Any:
    """The larger of the two in each lane."""
    return _lanes(_lanes, _lanes), lambda _, builder, __, values: _larger(builder, *values)


@_primitive
def smaller(typing: Any, a: Any, b: Any) -> Any:
    """The smaller of the two in each lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values), *values)

    return _lanes(_lanes, _lanes), emit


@_primitive
def at_least(typing: Any, a: Any, b: Any) -> Any:
    """1 in each lane where a ≥ b, and 0 in the others."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.uitofp(builder.fcmp_ordered(">=", *values), _VECTOR)

    return _lanes(_lanes, _lanes), emit


@_primitive
def lane_sum(typing: Any, lanes: Any) -> Any:
    signature = types.float32(_lanes)
    return signature, lambda _, builder, __, values: _folded(builder, values[0], ir.IRBuilder.fadd)


@_primitive
def lane_max(typing: Any, lanes: Any) -> Any:
    signature = types.float32(_lanes)
    return signature, lambda _, builder, __, values: _folded(builder, values[0], _larger)
