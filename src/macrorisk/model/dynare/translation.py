"""From an expression as Dynare's grammar gives it to one in the language of equations."""

import math
from collections.abc import Callable, Mapping
from functools import reduce

from macrorisk.errors import unknown_name
from macrorisk.model import syntax
from macrorisk.model.dynare.contents import DETERMINISTIC, PARAMETER, SHOCK, TREND, VARIABLE, Contents
from macrorisk.model.dynare.files import Refusal, Unreadable
from macrorisk.model.dynare.values import Known, evaluate
from macrorisk.model.source import Place
from macrorisk.model.terms import CALL, MINUS, NAME, NUMBER, Term, TooLargeError, call, named, number

_ONE, _TWO = number(1), number(2)


def _exceeds(a: Term, b: Term) -> Term:
    """1 if a > b, and 0 otherwise."""
    return call("sign", a - b) * (call("sign", a - b) + _ONE) / _TWO


def _differs(a: Term, b: Term) -> Term:
    return call("sign", a - b) ** _TWO


#: Dynare's other functions and its comparisons, in terms of ours.
_REWRITTEN: dict[str, Callable[..., Term]] = {
    "ln": lambda x: call("log", x),
    "log10": lambda x: call("log", x) / number(math.log(10)),
    "cbrt": lambda x: call("sign", x) * call("abs", x) ** (_ONE / number(3)),
    "erfc": lambda x: _ONE - call("erf", x),
    "sinh": lambda x: (call("exp", x) - call("exp", -x)) / _TWO,
    "cosh": lambda x: (call("exp", x) + call("exp", -x)) / _TWO,
    "tanh": lambda x: _ONE - _TWO / (call("exp", _TWO * x) + _ONE),
    "asinh": lambda x: call("log", x + call("sqrt", x**_TWO + _ONE)),
    "acosh": lambda x: call("log", x + call("sqrt", x**_TWO - _ONE)),
    "atanh": lambda x: call("log", (_ONE + x) / (_ONE - x)) / _TWO,
    "logncdf": lambda x, mean, sd: call("normcdf", call("log", x), mean, sd),
    "lognpdf": lambda x, mean, sd: call("normpdf", call("log", x), mean, sd) / x,
    ">": _exceeds,
    "<": lambda a, b: _exceeds(b, a),
    ">=": lambda a, b: _ONE - _exceeds(b, a),
    "<=": lambda a, b: _ONE - _exceeds(a, b),
    "!=": _differs,
    "==": lambda a, b: _ONE - _differs(a, b),
}


def translated(
    term: Term,
    leaf: Callable[[str, int], Term],
    declared: Callable[[str], bool],
    special: Mapping[str, Callable[..., Term]],
) -> Term:
    """``term`` with ``leaf(name, timing)`` for its names, and with our functions or ``special`` ones."""

    def visit(term: Term) -> Term:
        if term.kind == NAME:
            return leaf(term.name, 0)
        if term.kind != CALL:
            return term.with_parts(visit)
        if declared(term.name):
            return leaf(term.name, _timing(term.name, term.parts))
        function = term.name.lower()
        if function == "expectation" and function in special and len(term.parts) == 2:
            return special[function](_timing("EXPECTATION", term.parts[:1]), visit(term.parts[1]))
        parts = [visit(part) for part in term.parts]
        if len(parts) in syntax.FUNCTIONS.get(function, ()):
            return call(function, *parts)
        rule = (_REWRITTEN | dict(special)).get(function)
        if rule and function != "expectation":
            try:
                return rule(*parts)
            except TypeError:
                raise Unreadable(f"{term.name} does not take {len(parts)} arguments.") from None
        value = evaluate(term, lambda _: None, Place("", 0))
        if not term.names() and isinstance(value, Known) and math.isfinite(value.number):
            return number(value.number)
        raise Unreadable(
            f"{term.name}(...) is neither a declared name nor a function that macrorisk has in equations. "
            f"Declare it, or write it out with {', '.join(syntax.FUNCTIONS)}."
        )

    return visit(term)


def _timing(name: str, arguments: tuple[Term, ...]) -> int:
    sign, term = (-1, arguments[0].parts[0]) if arguments[0].kind == MINUS else (1, arguments[0])
    if arguments[1:] or term.kind != NUMBER or not term.value.is_integer():
        raise Unreadable(f"{name}(...) needs a whole number of quarters. Is a * missing?")
    if term.value > syntax.LONGEST_SHIFT:
        raise Unreadable(f"the limit of a lead or lag is {syntax.LONGEST_SHIFT:,} quarters.")
    return sign * int(term.value)


class Translator:
    """Translates the model block.

    Attributes:
        definitions: The model-local variables, and one for each EXPECTATION.
        used: Where each parameter was first met.
    """

    def __init__(
        self, contents: Contents, resting_shocks: Mapping[str, float], fresh: Callable[[str], str]
    ) -> None:
        self.definitions: dict[str, Term] = {}
        self.used: dict[str, Place] = {}
        self._contents, self._resting, self._fresh = contents, resting_shocks, fresh
        self._timed = {name for name, kind in contents.kinds.items() if kind in (VARIABLE, SHOCK)}
        self._deflating: list[str] = []
        self._place = Place("", 0)
        for name, term, place in contents.locals:
            if name in contents.kinds or name in self.definitions:
                raise Refusal(place, f"the local variable {name} has a name that is taken. Choose another.")
            self._define(name, self.translate(term, place))

    def translate(self, term: Term, place: Place) -> Term:
        self._place = place
        try:
            return self._translate(term)
        except (Unreadable, TooLargeError) as error:
            raise Refusal(place, str(error)) from None

    def _define(self, name: str, term: Term) -> None:
        self.definitions[name] = term
        self._timed.add(name)

    def _translate(self, term: Term, quarters: int = 0) -> Term:
        special: dict[str, Callable[..., Term]] = {
            "steady_state": lambda x: call(syntax.STEADY_STATE, x),
            "diff": lambda x: x - self._shifted(x, -1),
            "expectation": self._expectation,
        }
        return translated(
            term,
            lambda name, timing: self._leaf(name, timing + quarters),
            lambda name: name in self._contents.kinds or name in self.definitions,
            special,
        )

    def _shifted(self, term: Term, quarters: int) -> Term:
        if self._contents.trends:
            raise Unreadable("diff and EXPECTATION cannot be used with trend_var. Detrend the equations.")
        return term.shifted(quarters, self._timed)

    def _expectation(self, when: int, term: Term) -> Term:
        name = self._fresh("expected")
        self._define(name, call(syntax.EXPECTATION, self._shifted(term, -when)))
        return named(name, when)

    def _leaf(self, name: str, timing: int) -> Term:
        contents = self._contents
        kind = contents.kinds.get(name)
        if kind == VARIABLE:
            return self._deflated(name, timing)
        if kind == SHOCK:
            return (
                named(name, timing) + number(self._resting[name])
                if self._resting.get(name)
                else named(name, timing)
            )
        if kind in (PARAMETER, DETERMINISTIC):
            self.used.setdefault(name, self._place)
            return named(name)
        if kind == TREND:
            return self._trend(name, timing)
        if name in self.definitions:
            return named(name, timing)
        raise Unreadable(unknown_name("symbol", name, [*contents.kinds, *self.definitions]))

    def _deflated(self, name: str, timing: int) -> Term:
        """A variable, dated when it is chosen, and written as its stationary part and its deflator."""
        own = named(name, timing - (name in self._contents.predetermined))
        if name not in self._contents.deflators:
            return own
        deflator, in_logs = self._contents.deflators[name]
        scale = self._within(name, deflator, own.timing)
        return own + scale if in_logs else own * scale

    def _trend(self, name: str, timing: int) -> Term:
        """A trend as a multiple of today's, which the balanced model does not depend on."""
        if name not in self._contents.trends:
            raise Unreadable(f"the trend {name} needs a growth_factor.")
        growth, in_logs = self._contents.trends[name]
        steps = [self._within(name, growth, t) for t in range(min(timing, 0) + 1, max(timing, 0) + 1)]
        if in_logs:
            return reduce(Term.__add__ if timing > 0 else Term.__sub__, steps, number(0))
        return reduce(Term.__mul__ if timing > 0 else Term.__truediv__, steps, _ONE)

    def _within(self, name: str, term: Term, quarters: int) -> Term:
        if name in self._deflating or len(self._deflating) > _MOST_DEFLATORS:
            raise Unreadable(f"the deflator or growth of {name} depends on itself.")
        self._deflating.append(name)
        try:
            return self._translate(term, quarters)
        finally:
            self._deflating.pop()


_MOST_DEFLATORS = 3  # A price level may deflate by a money stock that a trend deflates; more is a circle.
