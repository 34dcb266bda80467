"""The language of equations: arithmetic, ``x(-1)``, ``x(+1)``, ``E[...]`` and five functions.

This module checks the text and evaluates plain expressions. It needs no computer algebra, so declaring a
model is cheap. Text is parsed and walked, never executed.
"""

import ast
import functools
import keyword
import math
import operator
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from macrorisk.errors import ModelError, unknown_name
from macrorisk.model import names

FUNCTIONS = {"exp": 1, "log": 1, "sqrt": 1, "max": 2, "min": 2}
EXPECTATION = "E"
_COMMENT = re.compile(r"#.*")
_SHIFT = re.compile(r"[+-]?[0-9]+")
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
    """Python's parser reads the text, with stand-ins for the names that it would refuse or respell."""
    hidden: dict[str, str] = {}

    def hide(match: re.Match[str]) -> str:
        word = match[0]
        if names.is_name(word) and (keyword.iskeyword(word) or not word.isascii() or word.startswith("_")):
            stand_in = f"_{len(hidden)}"
            hidden[stand_in] = word
            return stand_in
        return word

    source = " ".join(_COMMENT.sub("", text).replace("^", "**").split())
    tree = ast.parse(names.WORD.sub(hide, source), mode="eval").body
    for node in ast.walk(tree) if hidden else ():
        if isinstance(node, ast.Name):
            node.id = hidden.get(node.id, node.id)
    return tree


def words(text: str) -> list[str]:
    """The names in ``text`` as they are written, those of functions included."""
    return names.WORD.findall(_COMMENT.sub("", text))


def sides(equation: str, where: str) -> tuple[str, str]:
    """The text left and right of the equals sign."""
    equation = _COMMENT.sub("", equation)
    if equation.count("=") != 1:
        raise ModelError(f"{where} needs exactly one '=': {equation!r}")
    left, right = equation.split("=")
    return left, right


def fold(
    text: str,
    where: str,
    name: Callable[[str, int], Any],
    functions: Mapping[str, Any],
    variables: Collection[str] = (),
) -> Any:
    """Evaluate ``text`` with ``name(identifier, timing)`` for its names and ``functions`` for its calls.

    ``functions`` has ``E`` for an expectation, if one is allowed, and may have ``number`` for literals. One
    of the ``variables`` may have a function's name: ``exp(-1)`` is then its lag, and ``exp(x)`` the function.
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
            case ast.Call(ast.Name(id=called), [argument], []) if (
                called not in FUNCTIONS or called in variables
            ) and _SHIFT.fullmatch(shift := ast.unparse(argument)):
                return name(called, _timing(called, shift, where))
            case ast.Call(ast.Name(id=called), arguments, []) if FUNCTIONS.get(called) == len(arguments):
                return functions[called](*map(visit, arguments))
        raise ModelError(
            f"{where} cannot use {ast.unparse(node)!r}. Allowed: + - * / ^, x(-1), x(+1), E[...] in "
            "equations, exp(x), log(x), sqrt(x), max(bound, x) and min(bound, x)."
        )

    try:
        tree = _parse(text)
    except SyntaxError as error:
        raise ModelError(f"{where} cannot be read ({error.msg}): {text.strip()!r}") from error
    return visit(tree)


def _timing(name: str, shift: str, where: str) -> int:
    """The quarter that ``name(shift)`` refers to: -1, 0 or 1."""
    quarter, found = int(shift), f"{where} has {name}({shift})"
    if FUNCTIONS.get(name) == 1 and shift.isdigit():
        raise ModelError(f"{found}, and {name} is both a variable and a function. Write a lead with its +.")
    if quarter < -1:
        raise ModelError(
            f"{found}; leads and lags span one quarter. Add a variable for each quarter in between: with "
            f"earlier = {name}(-1), write earlier(-1) for {name}(-2)."
        )
    if quarter > 1:
        raise ModelError(
            f"{found}; leads and lags span one quarter. Add a variable for the whole term, a quarter sooner: "
            f"with later = E[exp({name}(+1))], write E[later(+1)] for E[exp({name}(+2))]. A variable for "
            f"{name}(+1) alone, used inside a nonlinear term, would lose that term's risk."
        )
    return quarter


class _Anything:
    """Absorbs all arithmetic, so that :func:`fold` only walks the text."""

    def _absorb(self, *others: Any) -> "_Anything":
        return self

    __add__ = __sub__ = __mul__ = __truediv__ = __pow__ = __neg__ = __call__ = _absorb


def check(
    text: str,
    where: str,
    plain: Collection[str],
    timed: Collection[str] = (),
    *,
    expectations: bool = False,
    declared: Collection[str] = (),
) -> set[tuple[str, int]]:
    """Refuse text with names outside ``plain`` and ``timed``; return the (name, timing) pairs that it has.

    ``declared`` holds all the model's names, if it has more than this text may use.
    """
    found = set()
    anything = _Anything()
    declared = declared or {*plain, *timed}

    def name(written: str, timing: int) -> _Anything:
        identifier = names.meaning(written, declared)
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

    functions = dict.fromkeys([*FUNCTIONS, "number", *[EXPECTATION] * expectations], anything)
    fold(text, where, name, functions, timed)
    return found


def evaluate(text: str | float, where: str, values: Mapping[str, float]) -> float:
    """The value of a checked expression without leads or lags; NaN where it is undefined."""
    try:
        return float(fold(str(text), where, lambda name, _: values[names.meaning(name, values)], _NUMERIC))
    except (ArithmeticError, ValueError, TypeError):
        return math.nan
