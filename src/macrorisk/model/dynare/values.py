"""The numbers that a file has assigned so far, and the evaluation of its scalar expressions.

A value that only MATLAB could compute is `Unknown`. That stops the reading only if the model uses it.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from macrorisk.model.dynare.files import Refusal
from macrorisk.model.dynare.scalars import COMPARISONS, FUNCTIONS
from macrorisk.model.source import Place
from macrorisk.model.terms import INVERSE, MINUS, NAME, NUMBER, POWER, PRODUCT, SUM, Term

#: The key among MATLAB's variables of the last statement that could have set any of them.
ANY_NAME = "*"
CONSTANTS = {
    **dict.fromkeys(("Inf", "inf", "INF"), math.inf),
    **dict.fromkeys(("NaN", "nan"), math.nan),
    "pi": math.pi,
    "eps": math.ulp(1.0),
    "true": 1.0,
    "false": 0.0,
}
_OPERATIONS: dict[str, Callable[..., float]] = {
    **FUNCTIONS,
    **COMPARISONS,
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
}


class Known(NamedTuple):
    """A number, and the parameters that it was computed from."""

    number: float
    inputs: frozenset[str] = frozenset()


class Unknown(NamedTuple):
    """Stands for a value that we cannot know, because of what happens at this place."""

    place: Place
    cause: str


Value = Known | Unknown
Lookup = Callable[[str], Value | None]


class _Stopped(Exception):
    """Carries the `Unknown` that an evaluation has met."""


def evaluate(term: Term, lookup: Lookup, place: Place) -> Value:
    """The value of a term as it was parsed. ``lookup`` gives None for a name that has no value."""
    inputs: set[str] = set()

    def visit(term: Term) -> float:
        if term.kind == NUMBER:
            return term.value
        if term.kind == NAME:
            value = lookup(term.name)
            if value is None and term.name in CONSTANTS:
                return CONSTANTS[term.name]
            if not isinstance(value, Known):
                raise _Stopped(value or lookup(ANY_NAME) or Unknown(place, f"{term.name} has no value yet"))
            inputs.update(value.inputs)
            return value.number
        parts = [visit(part) for part in term.parts]
        if term.kind in _ARITHMETIC:
            return _ARITHMETIC[term.kind](term, parts)
        if (shadow := lookup(term.name)) is not None or term.name.lower() not in _OPERATIONS:
            cause = f"only MATLAB can evaluate {term.name}(...)"
            raise _Stopped(shadow if isinstance(shadow, Unknown) else Unknown(place, cause))
        return float(_OPERATIONS[term.name.lower()](*parts))

    try:
        return Known(visit(term), frozenset(inputs))
    except _Stopped as stopped:
        unknown: Unknown = stopped.args[0]
        return unknown
    except (ArithmeticError, ValueError, TypeError):
        return Unknown(
            place, "an expression has no real value, as with log(-1), or a function has wrong arguments"
        )


def required(value: Value, what: str, remedy: str = "Write its number into the file.") -> float:
    """The number, or a refusal that says why ``what`` has none."""
    if isinstance(value, Unknown):
        raise Refusal(value.place, f"{value.cause}, so {what} is unknown. {remedy}")
    return value.number


def numbers_of(values: Mapping[str, Value]) -> dict[str, float]:
    """Those of the values that are finite numbers."""
    return {name: x.number for name, x in values.items() if isinstance(x, Known) and math.isfinite(x.number)}


def _product(term: Term, factors: list[float]) -> float:
    """A divisor is divided by, since multiplying by its inverse would round twice."""
    total = 1.0
    for part, factor in zip(term.parts, factors, strict=True):
        if part.kind != INVERSE:
            total *= factor
        else:
            total = total / factor if factor else total * math.inf
    return total


_ARITHMETIC: dict[int, Callable[[Term, list[float]], float]] = {
    SUM: lambda _, parts: sum(parts),
    MINUS: lambda _, parts: -parts[0],
    PRODUCT: _product,
    INVERSE: lambda _, parts: parts[0],  # It stands only in a product, which divides.
    POWER: lambda _, parts: math.pow(*parts),
}
