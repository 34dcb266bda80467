"""The language of equations: arithmetic, ``x(-1)``, ``x(+1)``, ``E[...]`` and five functions.

This module checks the text and evaluates plain expressions. It needs no computer algebra, so declaring a
model is cheap. Text is parsed and walked, never executed.
"""

import ast
import functools
import math
import operator
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from macrorisk.errors import ModelError, unknown_name

FUNCTIONS = {"exp": 1, "log": 1, "sqrt": 1, "max": 2, "min": 2}
EXPECTATION = "E"
_COMMENT = re.compile(r"#.*")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: lambda value: value,
}
_NUMERIC: dict[str, Any] = {"exp": math.exp, "log": math.log, "sqrt": math.sqrt, "max": max, "min": min}


@functools.cache
def _parse(text: str) -> ast.expr:
    return ast.parse(" ".join(_COMMENT.sub("", text).replace("^", "**").split()), mode="eval").body


def sides(equation: str, where: str) -> tuple[str, str]:
    """The text left and right of the equals sign."""
    equation = _COMMENT.sub("", equation)
    if equation.count("=") != 1:
        raise ModelError(f"{where} needs exactly one '=': {equation!r}")
    left, right = equation.split("=")
    return left, right


def fold(text: str, where: str, name: Callable[[str, int], Any], functions: Mapping[str, Any]) -> Any:
    """Evaluate ``text`` with ``name(identifier, timing)`` for its names and ``functions`` for its calls.

    ``functions`` has ``E`` for an expectation, if one is allowed, and may have ``number`` for literals.
    """

    def visit(node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int() | float() as value) if math.isfinite(value):
                return functions.get("number", float)(value)
            case ast.Name(id=identifier):
                return name(identifier, 0)
            case ast.BinOp(left, operation, right) if type(operation) in _OPERATORS:
                return _OPERATORS[type(operation)](visit(left), visit(right))
            case ast.UnaryOp(operation, argument) if type(operation) in _OPERATORS:
                return _OPERATORS[type(operation)](visit(argument))
            case ast.Subscript(ast.Name(id="E"), inner) if EXPECTATION in functions:
                return functions[EXPECTATION](visit(inner))
            case ast.Call(ast.Name(id=called), arguments, []) if FUNCTIONS.get(called) == len(arguments):
                return functions[called](*map(visit, arguments))
            case ast.Call(ast.Name(id=called), [timing], []) if called not in FUNCTIONS:
                shift = ast.unparse(timing)
                if shift in ("-1", "0", "1", "+1"):
                    return name(called, int(shift))
                if shift.lstrip("+-").isdigit():
                    raise ModelError(
                        f"{where} has {called}({shift}); leads and lags span one quarter, so add a variable "
                        "for the quarter in between."
                    )
        raise ModelError(
            f"{where} cannot use {ast.unparse(node)!r}. Allowed: + - * / ^, x(-1), x(+1), E[...] in "
            "equations, exp(x), log(x), sqrt(x), max(bound, x) and min(bound, x)."
        )

    try:
        tree = _parse(text)
    except SyntaxError as error:
        raise ModelError(f"{where} cannot be read ({error.msg}): {text.strip()!r}") from error
    return visit(tree)


class _Anything:
    """Absorbs all arithmetic, so that :func:`fold` only walks the text."""

    def _absorb(self, *others: Any) -> "_Anything":
        return self

    __add__ = __sub__ = __mul__ = __truediv__ = __pow__ = __neg__ = __call__ = _absorb


def check(
    text: str, where: str, plain: Collection[str], timed: Collection[str] = (), *, expectations: bool = False
) -> set[tuple[str, int]]:
    """Refuse text with names outside ``plain`` and ``timed``; return the (name, timing) pairs that it has."""
    found = set()
    anything = _Anything()

    def name(identifier: str, timing: int) -> _Anything:
        if identifier not in timed and identifier not in plain:
            raise ModelError(
                f"{where} has an undeclared or " + unknown_name("symbol", identifier, [*timed, *plain])
            )
        if timing and identifier not in timed:
            raise ModelError(
                f"{where} gives {identifier!r} a lead or lag, which only a variable can have there."
            )
        found.add((identifier, timing))
        return anything

    fold(text, where, name, dict.fromkeys([*FUNCTIONS, "number", *[EXPECTATION] * expectations], anything))
    return found


def evaluate(text: str | float, where: str, values: Mapping[str, float]) -> float:
    """The value of a checked expression without leads or lags; NaN where it is undefined."""
    try:
        return float(fold(str(text), where, lambda identifier, _: values[identifier], _NUMERIC))
    except (ArithmeticError, ValueError, TypeError):
        return math.nan
