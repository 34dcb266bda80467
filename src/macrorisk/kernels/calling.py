"""Calls through a function's address, so that an algorithm is compiled once for all models."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

POINTER = types.CPointer(types.float64)


def data_pointer(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """The IR pointer to the first element of a contiguous array, or the value itself if it is no array."""
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value).data
    return value


@intrinsic
def call(typing: Any, address: Any, arguments: Any) -> Any:
    """``call(address, (a, b, ...))`` runs a void C function; arrays are passed as pointers to their data."""
    if any(isinstance(kind, types.Array) and kind.layout != "C" for kind in arguments):
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        passed = [
            data_pointer(context, builder, kind, builder.extract_value(values[1], position))
            for position, kind in enumerate(signature.args[1])
        ]
        prototype = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(values[0], prototype.as_pointer()), passed)
        return context.get_dummy_value()

    return types.void(types.int64, types.unliteral(arguments)), generate


@intrinsic
def shifted(typing: Any, memory: Any, offset: Any) -> Any:
    """The pointer ``offset`` elements into a float64 array or pointer."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.gep(data_pointer(context, builder, signature.args[0], values[0]), [values[1]])

    return POINTER(memory, types.int64), generate
