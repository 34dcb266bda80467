"""The numba type that holds ``LANES`` doubles, and arithmetic on it.

``+ - * /`` and the functions here take lanes and plain numbers in any mix; with plain numbers alone they
return a plain number.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.imputils import lower_cast
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from macrorisk.kernels.simd.instructions import DOUBLE, INT32, LANES, VECTOR, VectorMath


class _LanesType(types.Type):
    def unify(self, typing: Any, other: Any) -> Any:
        return self if isinstance(other, types.Number) else None


LANES_TYPE = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, VECTOR)


def operand(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """A lanes value as it is, and any number as a double."""
    return value if kind == LANES_TYPE else context.cast(builder, value, kind, types.float64)


def operands(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """:func:`operand` for each member of a tuple."""
    return [operand(context, builder, kind, builder.extract_value(values, k)) for k, kind in enumerate(kinds)]


@lower_cast(types.Number, _LanesType)
def _number_to_lanes(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return VectorMath(builder).of(operand(context, builder, source, value))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        math = VectorMath(builder, VECTOR if signature.return_type == LANES_TYPE else DOUBLE)
        pairs = zip(signature.args, values, strict=True)
        return emit(math, *(math.of(operand(context, builder, kind, value)) for kind, value in pairs))

    return generate


def _elementwise(emit: Callable[..., Any], *kinds: Any) -> Any:
    result = LANES_TYPE if LANES_TYPE in kinds else types.float64
    return result(*kinds), _lowering(emit)


def _register_operator(operation: Any, emit: Callable[..., Any]) -> None:
    @type_callable(operation)
    def infer(context: Any) -> Callable[[Any, Any], Any]:
        return lambda a, b: LANES_TYPE if LANES_TYPE in (a, b) else None

    for pair in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(operation, *pair)(_lowering(emit))


for _name, _emit in (("add", "add"), ("sub", "sub"), ("mul", "mul"), ("truediv", "div")):
    _register_operator(getattr(operator, _name), getattr(VectorMath, _emit))
    _register_operator(getattr(operator, f"i{_name}"), getattr(VectorMath, _emit))


@intrinsic
def exp(typing: Any, x: Any) -> Any:
    return _elementwise(VectorMath.exp, x)


@intrinsic
def log(typing: Any, x: Any) -> Any:
    return _elementwise(VectorMath.log, x)


@intrinsic
def erf(typing: Any, x: Any) -> Any:
    return _elementwise(VectorMath.erf, x)


@intrinsic
def sqrt(typing: Any, x: Any) -> Any:
    return _elementwise(lambda math, value: math.builtin("sqrt", value), x)


@intrinsic
def absolute(typing: Any, x: Any) -> Any:
    return _elementwise(lambda math, value: math.builtin("fabs", value), x)


@intrinsic
def floor(typing: Any, x: Any) -> Any:
    return _elementwise(lambda math, value: math.builtin("floor", value), x)


@intrinsic
def maximum(typing: Any, bound: Any, value: Any) -> Any:
    """The larger of the two. A NaN in ``value`` is kept."""
    return _elementwise(VectorMath.maximum, bound, value)


@intrinsic
def minimum(typing: Any, bound: Any, value: Any) -> Any:
    """The smaller of the two. A NaN in ``value`` is kept."""
    return _elementwise(VectorMath.minimum, bound, value)


@intrinsic
def where_less(typing: Any, a: Any, b: Any, if_less: Any, otherwise: Any) -> Any:
    """``if_less`` where a < b; ``otherwise`` elsewhere, NaN included."""
    return _elementwise(VectorMath.where_less, a, b, if_less, otherwise)


@intrinsic
def broadcast(typing: Any, x: Any) -> Any:
    """``x`` in every lane."""
    return LANES_TYPE(x), _lowering(lambda math, value: value)


@intrinsic
def counting_from(typing: Any, first: Any) -> Any:
    """first, first + 1, ..., first + LANES - 1."""
    steps = ir.Constant(VECTOR, [float(lane) for lane in range(LANES)])
    return LANES_TYPE(first), _lowering(lambda math, value: math.add(value, steps))


def _reduction(combine: Callable[..., Any]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        math, value, width = VectorMath(builder), values[0], LANES // 2
        while width:
            value = combine(math, value, math.shuffle(value, [(k + width) % LANES for k in range(LANES)]))
            width //= 2
        return builder.extract_element(value, INT32(0))

    return types.float64(LANES_TYPE), generate


@intrinsic
def total(typing: Any, x: Any) -> Any:
    """The sum over lanes, in a fixed order."""
    return _reduction(VectorMath.add)


@intrinsic
def largest(typing: Any, x: Any) -> Any:
    """The maximum over lanes, none of which may be NaN."""
    return _reduction(VectorMath.maximum)


@intrinsic
def normal_pair(typing: Any, key: Any, counter: Any) -> Any:
    """Two lanes of N(0, 1) draws: a pure function of ``key`` and the counters from ``counter`` on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_tuple(builder, signature.return_type, VectorMath(builder).normal_pair(*values))

    return types.UniTuple(LANES_TYPE, 2)(types.int64, types.int64), generate
