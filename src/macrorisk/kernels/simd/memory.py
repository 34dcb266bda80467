"""Loads and stores of lanes. Memory is C-contiguous float64, and no index is checked.

Most take an array or pointer and an offset in elements. The ``tile`` functions take an array and a tuple of
indices, and see the lanes as ``TILE`` rows of ``TILE`` numbers. That suits several small matrices side by
side, in an array of shape (..., rows, TILE) whose rows are padded to a multiple of ``TILE``:

    store_tile(c, (i,), load_tile(a, (i,)) + 2.0 * load_tile(b, (i,)))   # c[i:i+4] = a[i:i+4] + 2*b[i:i+4]
"""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from macrorisk.kernels.calling import data_pointer
from macrorisk.kernels.simd.instructions import INT32, LANES, VectorMath
from macrorisk.kernels.simd.lanes import LANES_TYPE, operand, operands

TILE = math.isqrt(LANES)


def _address(context: Any, builder: Any, signature: Any, values: Any, count: int = LANES) -> Any:
    pointer = data_pointer(context, builder, signature.args[0], values[0])
    return VectorMath(builder).address(pointer, values[1], count)


@intrinsic
def load(typing: Any, memory: Any, offset: Any) -> Any:
    """memory[offset : offset + LANES]."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return LANES_TYPE(memory, types.int64), generate


@intrinsic
def store(typing: Any, memory: Any, offset: Any, value: Any) -> Any:
    """memory[offset : offset + LANES] = value."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = VectorMath(builder).of(operand(context, builder, signature.args[2], values[2]))
        builder.store(vector, _address(context, builder, signature, values), align=8)
        return context.get_dummy_value()

    return types.void(memory, types.int64, value), generate


@intrinsic
def store_first(typing: Any, memory: Any, offset: Any, value: Any, count: Any) -> Any:
    """:func:`store` for the first ``count`` lanes only."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lane = ir.Constant(ir.VectorType(values[3].type, LANES), list(range(LANES)))
        mask = builder.icmp_signed("<", lane, VectorMath(builder).splat(values[3]))
        arguments = [values[2], _address(context, builder, signature, values), INT32(8), mask]
        prototype = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        name = f"llvm.masked.store.v{LANES}f64.p0"
        builder.call(cgutils.get_or_insert_function(builder.module, prototype, name), arguments)
        return context.get_dummy_value()

    return types.void(memory, types.int64, LANES_TYPE, types.int64), generate


@intrinsic(prefer_literal=True)
def load_rows(typing: Any, memory: Any, offset: Any, width: Any) -> Any:
    """The columns of the row-major (LANES, width) block at ``offset``. ``width`` is a literal."""
    count = width.literal_value

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        block = builder.load(_address(context, builder, signature, values, LANES * count), align=8)
        return context.make_tuple(
            builder, signature.return_type, VectorMath(builder).columns(block, count, count)
        )

    return types.UniTuple(LANES_TYPE, count)(memory, types.int64, width), generate


@intrinsic
def store_rows(typing: Any, memory: Any, offset: Any, columns: Any) -> Any:
    """Write a tuple of columns as the row-major (LANES, len(columns)) block at ``offset``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        block = VectorMath(builder).rows(operands(context, builder, signature.args[2], values[2]))
        builder.store(block, _address(context, builder, signature, values, block.type.count), align=8)
        return context.get_dummy_value()

    return types.void(memory, types.int64, columns), generate


def _tile_address(context: Any, builder: Any, signature: Any, values: Any, count: int) -> Any:
    """A pointer to ``count`` doubles from ``array[index]`` on. An axis left out has the length ``TILE``."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, values[0])
    given = zip(cgutils.unpack_tuple(builder, values[1]), index_type, strict=True)
    index = [context.cast(builder, value, kind, types.intp) for value, kind in given]
    offset = index[0]
    for position, size in zip(index[1:], cgutils.unpack_tuple(builder, array.shape)[1:], strict=False):
        offset = builder.add(builder.mul(offset, size), position)
    if array_type.ndim > len(index):
        offset = builder.mul(offset, offset.type(TILE))
    return VectorMath(builder).address(array.data, offset, count)


def _fits(array: Any, dimensions: int) -> bool:
    return (array.dtype, array.layout, array.ndim) == (types.float64, "C", dimensions)


def _tile_reader(array: Any, index: Any, dimensions: int, sources: list[int]) -> Any:
    """The load whose lane k is the number ``sources[k]`` places after ``array[index]``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _tile_address(context, builder, signature, values, max(sources) + 1)
        return VectorMath(builder).shuffle(builder.load(address, align=8), sources)

    return (LANES_TYPE(array, index), generate) if _fits(array, dimensions) else None


@intrinsic
def load_tile(typing: Any, array: Any, index: Any) -> Any:
    """array[..., i : i + TILE, :], where ``index`` is the tuple (..., i)."""
    return _tile_reader(array, index, len(index) + 1, list(range(LANES)))


@intrinsic
def tile_of_row(typing: Any, array: Any, index: Any) -> Any:
    """array[..., i, :] in every row of a tile."""
    return _tile_reader(array, index, len(index) + 1, [lane % TILE for lane in range(LANES)])


@intrinsic
def tile_of_column(typing: Any, array: Any, index: Any) -> Any:
    """array[..., i : i + TILE], of an array without the last axis, in every column of a tile."""
    return _tile_reader(array, index, len(index), [lane // TILE for lane in range(LANES)])


@intrinsic
def store_tile(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """array[..., i : i + TILE, :] = value."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _tile_address(context, builder, signature, values, LANES), align=8)
        return context.get_dummy_value()

    return (types.void(array, index, LANES_TYPE), generate) if _fits(array, len(index) + 1) else None
