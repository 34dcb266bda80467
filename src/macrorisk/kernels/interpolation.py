"""Tensor-product Lagrange interpolation on an even grid, for ``LANES`` points at a time.

The weights are computed across lanes. Each lane then walks its own stencil and treats a node's row of
values as one short vector, so that every corner costs one contiguous load.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from macrorisk.kernels.calling import data_pointer
from macrorisk.kernels.simd.instructions import DOUBLE, INT32, INT64, LANES, VectorMath
from macrorisk.kernels.simd.lanes import LANES_TYPE, operand, operands


def lagrange_basis(degree: int) -> np.ndarray:
    """Row k: the coefficients, lowest first, of the polynomial that is 1 at node k and 0 at the others."""
    return np.round(np.linalg.inv(np.vander(np.arange(degree + 1.0), increasing=True)).T * 6) / 6


def _stencil(math: VectorMath, position: Any, size: Any, degree: int) -> tuple[Any, list[Any], list[Any]]:
    """The first node, the weights and their slopes. Beyond the grid the end cell's line goes on."""
    first = math.builtin("floor", math.sub(position, (degree - 1) // 2))
    first = math.minimum(math.sub(size, degree + 1), math.where_less(0.0, first, first, 0.0))
    x = math.sub(position, first)
    if degree == 1:
        return first, [math.sub(1.0, x), x], [math.of(-1.0), math.of(1.0)]
    inside = math.minimum(degree, math.maximum(0.0, x))
    weights, slopes = [], []
    for node, basis in enumerate(lagrange_basis(degree)):
        slope = math.polynomial(inside, np.polynomial.polynomial.polyder(basis).tolist())
        slope = math.where_less(x, 0.0, (node == 1) - (node == 0), slope)
        slope = math.where_less(degree, x, (node == degree) - (node == degree - 1), slope)
        weights.append(
            math.add(math.polynomial(inside, basis.tolist()), math.mul(math.sub(x, inside), slope))
        )
        slopes.append(slope)
    return first, weights, slopes


def _spill(builder: Any, vector: Any) -> Any:
    """Put a vector on the stack and return a pointer to its first element."""
    slot = cgutils.alloca_once(builder, vector.type)
    builder.store(vector, slot)
    return builder.bitcast(slot, vector.type.element.as_pointer())


def _weighted_sum(row: VectorMath, weights: list[Any], values: list[Any]) -> Any:
    result = row.mul(weights[0], values[0])
    for weight, value in zip(weights[1:], values[1:], strict=True):
        result = row.add(result, row.mul(weight, value))
    return result


def _walk(row: VectorMath, pointer: Any, axes: list[Any], gradient: bool) -> list[Any]:
    """The interpolated row, then its derivative along each of ``axes``: (stride, weights, slopes)."""
    builder = row.builder
    if not axes:
        return [builder.load(row.address(pointer, INT64(0), row.kind.count), align=8)]
    stride, weights, slopes = axes[0]
    corners = [
        _walk(row, builder.gep(pointer, [builder.mul(stride, INT64(node))]), axes[1:], gradient)
        for node in range(len(weights))
    ]
    value, *inner = (_weighted_sum(row, weights, list(part)) for part in zip(*corners, strict=True))
    if not gradient:
        return [value]
    return [value, _weighted_sum(row, slopes, [corner[0] for corner in corners]), *inner]


@intrinsic(prefer_literal=True)
def interpolate(
    typing: Any,
    table: Any,
    base: Any,
    positions: Any,
    sizes: Any,
    strides: Any,
    width: Any,
    degree: Any,
    gradient: Any,
) -> Any:
    """Interpolate rows of ``width`` values; ``width``, ``degree`` and ``gradient`` are literals.

    The row of node (k_1, ..., k_d) starts at ``table[base + sum_j k_j strides[j]]``, and ``positions`` are
    in units of the grid step. Every axis has more than ``degree`` nodes, and the table may be read up to
    ``width`` elements past its end. Returns ``width`` lanes, followed, with ``gradient``, by ``width`` more
    for the derivative along each axis.
    """
    used, order, with_gradient = width.literal_value, degree.literal_value, gradient.literal_value
    padded = 1 << (used - 1).bit_length()
    parts = 1 + len(positions) * with_gradient

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        math, row = VectorMath(builder), VectorMath(builder, ir.VectorType(DOUBLE, padded))
        pointer = data_pointer(context, builder, signature.args[0], values[0])
        offset = math.of(operand(context, builder, signature.args[1], values[1]))
        spilled = []
        geometry = (operands(context, builder, signature.args[k], values[k]) for k in (2, 3, 4))
        for position, size, stride in zip(*geometry, strict=True):
            first, weights, slopes = _stencil(math, math.of(position), size, order)
            offset = math.add(offset, math.mul(first, stride))
            slots = [[_spill(builder, vector) for vector in group] for group in (weights, slopes)]
            spilled.append((builder.fptosi(stride, INT64), slots))
        offsets = _spill(builder, builder.fptosi(offset, ir.VectorType(INT32, LANES)))
        blocks = [cgutils.alloca_once(builder, ir.VectorType(DOUBLE, LANES * padded)) for _ in range(parts)]
        with cgutils.for_range(builder, INT64(LANES)) as loop:
            axes = [
                (
                    stride,
                    *([builder.load(builder.gep(slot, [loop.index])) for slot in group] for group in slots),
                )
                for stride, slots in spilled
            ]
            start = builder.sext(builder.load(builder.gep(offsets, [loop.index])), INT64)
            results = _walk(row, builder.gep(pointer, [start]), axes, with_gradient)
            for block, result in zip(blocks, results, strict=True):
                flat = builder.bitcast(block, DOUBLE.as_pointer())
                builder.store(
                    result, row.address(flat, builder.mul(loop.index, INT64(padded)), padded), align=8
                )
        columns = [column for block in blocks for column in math.columns(builder.load(block), padded, used)]
        return context.make_tuple(builder, signature.return_type, columns)

    arguments = (table, base, positions, sizes, strides, width, degree, gradient)
    return types.UniTuple(LANES_TYPE, used * parts)(*arguments), generate
