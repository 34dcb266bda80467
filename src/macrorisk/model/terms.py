"""Expressions as small trees, for rewriting them as text. Nothing is simplified, and no algebra is loaded.

term = named("beta") * call("exp", named("x", 2))
term.lead, str(term.shifted(-1, {"x"}))        # 2, 'beta*exp(x(+1))'
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator

from macrorisk.errors import ModelError

NUMBER, NAME, CALL, SUM, MINUS, PRODUCT, INVERSE, POWER = range(8)
#: Python's parser takes 200 levels of brackets. Real equations have about 20 levels and 1,000 parts.
MOST_LEVELS, MOST_PARTS = 120, 200_000
_LONGEST_RUN = 50  # Longer sums and products are written in brackets of this many, to keep recursion shallow.


class TooLargeError(ModelError):
    """An expression is beyond `MOST_LEVELS` or `MOST_PARTS`."""


class Term:
    """A number (``value``), a ``name`` with its ``timing``, a call of ``name``, or an operation on ``parts``.

    Attributes:
        lead: The latest timing of any name in it, or zero.
        levels, size: Its depth, and the number of its parts at all depths.
    """

    __slots__ = ("kind", "lead", "levels", "name", "parts", "size", "timing", "value")

    def __init__(
        self, kind: int, parts: Iterable[Term] = (), name: str = "", timing: int = 0, value: float = 0.0
    ) -> None:
        self.kind, self.parts, self.name, self.timing, self.value = kind, tuple(parts), name, timing, value
        self.lead: int = max([0, timing, *(part.lead for part in self.parts)])
        self.levels: int = 1 + max([0, *(part.levels for part in self.parts)])
        self.size: int = 1 + sum(part.size for part in self.parts)
        if self.levels > MOST_LEVELS or self.size > MOST_PARTS:
            raise TooLargeError(
                f"an expression, with its definitions written out, is beyond the limit of {MOST_LEVELS} "
                f"levels or {MOST_PARTS:,} parts. Give some of its terms variables of their own."
            )

    def __add__(self, other: Term) -> Term:
        return Term(SUM, (*(self.parts if self.kind == SUM else (self,)), other))

    def __sub__(self, other: Term) -> Term:
        return self + -other

    def __mul__(self, other: Term) -> Term:
        return Term(PRODUCT, (*(self.parts if self.kind == PRODUCT else (self,)), other))

    def __truediv__(self, other: Term) -> Term:
        return self * Term(INVERSE, (other,))

    def __pow__(self, other: Term) -> Term:
        return Term(POWER, (self, other))

    def __neg__(self) -> Term:
        return Term(MINUS, (self,))

    def with_parts(self, change: Callable[[Term], Term]) -> Term:
        """This term with ``change`` applied to each of its parts."""
        return Term(self.kind, [change(part) for part in self.parts], self.name) if self.parts else self

    def with_names(self, change: Callable[[Term], Term]) -> Term:
        """This term with ``change`` applied to each name in it."""
        return change(self) if self.kind == NAME else self.with_parts(lambda part: part.with_names(change))

    def shifted(self, quarters: int, timed: Collection[str]) -> Term:
        """This term with each of the ``timed`` names that many quarters later."""
        return self.with_names(lambda x: named(x.name, x.timing + quarters) if x.name in timed else x)

    def walk(self) -> Iterator[Term]:
        """This term and all within it, from left to right."""
        waiting = [self]
        while waiting:
            term = waiting.pop()
            yield term
            waiting.extend(reversed(term.parts))

    def names(self) -> list[str]:
        """The names in it, once each, without those of functions."""
        return list(dict.fromkeys(term.name for term in self.walk() if term.kind == NAME))

    def __str__(self) -> str:
        """Text in the language of equations."""
        kind, parts = self.kind, self.parts
        if kind == NUMBER:
            return repr(self.value).removesuffix(".0")
        if kind == NAME:
            return f"{self.name}({self.timing:+d})" if self.timing else self.name
        if kind == CALL:
            arguments = ", ".join(map(str, parts))
            return f"E[{arguments}]" if self.name == "E" else f"{self.name}({arguments})"
        if kind == POWER:
            return f"{parts[0]._operand(POWER)}^{parts[1]._operand(POWER)}"
        if kind == MINUS:
            return f"-{parts[0]._operand(MINUS)}"
        if kind == INVERSE:
            return f"1/{parts[0]._operand(INVERSE)}"
        if len(parts) > _LONGEST_RUN:
            starts = range(0, len(parts), _LONGEST_RUN)
            runs = [Term(kind, parts[start : start + _LONGEST_RUN]) for start in starts]
            return str(Term(kind, runs))
        if kind == SUM:
            later = (
                f" - {part.parts[0]._operand(MINUS)}" if part.kind == MINUS else f" + {part._operand(SUM)}"
                for part in parts[1:]
            )
            return parts[0]._operand(SUM) + "".join(later)
        later = (
            f"/{part.parts[0]._operand(INVERSE)}" if part.kind == INVERSE else f"*{part._operand(INVERSE)}"
            for part in parts[1:]
        )
        return parts[0]._operand(SUM) + "".join(later)

    def _operand(self, tightest: int) -> str:
        """The text, in brackets if it is an operation that binds no tighter than this one."""
        return f"({self})" if SUM <= self.kind <= tightest else str(self)


def number(value: float) -> Term:
    return -Term(NUMBER, value=-float(value)) if value < 0 else Term(NUMBER, value=abs(float(value)))


def named(name: str, timing: int = 0) -> Term:
    return Term(NAME, name=name, timing=timing)


def call(function: str, *arguments: Term) -> Term:
    return Term(CALL, arguments, function)
