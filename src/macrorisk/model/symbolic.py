"""A model's equations as SymEngine expressions, exactly as they were written."""

import math
from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import symengine as se

from macrorisk.errors import ModelError
from macrorisk.kernels.codegen import where_less
from macrorisk.model import syntax
from macrorisk.model.equations import EquationSystem
from macrorisk.model.names import meaning

Expr = Any
EXPECTATION = se.Function(syntax.EXPECTATION)
BOUNDS = ("max", "min")
#: An equation is written out for each choice of branches of this many bounds. Any more are weighted sums.
MOST_SPLITS = 4


class _Version(NamedTuple):
    """An equation at rest on some branches, and how many of those do not hold there."""

    misfit: Expr
    left: Expr
    right: Expr


def symbol(name: str, timing: int = 0) -> Expr:
    """The symbol of ``name`` last quarter (-1), today (0) or next quarter (1)."""
    return se.Symbol(f"{name}({timing:+d})" if timing else name)


def _number(value: float) -> Expr:
    """Whole numbers are exact, so that x^2.0 is a square and takes a negative x."""
    return se.Integer(int(value)) if value == int(value) and abs(value) < 1e9 else se.RealDouble(value)


def if_defined(build: Callable[..., Expr], *arguments: Any) -> Expr | None:
    """``build(*arguments)``, or None if a part of it, such as log(0) or sqrt(-1), is no finite real number.

    SymEngine gives such a part a complex or infinite value, or raises, according to the function.
    """
    try:
        expr = build(*arguments)
        parts = () if expr is None else expr.atoms(se.Number, se.Pow, se.log)
        finite = all(math.isfinite(float(part)) for part in parts if not _has_unknowns(part))
    except (RuntimeError, TypeError, ArithmeticError):
        return None
    return expr if finite else None


def _has_unknowns(expr: Expr) -> bool:
    return bool(expr.free_symbols or expr.atoms(se.FunctionSymbol))


def calls(expr: Expr, *names: str) -> list[Expr]:
    """The calls of the named functions (``E``, ``max``, ``min``) inside ``expr``, in a fixed order."""
    return sorted((call for call in expr.atoms(se.FunctionSymbol) if call.get_name() in names), key=str)


def replace_calls(expr: Expr, names: tuple[str, ...], replacement: Callable[[Expr], Expr]) -> Expr:
    """Replace every call of the named functions, nested ones too."""
    while found := calls(expr, *names):
        expr = expr.xreplace({call: replacement(call) for call in found})
    return expr


def without_expectations(expr: Expr) -> Expr:
    """``expr`` with each E[x] replaced by x."""
    return replace_calls(expr, (syntax.EXPECTATION,), lambda call: call.args[0])


def bounds_in(expr: Expr) -> list[Expr]:
    """The calls of ``max`` and ``min`` in ``expr``, each before those that it contains."""
    return sorted(calls(expr, *BOUNDS), key=lambda call: -len(str(call)))


def margin(call: Expr) -> Expr:
    """By how much the second argument of a ``max`` or ``min`` beats the first."""
    first, second = call.args
    return second - first if call.get_name() == "max" else first - second


def isolate(left: Expr, right: Expr, unknown: Expr) -> Expr | None:
    """Solve left = right for ``unknown`` if it enters linearly, in logs, or once; otherwise None."""
    if unknown in right.free_symbols:
        left, right = (left - right, se.Integer(0)) if unknown in left.free_symbols else (right, left)
    while left != unknown:
        inner = [argument for argument in left.args if unknown in argument.free_symbols]
        if not inner or isinstance(left, se.FunctionSymbol):
            return None
        if len(inner) > 1:
            return _solve_linear(left - right, unknown)
        if isinstance(left, se.Add):
            right -= se.Add(*(term for term in left.args if term != inner[0]))
        elif isinstance(left, se.Mul):
            right /= se.Mul(*(factor for factor in left.args if factor != inner[0]))
        elif isinstance(left, se.log):
            right = se.exp(right)
        elif inner[0] == left.args[1]:
            right = se.log(right) / se.log(left.args[0])
        elif left.args[1].is_Integer and left.args[1] != -1:
            return None  # The sign of the root is not known.
        else:
            right = right ** (1 / left.args[1])
        left = inner[0]
    return right


def _solve_linear(residual: Expr, unknown: Expr) -> Expr | None:
    if any(unknown in call.free_symbols for call in residual.atoms(se.FunctionSymbol)):
        return None
    stand_in = se.Symbol("_unknown")
    logs = [term for term in residual.atoms(se.log) if unknown in term.free_symbols]
    for target in [unknown, *logs[:1]]:
        line = residual.xreplace({target: stand_in})
        slope = line.diff(stand_in)
        if unknown not in line.free_symbols and stand_in not in slope.free_symbols and slope != 0:
            return isolate(target, -line.xreplace({stand_in: 0}) / slope, unknown)
    return None


class SymbolicModel:
    """The symbols and residuals of a model.

    Attributes:
        lagged, current, leads: The symbols of the variables, in the model's order.
        shocks: The symbols of the shocks.
        sides: Each equation's left and right side. ``E[...]``, ``max`` and ``min`` are function symbols.
            If one argument of the last two is constant, it is the first.
        residuals: Left less right. One with a lead outside ``E[...]`` is wrapped in it as a whole.
        constraints: Every ``max`` and ``min`` that has a variable or shock, in the order of the equations.
        branches: For these and any of constants alone, the symbol of its entry in ``model.branches``.

    A *regime* is an integer whose bit j says that constraint j has left the branch that holds at rest.
    """

    def __init__(self, model: EquationSystem) -> None:
        self.model = model
        self.lagged, self.current, self.leads = (
            [symbol(name, timing) for name in model.variables] for timing in (-1, 0, 1)
        )
        self.shocks = [symbol(name) for name in model.shocks.values()]
        self._resting = {
            **dict(zip(self.lagged, self.current, strict=True)),
            **dict(zip(self.leads, self.current, strict=True)),
            **dict.fromkeys(self.shocks, se.Integer(0)),
        }
        self._dynamic = {*self._resting, *self.current}
        self._written: set[Expr] = set()
        self.sides = {label: self.parse_equation(text, label) for label, text in model.equations.items()}
        self.residuals = {label: self.residual(*sides) for label, sides in self.sides.items()}
        found = (call for residual in self.residuals.values() for call in calls(residual, *BOUNDS))
        self._calls = {without_expectations(call): call for call in found}
        self.branches = dict(zip(self._calls.values(), map(symbol, model.branches), strict=False))
        self.constraints = [call for call in self.branches if call.free_symbols & self._dynamic]

    def parse(self, text: str | float, where: str = "an expression") -> Expr:
        """The expression that ``text`` spells."""

        def constraint(name: str) -> Callable[[Expr, Expr], Expr]:
            def bound_first(a: Expr, b: Expr) -> Expr:
                call, swapped = se.Function(name)(a, b), se.Function(name)(b, a)
                if swapped in self._written or (not self.is_constant(a) and self.is_constant(b)):
                    return swapped
                self._written.add(call)
                return call

            return bound_first

        def expectation(inner: Expr) -> Expr:
            if calls(inner, syntax.EXPECTATION):
                raise ModelError(f"{where} nests E[...]; give the inner expectation a variable of its own.")
            return EXPECTATION(inner)

        def named(written: str, timing: int) -> Expr:
            return symbol(meaning(written, self.model.symbol_names), timing)

        functions = {"exp": se.exp, "log": se.log, "sqrt": se.sqrt, "number": _number, "E": expectation}
        functions |= {name: constraint(name) for name in BOUNDS}
        expr = if_defined(syntax.fold, str(text), where, named, functions, self.model.variables)
        if expr is None or if_defined(without_expectations, expr) is None:
            raise ModelError(
                f"{where} has a part that is undefined, like 1/0 or log(-1): {str(text).strip()!r}"
            )
        return expr

    def is_constant(self, expr: Expr) -> bool:
        return not expr.free_symbols & self._dynamic

    def parse_equation(self, text: str, label: str) -> tuple[Expr, Expr]:
        where = f"equation {label!r}"
        left, right = syntax.sides(text, where)
        return self.parse(left, where), self.parse(right, where)

    def residual(self, left: Expr, right: Expr) -> Expr:
        residual = left - right
        found = calls(residual, syntax.EXPECTATION)
        stand_ins = {call: se.Symbol(f"_E{k}") for k, call in enumerate(found)}
        outside = residual.xreplace(stand_ins)
        if not outside.free_symbols & set(self.leads):
            return residual
        uncertain = {*self.leads, *stand_ins.values()}
        for call, stand_in in stand_ins.items():  # E[a E[x]] = E[a x] only if a is known today.
            if outside.diff(stand_in).free_symbols & uncertain:
                raise ModelError(
                    f"{left} = {right} has a lead outside E[...], so it holds in expectation, with "
                    f"E[{call.args[0]}] nested in that. Give the inner expectation a variable of its own."
                )
        return EXPECTATION(without_expectations(residual))

    def at_rest(self, expr: Expr) -> Expr:
        """``expr``, a part of an equation or a derivative of one, with constant variables and no shocks.

        Raises:
            ModelError: It is undefined there, whatever the parameters.
        """
        resting = self._at_rest_if_defined(expr)
        if resting is None:
            raise ModelError(
                f"model {self.model.name!r}: {self._singularity() or f'{expr} is undefined'} at the steady "
                "state, where shocks are zero and no variable changes."
            )
        return resting

    def _at_rest_if_defined(self, expr: Expr) -> Expr | None:
        return if_defined(without_expectations(expr).xreplace, self._resting)

    def _singularity(self) -> str | None:
        """Words for the simplest log or power in an equation that lacks a value at rest, or a derivative."""
        parts = []
        for label, residual in self.residuals.items():
            plain = without_expectations(residual)
            found = plain.atoms(se.log, se.Pow) | self.slack(plain).atoms(se.log, se.Pow)
            parts += [(label, part) for part in sorted(found, key=lambda part: (len(str(part)), str(part)))]
        for label, part in parts:
            if self._at_rest_if_defined(part) is None:
                return f"equation {label!r} has {part}, which is undefined"
        for label, part in parts:
            if isinstance(part, se.Pow) and not part.args[1].is_Integer:
                base, exponent = part.args
                fixed = not exponent.is_Number and not exponent.free_symbols & self._dynamic
                resting = self.at_rest(base)
                if not fixed and not _has_unknowns(resting) and float(resting) <= 0:
                    return f"equation {label!r} has {part}, which cannot be differentiated"
        return None

    def branch(self, call: Expr) -> Expr:
        """1 if the first argument of ``call`` holds at rest, else 0; a symbol if the parameters decide."""
        gap = self._at_rest_if_defined(margin(call))
        if gap is not None and not _has_unknowns(gap):
            return se.Integer(int(float(gap) < 0))
        return self.branches[self.constraint_of(call)]

    def constraint_of(self, call: Expr) -> Expr:
        """The key of ``branches`` that ``call`` is, whether or not it has kept its ``E[...]``."""
        return self._calls[without_expectations(call)]

    def on_branches(self, expr: Expr, first: Callable[[Expr], Expr]) -> Expr:
        """``expr`` with the weight ``first(call)`` on the first argument of each ``max`` and ``min``.

        The rest goes on the second. A call that is not in the model's equations stays.
        """
        while found := [call for call in bounds_in(expr) if without_expectations(call) in self._calls]:
            weight = first(self.constraint_of(found[0]))
            expr = expr.xreplace({found[0]: weight * found[0].args[0] + (1 - weight) * found[0].args[1]})
        return expr

    def slack(self, expr: Expr) -> Expr:
        """``expr`` with each ``max`` and ``min`` on the branch that holds in the steady state."""
        return self.on_branches(expr, self.branch)

    def steady_state(self) -> dict[str, Expr]:
        """Assignments, in order, for every named constant and every variable that is not in ``model.guess``.

        One that follows from an equation with a bound may depend on the ``branches``.
        """
        model = self.model
        assignments = {
            name: self.parse(text, f"the steady state of {name!r}")
            for name, text in model.steady_state.items()
        }
        missing = {symbol(name) for name in model.variables if name not in {*assignments, *model.guess}}
        resting = [self._versions_at_rest(*sides) for sides in self.sides.values()]
        for versions, residual in zip(resting, self.residuals.values(), strict=True):
            if not versions:
                self.at_rest(self.slack(residual))  # This says what is undefined.
        while missing:
            # An equation that gives a value on some of its branches only is the last resort.
            for every_branch, versions in product((True, False), resting):
                if found := self._derived(versions, missing, every_branch):
                    assignments[str(found[0])] = found[1]
                    missing.remove(found[0])
                    break
            else:
                constants = ", ".join(model.named_constants)
                raise ModelError(
                    f"model {model.name!r} gives no steady state for {', '.join(sorted(map(str, missing)))}. "
                    "Add expressions to steady_state, or starting values to guess."
                    + (f" These keys of steady_state name no variable: {constants}." if constants else "")
                )
        return assignments

    def _versions_at_rest(self, left: Expr, right: Expr, depth: int = MOST_SPLITS) -> list[_Version]:
        """An equation at rest for each choice of branches on which it is defined, second arguments first."""
        found = bounds_in(left - right)
        if not (found and depth):
            resting = [if_defined(self._slack_at_rest, side) for side in (left, right)]
            return [] if None in resting else [_Version(se.Integer(0), *resting)]
        call, versions = found[0], []
        for argument, misfit in ((call.args[1], self.branch(call)), (call.args[0], 1 - self.branch(call))):
            sides = [if_defined(side.xreplace, {call: argument}) for side in (left, right)]
            if misfit != 1 and None not in sides:
                inner = self._versions_at_rest(sides[0], sides[1], depth - 1)
                versions += [version._replace(misfit=version.misfit + misfit) for version in inner]
        return versions

    def _slack_at_rest(self, expr: Expr) -> Expr | None:
        return self._at_rest_if_defined(self.slack(expr))

    def _derived(
        self, versions: list[_Version], missing: set[Expr], every_branch: bool
    ) -> tuple[Expr, Expr] | None:
        """A missing variable that stands alone on the left of an equation, and its steady state."""
        solved = []
        for misfit, left, right in versions:
            unknowns = (left - right).free_symbols & missing
            if len(unknowns) == 1 and left.free_symbols & set(self.current) == unknowns:
                (unknown,) = unknowns
                if (value := if_defined(isolate, left, right, unknown)) is not None:
                    solved.append((unknown, misfit, value))
        solved = [each for each in solved if each[0] == solved[0][0]]
        if not solved or (every_branch and len(solved) < len(versions)):
            return None
        unknown, _, value = solved[0]
        for _, misfit, other in solved[1:]:
            value = where_less(misfit, 0.5, other, value)
        return unknown, value
