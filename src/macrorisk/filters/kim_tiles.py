"""A tile of 4 rows by 4 lanes as one value in numba code, so that four regimes share each instruction.

The Kim filter's matrices are too small for `kernels.lanes` to fill, and in loops of ten steps the counting
costs more than the arithmetic. With these helpers an array of shape (..., rows, WIDTH) is read and written
WIDTH rows at a time, and `+ - *` work element by element:

    store(total, (i,), load(a, (i,)) + spread(2.0) * load(b, (i,)))   # total[i:i+4] = a[i:i+4] + 2*b[i:i+4]

Arrays must be C-contiguous float64. Indices are not checked, so pad the rows to a multiple of WIDTH.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 4
_CELLS = range(WIDTH * WIDTH)


class _Tile(types.Type):
    def __init__(self) -> None:
        super().__init__(name="tile")


_TILE = _Tile()
register_model(_Tile)(lambda manager, kind: models.PrimitiveModel(manager, kind, _doubles(len(_CELLS))))


def _doubles(count: int) -> Any:
    return ir.VectorType(ir.DoubleType(), count)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> Any:
    """Pointer to `count` doubles from `array[index]` on; an axis that the index leaves out is the lanes."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    given = zip(cgutils.unpack_tuple(builder, arguments[1]), index_type, strict=True)
    index = [context.cast(builder, value, kind, types.intp) for value, kind in given]
    offset = index[0]
    for position, size in zip(index[1:], cgutils.unpack_tuple(builder, array.shape)[1:], strict=False):
        offset = builder.add(builder.mul(offset, size), position)
    if array_type.ndim > len(index):
        offset = builder.mul(offset, offset.type(WIDTH))
    return builder.bitcast(builder.gep(array.data, [offset]), _doubles(count).as_pointer())


def _rearrange(builder: Any, vector: Any, sources: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(sources))(sources))


def _fits(array: Any, dimensions: int) -> bool:
    return (array.dtype, array.layout, array.ndim) == (types.float64, "C", dimensions)


def _reader(sources: list[int]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, max(sources) + 1)
        return _rearrange(builder, builder.load(address, align=8), sources)

    return generate


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`array[..., i:i + WIDTH, :]`, where `index` is the tuple (..., i)."""
    return (_TILE(array, index), _reader(list(_CELLS))) if _fits(array, len(index) + 1) else None


@intrinsic
def load_row(_: Any, array: Any, index: Any) -> Any:
    """The lanes `array[..., i, :]`, the same in every row of the tile."""
    sources = [cell % WIDTH for cell in _CELLS]
    return (_TILE(array, index), _reader(sources)) if _fits(array, len(index) + 1) else None


@intrinsic
def load_shared(_: Any, array: Any, index: Any) -> Any:
    """`array[..., i:i + WIDTH]` of an array without lanes, the same in every lane of the tile."""
    sources = [cell // WIDTH for cell in _CELLS]
    return (_TILE(array, index), _reader(sources)) if _fits(array, len(index)) else None


@intrinsic
def store(_: Any, array: Any, index: Any, tile: Any) -> Any:
    """`array[..., i:i + WIDTH, :] = tile`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments, len(_CELLS)), align=8)

    return (types.void(array, index, tile), generate) if _fits(array, len(index) + 1) else None


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """One number in every cell."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = builder.insert_element(_doubles(1)(ir.Undefined), arguments[0], ir.IntType(32)(0))
        return _rearrange(builder, single, [0] * len(_CELLS))

    return _TILE(types.float64), generate


def _define(instruction: str, *operators: Any) -> None:
    def result_type(_: Any) -> Any:
        return lambda left, right: _TILE if left == right == _TILE else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=("contract",))

    for function in operators:
        type_callable(function)(result_type)
        lower_builtin(function, _TILE, _TILE)(generate)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
