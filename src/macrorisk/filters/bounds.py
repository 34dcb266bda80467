"""Warnings for data that a ``max`` or ``min`` rules out, or that miss its bound by a rounding error."""

import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import symengine as se

from macrorisk.data.quarterly import DataWarning
from macrorisk.errors import NoEquilibriumError
from macrorisk.model.declaration import Model
from macrorisk.model.symbolic import Expr, calls, if_defined, isolate, symbol

_ERRORS = 4.0  # Measurement errors, in s.d., that could still explain a value beyond the bound.
_ROUNDED = 1e-3  # So could rounding in the data, by this share of their distance from the steady state.


class _Limit(NamedTuple):
    """A constant bound on an observable, at the model's own parameter values."""

    equation: str
    observable: str
    steady: float
    margin: Expr  # In the observable alone, and never negative.

    def margins(self, data: np.ndarray, leeway: np.ndarray) -> np.ndarray:
        """At the data (T,) plus and minus ``leeway``, (2, T)."""
        margin_at = se.Lambdify([symbol(self.observable)], [self.margin], backend="lambda")
        return np.array([np.ravel(margin_at((data + sign * leeway)[:, None])) for sign in (1, -1)])


def warn_beyond_bounds(
    model: Model, values: np.ndarray, sd: np.ndarray, quarter: Callable[[int], str]
) -> None:
    """Check the data (T, observables), whose errors have this ``sd``, at the model's own parameter values.

    A bound is seen if it is constant, and limits an observable or a variable of which that is a function.
    """
    for limit in _numeric_limits(model):
        column = model.observables.index(limit.observable)
        data = values[:, column]
        leeway = _ERRORS * sd[column] + _ROUNDED * np.abs(data - limit.steady)
        beyond = np.flatnonzero(limit.margins(data, leeway).max(axis=0) < 0)
        if len(beyond):
            warnings.warn(
                f"{limit.observable} is beyond the bound of equation {limit.equation!r} in {len(beyond)} of "
                f"the quarters, first in {quarter(beyond[0])} with {data[beyond[0]]:g}. Model {model.name!r} "
                "cannot produce such data. Check their units, move the bound, or allow more measurement "
                "error.",
                DataWarning,
                stacklevel=4,
            )


def warn_near_bounds(
    model: Model, values: np.ndarray, quarter: Callable[[int], str], precision: float
) -> None:
    """Check for exact data that are meant to be at a bound, and that the inversion filter may take for slack.

    They repeat a value that is short of the bound by more than the filter's relative ``precision``, or the
    observable is a curved function of what is bounded.
    """
    for limit in _numeric_limits(model):
        data, own = values[:, model.observables.index(limit.observable)], symbol(limit.observable)
        near = limit.margins(data, _ROUNDED * np.abs(data - limit.steady)).prod(axis=0) <= 0
        if limit.margin.diff(own).free_symbols:
            cause = "is at a bound that linearizing moves, being a nonlinear function of what is bounded"
        else:
            cause = "is a rounding error short of the bound"
            near &= limit.margins(data, precision * np.abs(data)).min(axis=0) > 0
            near &= (data[:, None] == data[near]).sum(axis=1) > 1
        if near.any():
            warnings.warn(
                f"in {near.sum()} of the quarters, first in {quarter(int(near.argmax()))}, "
                f"{limit.observable} {cause} (equation {limit.equation!r}). The inversion filter may count "
                "them as slack. Leave these values blank to count them as at the bound.",
                DataWarning,
                stacklevel=4,
            )


def _numeric_limits(model: Model) -> Iterator[_Limit]:
    limits = [limit for limit in _limits(model) if limit[1] not in model.standardized]
    try:
        point = model.local.steady_point(model.parameter_vector(), ties=True) if limits else np.zeros(0)
    except NoEquilibriumError:
        return  # Whatever solves the model next says why.
    for label, name, margin in limits:
        values = dict(zip(map(symbol, model.point_names), point, strict=True))
        steady = values.pop(symbol(name))
        yield _Limit(label, name, steady, margin.xreplace(values))


def _margins(call: Expr, value: Expr, moving: set[Expr]) -> Iterator[Expr]:
    """What is never negative if a ``max`` or ``min`` has this ``value``. A corridor has two sides."""
    for argument in call.args:
        yield value - argument if call.get_name() == "max" else argument - value
        if argument in calls(argument, "max", "min"):
            same_kind = argument.get_name() == call.get_name()
            if same_kind or not call.args[0].free_symbols & moving:  # Or the other limit could cross it.
                yield from _margins(argument, value, moving)


def _limits(model: Model) -> Iterator[tuple[str, str, Expr]]:
    """An equation's label, an observable, and an expression in it alone that is never negative."""
    symbolic, held = model.symbolic, se.Symbol("_bounded")
    moving = {*symbolic.lagged, *symbolic.current, *symbolic.leads, *symbolic.shocks}
    # Equations that tie two of today's variables to each other, such as annual = 400*(rate - 1).
    links = [
        (pair, left, right)
        for left, right in symbolic.sides.values()
        if len(pair := (left - right).free_symbols & moving) == 2
        and pair <= set(symbolic.current)
        and not (left - right).atoms(se.FunctionSymbol)
    ]

    def restated(margin: Expr, variable: Expr, seen: set[Expr]) -> Iterator[tuple[str, Expr]]:
        if str(variable) in model.observables:
            yield str(variable), margin
        for pair, left, right in links:
            if variable in pair and not pair <= seen:
                (other,), value = pair - {variable}, if_defined(isolate, left, right, variable)
                if value is not None:
                    yield from restated(margin.xreplace({variable: value}), other, seen | pair)

    for label, sides in symbolic.sides.items():
        for call in calls(sides[0] - sides[1], "max", "min"):
            value = if_defined(isolate, *(side.xreplace({call: held}) for side in sides), held)
            for margin in _margins(call, value, moving) if value is not None else ():
                variables = margin.free_symbols & moving
                if len(variables) == 1 and not margin.atoms(se.FunctionSymbol):
                    for name, expression in restated(margin, next(iter(variables)), variables):
                        yield label, name, expression
