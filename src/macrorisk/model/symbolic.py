"""A model's equations as SymEngine expressions: the plain form of ``rewriting.py``, and not rescaled."""

import math
from collections.abc import Callable, Mapping
from graphlib import TopologicalSorter
from itertools import product
from typing import Any, NamedTuple

import symengine as se

from macrorisk.errors import ModelError
from macrorisk.kernels.codegen import sign, where_less
from macrorisk.model import syntax
from macrorisk.model.equations import EquationSystem
from macrorisk.model.names import meaning, steady_name

Expr = Any
EXPECTATION = se.Function(syntax.EXPECTATION)
BOUNDS = ("max", "min")
#: An equation is written out for each choice of branches of this many bounds. Any more are weighted sums.
MOST_SPLITS = 4
_MOST_DIGITS = 100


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


def _power(base: Expr, exponent: Expr) -> Expr:
    """SymEngine raises whole numbers to whole powers exactly, which for 9^9^9 would never end."""
    factor = base.args[0] if base.is_Mul else base
    if factor.is_Number and exponent.is_Number and len(str(factor)) * abs(exponent) > _MOST_DIGITS:
        return se.RealDouble(math.pow(factor, exponent)) * (base / factor if base.is_Mul else 1) ** exponent
    return base**exponent


def _normal_cdf(x: Expr, mean: Expr = 0, sd: Expr = 1) -> Expr:
    return (1 + se.erf((x - mean) / sd * math.sqrt(0.5))) / 2


def _normal_pdf(x: Expr, mean: Expr = 0, sd: Expr = 1) -> Expr:
    return se.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * math.sqrt(math.tau))


_FUNCTIONS = {
    "exp": se.exp,
    "log": se.log,
    "sqrt": se.sqrt,
    "abs": lambda x: x * sign(x),
    "sign": sign,
    "erf": se.erf,
    "normcdf": _normal_cdf,
    "normpdf": _normal_pdf,
    "number": _number,
    "power": _power,
}


def replaced(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """``expr`` with these values for its symbols. SymEngine's own method would first copy the whole table."""
    return expr.xreplace({name: values[name] for name in expr.free_symbols if name in values})


def if_defined(build: Callable[..., Expr], *arguments: Any) -> Expr | None:
    """``build(*arguments)``, or None if a part of it, such as log(0) or sqrt(-1), is no finite real number.

    SymEngine gives such a part a complex or infinite value, or raises, according to the function.
    """
    try:
        expr = build(*arguments)
        parts = () if expr is None else expr.atoms(se.Number, se.Pow, se.log)
        finite = all(math.isfinite(float(part)) for part in parts if not _has_unknowns(part))
    except (RuntimeError, TypeError, ValueError, ArithmeticError):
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
        if not inner or isinstance(left, se.FunctionSymbol | se.erf | se.Piecewise):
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
    if any(unknown in call.free_symbols for call in residual.atoms(se.FunctionSymbol, se.Piecewise)):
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
        shocks: The symbols of the shocks, which here stand for their independent N(0, 1) draws.
        steady_values: For each constant that holds a variable's steady state, that variable.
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
        self._leads = set(self.leads)
        self.steady_values = {symbol(steady_name(name)): symbol(name) for name in model.plain.steady_values}
        self._resting |= self.steady_values
        self._written: set[Expr] = set()
        self._scaled_shocks: dict[str, Expr] = {}
        for shock, weights in model.loadings.weights.items():
            terms = (
                self.parse(text, f"the s.d. of {shock!r}") * symbol(model.shocks[draw])
                for draw, text in weights.items()
            )
            self._scaled_shocks[model.shocks[shock]] = se.Add(*terms)
        equations = model.plain.equations
        self.sides = {label: self.parse_equation(text, label) for label, text in equations.items()}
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
            name = meaning(written, self.model.symbol_names)
            return self._scaled_shocks[name] if name in self._scaled_shocks else symbol(name, timing)

        functions = _FUNCTIONS | {"E": expectation} | {name: constraint(name) for name in BOUNDS}
        expr = if_defined(syntax.fold, str(text), where, named, functions, self.model.variables)
        if expr is None or ("E" in str(text) and if_defined(without_expectations, expr) is None):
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
        if not outside.free_symbols & self._leads:
            return residual
        uncertain = self._leads | {*stand_ins.values()} if found else set()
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
        return if_defined(replaced, without_expectations(expr), self._resting)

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
            for name, text in model.assignments.items()
        }
        copies = {str(name): assignments.pop(str(name)) for name in self.steady_values}
        given = {*assignments, *model.guess}
        missing = {symbol(name) for name in model.declared_variables if name not in given}
        added = self._added_at_rest()
        resting = []
        for label in model.written_equations if missing else ():
            versions = self._versions_at_rest(*self.sides[label])
            if not versions:
                self.at_rest(self.slack(self.residuals[label]))  # This says what is undefined.
            resting.append([_Version(*(replaced(part, added) for part in version)) for version in versions])
        while missing:
            # An equation that gives a value on some of its branches only is the last resort.
            for every_branch, versions in product((True, False), resting):
                if found := self._derived(versions, missing, every_branch):
                    assignments[str(found[0])] = found[1]
                    missing.remove(found[0])
                    break
            else:
                constants = ", ".join(model.written_constants)
                raise ModelError(
                    f"model {model.name!r} gives no steady state for {', '.join(sorted(map(str, missing)))}. "
                    "Add expressions to steady_state, or starting values to guess."
                    + (f" These keys of steady_state name no variable: {constants}." if constants else "")
                )
        return assignments | {str(name): value for name, value in added.items()} | copies

    def _added_at_rest(self) -> dict[Expr, Expr]:
        """The steady state of each added variable, in terms of the declared ones."""
        waiting = {
            symbol(name): self.at_rest(self.slack(self.sides[name][1])) for name in self.model.plain.added
        }
        needs = {
            name: {each for each in value.free_symbols if each in waiting} for name, value in waiting.items()
        }
        values: dict[Expr, Expr] = {}
        for name in TopologicalSorter(needs).static_order():
            values[name] = replaced(waiting[name], values)
        return {name: values[name] for name in waiting}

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
