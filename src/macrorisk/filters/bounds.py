"""A warning for data that a ``max`` or ``min`` rules out, such as a negative rate under a floor of zero."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np
import symengine as se

from macrorisk.data.quarterly import DataWarning
from macrorisk.errors import NoEquilibriumError
from macrorisk.model.declaration import Model
from macrorisk.model.symbolic import Expr, calls, if_defined, isolate, symbol

_ERRORS = 4.0  # Measurement errors, in s.d., that could still explain a value beyond the bound.
_ROUNDED = 1e-3  # So could rounding in the data, by this share of their distance from the steady state.


def warn_beyond_bounds(
    model: Model, values: np.ndarray, sd: np.ndarray, quarter: Callable[[int], str]
) -> None:
    """Check the data (T, observables), whose errors have this ``sd``, at the model's own parameter values.

    A bound is seen if it is constant, and limits an observable or a variable of which that is a function.
    """
    limits = [limit for limit in _limits(model) if limit[1] not in model.standardized]
    try:
        point = model.local.steady_point(model.parameter_vector(), ties=True) if limits else np.zeros(0)
    except NoEquilibriumError:
        return  # Whatever solves the model next says why.
    for label, name, margin in limits:
        column = model.observables.index(name)
        data, steady = values[:, column], point[model.point_names.index(name)]
        constants = {
            symbol(key): value for key, value in zip(model.point_names, point, strict=True) if key != name
        }
        margin_at = se.Lambdify([symbol(name)], [margin.xreplace(constants)], backend="lambda")
        leeway = _ERRORS * sd[column] + _ROUNDED * np.abs(data - steady)
        margins = [np.ravel(margin_at((data + sign * leeway)[:, None])) for sign in (1, -1)]
        beyond = np.flatnonzero(np.maximum(*margins) < 0)
        if len(beyond):
            warnings.warn(
                f"{name} is beyond the bound of equation {label!r} in {len(beyond)} of the quarters, "
                f"first in {quarter(beyond[0])} with {data[beyond[0]]:g}. Model {model.name!r} cannot "
                "produce such data. Check their units, move the bound, or allow more measurement error.",
                DataWarning,
                stacklevel=4,
            )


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
