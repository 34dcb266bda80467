"""The values of the macro processor, and the evaluation of its expressions within a budget.

A value is a bool, a float, a str, an `Array` or a `Group` (Dynare's tuple).
"""

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from lark import Tree

from macrorisk.errors import unknown_name
from macrorisk.model.dynare.files import Unreadable, excerpt
from macrorisk.model.dynare.parsing import number_in
from macrorisk.model.dynare.scalars import COMPARISONS, FUNCTIONS

#: Operations, elements and lines, in all. Models of many countries take some 10,000; this takes a second.
MOST_STEPS = 1_000_000
MOST_NESTING = 100  # Of directives, included files, expressions, calls and arrays.
Value = Any
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow}


class BeyondLimit(Unreadable):
    """The macros are too large or too deep."""


class _Values(tuple):
    """``size`` counts the elements and letters at all ``levels``."""

    size: int
    levels: int


class Array(_Values):
    brackets = "[]"
    is_range = False


class Group(_Values):
    brackets = "()"


class Function(NamedTuple):
    formals: tuple[str, ...]
    body: Tree


_TYPES = {"boolean": bool, "real": float, "string": str, "tuple": Group, "array": Array}


def as_text(value: Value) -> str:
    """What ``@{...}`` leaves in the file."""
    if isinstance(value, Array | Group):
        return value.brackets[0] + ", ".join(map(as_text, value)) + value.brackets[1]
    return (
        f"{value:.15g}"
        if isinstance(value, float)
        else value
        if isinstance(value, str)
        else str(value).lower()
    )


def is_true(value: Value) -> bool:
    if not isinstance(value, bool | float):
        raise Unreadable(f"a condition must be true, false or a number, not {excerpt(as_text(value))}.")
    return bool(value)


def _size(value: Value) -> int:
    return value.size if isinstance(value, _Values) else 1 + len(value) // 8 if isinstance(value, str) else 1


class Evaluator:
    """Holds the macro variables and functions. ``read`` has every name that was asked for."""

    def __init__(self) -> None:
        self.variables: dict[str, Value] = {}
        self.functions: dict[str, Function] = {}
        self.read: set[str] = set()
        self._steps = self._depth = 0

    def spend(self, steps: float) -> None:
        self._steps += int(min(steps, 2 * MOST_STEPS))
        if self._steps > MOST_STEPS:
            raise BeyondLimit(
                f"the macros take more than the limit of {MOST_STEPS:,} steps. Shorten the loops."
            )

    def is_defined(self, name: str) -> bool:
        self.read.add(name)
        return name in self.variables or name in self.functions

    def value(self, tree: Tree) -> Value:
        self.spend(1)
        self._depth += 1
        try:
            if self._depth > MOST_NESTING:
                raise BeyondLimit(f"a macro expression is nested beyond the limit of {MOST_NESTING} levels.")
            return getattr(self, f"_{tree.data}")(*tree.children)
        except (ArithmeticError, ValueError) as error:
            raise Unreadable(f"a macro expression has no value ({error}).") from None
        finally:
            self._depth -= 1

    def iterations(self, loop: Tree, condition: Tree | None) -> Iterator[Value]:
        """Bind the names of ``names in array`` to each element in turn, and yield those that qualify."""
        target = loop.children[0] if loop.data == "member" else loop
        names = target.children if target.data == "tuple" else [target]
        if loop.data != "member" or any(name.data != "variable" for name in names):
            raise Unreadable("a loop has the form `name in array` or `(name, name) in array`.")
        elements = self.value(loop.children[1])
        if not isinstance(elements, Array):
            raise Unreadable(f"a loop runs over an array, not over {excerpt(as_text(elements))}.")
        if len(elements) == 1 and getattr(elements[0], "is_range", False):
            elements = elements[0]  # Before Dynare 4.6, [1:4] was the range itself.
        for element in elements:
            self.spend(len(names))
            parts = element if target.data == "tuple" else [element]
            if target.data == "tuple" and not (isinstance(parts, Group) and len(parts) == len(names)):
                raise Unreadable(f"the loop needs tuples of {len(names)}, not {excerpt(as_text(element))}.")
            self.variables.update(
                {str(name.children[0]): part for name, part in zip(names, parts, strict=True)}
            )
            if condition is None or is_true(self.value(condition)):
                yield element

    def _collected(self, kind: type[_Values], elements: Iterable[Value]) -> Value:
        values = kind(elements)
        values.size = 1 + sum(map(_size, values))
        values.levels = 1 + max((each.levels for each in values if isinstance(each, _Values)), default=0)
        self.spend(values.size)
        if values.levels > MOST_NESTING:
            raise BeyondLimit(f"an array is nested beyond the limit of {MOST_NESTING} levels.")
        return values

    # Each method from here on evaluates the rule of its name in macros.lark.

    def _value(self, tree: Tree) -> Value:
        return self.value(tree)

    def _number(self, text: str) -> Value:
        return number_in(text)

    def _string(self, text: str) -> Value:
        return text[1:-1]

    def _variable(self, name: str) -> Value:
        if name.lower() in ("true", "false"):
            return name.lower() == "true"
        self.read.add(str(name))
        if name not in self.variables:
            complaint = unknown_name("macro variable", str(name), self.variables)
            raise Unreadable(f"{complaint} Set it with @#define, or with --define {name}=VALUE.")
        return self.variables[name]

    def _array(self, *trees: Tree) -> Value:
        return self._collected(Array, map(self.value, trees))

    def _tuple(self, *trees: Tree) -> Value:
        return self._collected(Group, map(self.value, trees))

    def _filtered(self, loop: Tree, condition: Tree) -> Value:
        return self._collected(Array, self.iterations(loop, condition))

    def _mapped(self, result: Tree, loop: Tree, condition: Tree | None) -> Value:
        return self._collected(Array, (self.value(result) for _ in self.iterations(loop, condition)))

    def _either(self, *trees: Tree) -> Value:
        return any(is_true(self.value(tree)) for tree in trees)

    def _both(self, *trees: Tree) -> Value:
        return all(is_true(self.value(tree)) for tree in trees)

    def _member(self, element: Tree, among: Tree) -> Value:
        wanted, values = self.value(element), self.value(among)
        if not isinstance(values, _Values):
            raise Unreadable(f"`in` needs an array or a tuple, not {excerpt(as_text(values))}.")
        self.spend(values.size // 10)
        return wanted in values

    def _span(self, *trees: Tree) -> Value:
        ends = [self.value(tree) for tree in trees]
        if len(ends) > 3 or not all(isinstance(end, float) for end in ends):
            raise Unreadable("a range has the form first:last or first:step:last, with numbers.")
        first, step, last = ends if len(ends) == 3 else (ends[0], 1.0, ends[1])
        count = max(math.floor((last - first) / step + 1e-12) + 1, 0)
        self.spend(count)
        values = self._collected(Array, (first + k * step for k in range(count)))
        values.is_range = True
        return values

    def _item(self, tree: Tree, *index_trees: Tree) -> Value:
        whole, given = self.value(tree), [self.value(each) for each in index_trees]
        self.spend(sum(map(_size, given)))
        indices = [index for each in given for index in (each if isinstance(each, Array) else [each])]
        if not isinstance(whole, _Values | str):
            raise Unreadable(f"{as_text(whole)} has no elements.")
        for index in indices:
            if not (isinstance(index, float) and index.is_integer() and 1 <= index <= len(whole)):
                raise Unreadable(f"there is no element {excerpt(as_text(index))} among {len(whole)}.")
        chosen = [whole[int(index) - 1] for index in indices]
        if isinstance(whole, str):
            return "".join(chosen)
        return chosen[0] if len(chosen) == 1 else self._collected(Array, chosen)

    def _prefixed(self, prefix: str, tree: Tree) -> Value:
        value = self.value(tree)
        if prefix == "!":
            return not is_true(value)
        if prefix in ("+", "-"):
            return self._operation(0.0, prefix, value)
        return self._cast(prefix[1:-1].strip(), value)

    def _cast(self, kind: str, value: Value) -> Value:
        self.spend(_size(value))
        if kind in ("array", "tuple"):
            return self._collected(
                Array if kind == "array" else Group, value if isinstance(value, _Values) else [value]
            )
        if kind == "string":
            return as_text(value)
        if isinstance(value, _Values):
            if len(value) != 1:
                raise Unreadable(f"only one element can be cast to {kind}, not {len(value)}.")
            return self._cast(kind, value[0])
        if kind == "bool" and isinstance(value, str) and value.lower() in ("true", "false"):
            return value.lower() == "true"
        return float(value) if kind == "real" else bool(float(value))

    def _chain(self, first: Tree, *rest: Any) -> Value:
        value = self.value(first)
        for sign, tree in zip(rest[::2], rest[1::2], strict=True):
            value = self._operation(value, str(sign), self.value(tree))
        return value

    def _operation(self, a: Value, sign: str, b: Value) -> Value:
        self.spend(_size(a) + _size(b) - 2)
        numbers = isinstance(a, float | bool) and isinstance(b, float | bool)
        strings = isinstance(a, str) and isinstance(b, str)
        if sign in ("==", "!=") or (sign in COMPARISONS and (numbers or strings)):
            return COMPARISONS[sign](a, b)
        if (numbers and sign in _ARITHMETIC) or (strings and sign == "+"):
            return _ARITHMETIC[sign](*((a, b) if strings else (float(a), float(b))))
        if isinstance(a, Array) and sign == "^" and isinstance(b, float) and b.is_integer() and b >= 1:
            self.spend(b)
            return self._product([a] * int(b))
        if isinstance(a, Array) and isinstance(b, Array):
            if sign == "*":
                return self._product([a, b])
            if sign in ("+", "|"):
                return self._collected(Array, a + b if sign == "+" else dict.fromkeys(a + b))
            if sign in ("-", "&"):
                second = set(b)
                return self._collected(Array, (each for each in a if (each in second) == (sign == "&")))
        raise Unreadable(f"`{excerpt(as_text(a), 25)} {sign} {excerpt(as_text(b), 25)}` has no meaning.")

    def _product(self, arrays: Sequence[Array]) -> Value:
        """Tuples among the elements are joined, so a product of three arrays has triples."""
        if len(arrays) == 1:
            return arrays[0]
        self.spend(math.prod(float(len(array)) for array in arrays) * len(arrays))
        rows = (
            [x for each in row for x in (each if isinstance(each, Group) else [each])]
            for row in product(*arrays)
        )
        return self._collected(Array, (self._collected(Group, row) for row in rows))

    def _call(self, name: str, *trees: Tree) -> Value:
        if name.lower() == "defined" and len(trees) == 1 and trees[0].data == "variable":
            return self.is_defined(str(trees[0].children[0]))
        arguments = [self.value(tree) for tree in trees]
        if name not in self.functions:
            return self._built_in(name.lower(), arguments)
        formals, body = self.functions[name]
        if len(formals) != len(arguments):
            raise Unreadable(f"the macro function {name} takes {len(formals)} arguments.")
        outer, self.variables = self.variables, self.variables | dict(zip(formals, arguments, strict=True))
        try:
            self.spend(len(outer) // 50)
            return self.value(body)
        finally:
            self.variables = outer

    def _built_in(self, name: str, arguments: list[Value]) -> Value:
        match name, arguments:
            case "length", [_Values() | str() as value]:
                return float(len(value))
            case "empty" | "isempty", [_Values() | str() as value]:
                return not value
            case "sum", [Array() as values] if all(isinstance(each, float) for each in values):
                self.spend(len(values))
                return math.fsum(values)
            case _, [value] if name.startswith("is") and name[2:] in _TYPES:
                return isinstance(value, _TYPES[name[2:]])
        if name in FUNCTIONS and all(isinstance(each, float) for each in arguments):
            try:
                return float((math.fmod if name == "mod" else FUNCTIONS[name])(*arguments))
            except TypeError:
                pass
        shown = excerpt(", ".join(excerpt(as_text(each)) for each in arguments[:5]))
        raise Unreadable(f"there is no macro function {name}({shown}).")
