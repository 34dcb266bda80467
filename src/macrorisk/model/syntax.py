"""The language of equations: arithmetic, ``x(-1)``, ``x(+1)``, ``E[...]`` and a few functions.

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
from macrorisk.model import names, terms

#: Each function, with the numbers of arguments that it takes.
FUNCTIONS = {
    **dict.fromkeys(("exp", "log", "sqrt", "abs", "sign", "erf"), (1,)),
    **dict.fromkeys(("max", "min"), (2,)),
    **dict.fromkeys(("normcdf", "normpdf"), (1, 3)),
}
EXPECTATION, STEADY_STATE = "E", "steady_state"
LONGEST_SHIFT = 1000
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
NUMERIC: dict[str, Any] = {
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "abs": abs,
    "sign": lambda x: float(x > 0) - (x < 0) if x == x else x,
    "erf": math.erf,
    "max": max,
    "min": min,
    "normcdf": lambda x, mean=0.0, sd=1.0: math.erfc((mean - x) / (sd * math.sqrt(2))) / 2,
    "normpdf": lambda x, mean=0.0, sd=1.0: (
        math.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * math.sqrt(math.tau))
    ),
}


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


def without_comments(text: str) -> str:
    return _COMMENT.sub("", text)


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

    ``functions`` has ``E`` and ``steady_state`` if they are allowed, and may have ``number`` for literals and
    ``power`` for ``^``. One of the ``variables`` may have a function's name: ``exp(-1)`` is then its lag, and
    ``exp(x)`` the function.
    """

    def visit(node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int() | float() as value) if math.isfinite(value):
                return functions.get("number", float)(value)
            case ast.Name(id=identifier):
                return name(identifier, 0)
            case ast.BinOp(left, ast.Pow(), right) if "power" in functions:
                return functions["power"](visit(left), visit(right))
            case ast.BinOp(left, operation, right) if type(operation) in _OPERATORS:
                return _OPERATORS[type(operation)](visit(left), visit(right))
            case ast.UnaryOp(operation, argument) if type(operation) in _OPERATORS:
                return _OPERATORS[type(operation)](visit(argument))
            case ast.Subscript(ast.Name(id="E"), inner) if EXPECTATION in functions:
                return functions[EXPECTATION](visit(inner))
            case ast.Call(ast.Name(id="ln"), [argument], []) if not ("ln" in variables and _shift(argument)):
                return functions["log"](visit(argument))
            case ast.Call(ast.Name(id="max" | "min" as called), [_, _, _, *_] as arguments, []):
                return functools.reduce(functions[called], map(visit, arguments))
            case ast.Call(ast.Name(id=called), [argument], []) if (
                called not in FUNCTIONS or called in variables
            ) and (shift := _shift(argument)):
                return name(called, _timing(called, shift, where))
            case ast.Call(ast.Name(id=called), arguments, []) if len(arguments) in FUNCTIONS.get(called, ()):
                return functions[called](*map(visit, arguments))
            case ast.Call(ast.Name(id="steady_state"), [argument], []) if STEADY_STATE in functions:
                return functions[STEADY_STATE](visit(argument))
        raise ModelError(
            f"{where} cannot use {ast.unparse(node)!r}. Allowed: + - * / ^, the functions "
            f"{', '.join(FUNCTIONS)}, and in equations x(-1), x(+1), E[...] and steady_state(x)."
        )

    try:
        return visit(_parse(text))
    except SyntaxError as error:
        raise ModelError(f"{where} cannot be read ({error.msg}): {text.strip()!r}") from error
    except (RecursionError, MemoryError):  # The second is what Python's parser raises.
        raise ModelError(f"{where} is nested too deeply. Put brackets around parts of a long sum.") from None


def _shift(node: ast.expr) -> str:
    """The text of a whole number with its sign, or nothing."""
    match node:
        case ast.Constant(value=int() as value) if not isinstance(value, bool):
            return str(value)
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, ast.Constant(value=int()) as digits) if _shift(
            digits
        ):
            return ("-" if isinstance(sign, ast.USub) else "+") + _shift(digits)
    return ""


def _timing(name: str, shift: str, where: str) -> int:
    """The quarter that ``name(shift)`` refers to."""
    quarter, found = int(shift), f"{where} has {name}({shift})"
    if name in ("exp", "log", "sqrt") and shift.isdigit():
        raise ModelError(f"{found}, and {name} is both a variable and a function. Write a lead with its +.")
    if abs(quarter) > LONGEST_SHIFT:
        raise ModelError(f"{found}, and the limit of a lead or lag is {LONGEST_SHIFT:,} quarters.")
    return quarter


#: The ``functions`` with which `fold` builds a `Term`.
AS_TERMS: dict[str, Any] = {
    **{name: functools.partial(terms.call, name) for name in (*FUNCTIONS, EXPECTATION, STEADY_STATE)},
    "number": terms.number,
}


def as_term(text: str, where: str, declared: Collection[str], timed: Collection[str]) -> terms.Term:
    """Checked ``text`` as a tree, with each name spelt as it was ``declared``."""
    term: terms.Term = fold(
        text, where, lambda name, timing: terms.named(names.meaning(name, declared), timing), AS_TERMS, timed
    )
    return term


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
    rewritten: bool = False,
    declared: Collection[str] = (),
) -> set[tuple[str, int]]:
    """Refuse text with names outside ``plain`` and ``timed``; return the (name, timing) pairs that it has.

    ``declared`` holds all the model's names, if it has more than this text may use. Only text that will be
    ``rewritten`` may have long leads and lags, and ``steady_state(x)``.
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
        if abs(timing) > 1 and not rewritten:
            raise ModelError(f"{where} has {identifier}({timing:+d}); leads and lags span one quarter there.")
        found.add((identifier, timing))
        return anything

    special = ["number", *[EXPECTATION] * expectations, *[STEADY_STATE] * rewritten]
    functions = dict.fromkeys([*FUNCTIONS, *special], anything)
    fold(text, where, name, functions, timed)
    return found


def evaluate(text: str | float, where: str, values: Mapping[str, float]) -> float:
    """The value of a checked expression without leads or lags; NaN where it is undefined."""
    try:
        return float(fold(str(text), where, lambda name, _: values[names.meaning(name, values)], NUMERIC))
    except (ArithmeticError, ValueError, TypeError):
        return math.nan
