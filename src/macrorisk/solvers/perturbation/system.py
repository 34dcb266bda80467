"""A model as the system ``E[f(s(-1), y, y'(+1), u)] = 0`` at given parameters, and its first order.

``y`` is all variables, in logs for ``model.logs``; ``s`` are those that appear with a lag and ``y'`` those
with a lead. Bounds are slack.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import symengine as se

from macrorisk.errors import InputError, ModelError, NoEquilibriumError, unknown_name
from macrorisk.model.declaration import Model
from macrorisk.model.expectations import expected_form
from macrorisk.model.symbolic import Expr, symbol
from macrorisk.solvers.first_order import first_order_policy
from macrorisk.solvers.first_order.diagnosis import Names
from macrorisk.solvers.first_order.units import Units, natural_units
from macrorisk.solvers.perturbation.polynomials import Basis
from macrorisk.solvers.perturbation.tape import Tape
from macrorisk.solvers.roots import Trends, find_trends

_LARGEST_WEIGHT = 10.0  # A larger weight, as of a state with little persistence, would magnify rounding.


class Linearization(NamedTuple):
    """The residuals where ``y`` rests at ``point``, their Jacobian, and its four blocks of columns."""

    point: np.ndarray
    residuals: np.ndarray
    jacobian: np.ndarray
    lag: np.ndarray
    current: np.ndarray
    lead: np.ndarray
    shock: np.ndarray


class _Equations:
    """The part of a system that does not depend on the parameters."""

    def __init__(self, model: Model, multipliers: tuple[tuple[str, str], ...]) -> None:
        if model.switching is not None:
            raise ModelError(
                f"model {model.name!r} has Markov-switching parameters; use the risk-adjusted solver."
            )
        symbolic, form = model.symbolic, expected_form(model, bounds=False)
        self.labels, self.origins = list(form.sides), form.origins
        sides = [list(pair) for pair in form.sides.values()]
        for label, text in multipliers:
            factor, row = symbolic.parse(text, f"the multiplier of {label!r}"), self.row(label)
            if not factor.free_symbols <= {*symbolic.lagged, *map(symbol, model.point_names)}:
                raise InputError(
                    f"the multiplier of {label!r} may hold parameters and current or lagged variables."
                )
            sides[row] = [factor * side for side in sides[row]]
        names = [*model.variables, *form.auxiliaries]
        self.names = Names(model.name, self.labels, names)
        used = set().union(*(side.free_symbols for pair in sides for side in pair))
        self.states, self.forward = (
            np.array([i for i, name in enumerate(names) if symbol(name, timing) in used], dtype=np.int64)
            for timing in (-1, 1)
        )
        inputs = [
            *(symbol(names[i], -1) for i in self.states),
            *map(symbol, names),
            *(symbol(names[i], 1) for i in self.forward),
            *symbolic.shocks,
        ]
        levels = {symbol(name, t): se.exp(symbol(name, t)) for name in model.logs for t in (-1, 0, 1)}
        constants = [symbol(name) for name in (*model.parameters, *model.constants)]
        residuals = [(left - right).xreplace(levels) for left, right in sides]
        self.tape = Tape(residuals, inputs, constants)
        self.pairs = _joint_pairs(residuals, inputs, len(self.states), len(symbolic.shocks))
        weights = [se.Integer(0), *(weight for _, weight in self.pairs.values())]
        self.pair_weights = se.Lambdify(list(map(symbol, model.point_names)), weights, backend="lambda")
        self.left_sides = Tape([left.xreplace(levels) for left, _ in sides], inputs, constants)
        self.basis = Basis([1] * len(inputs), 1)
        self.identity = self.basis.variables(range(len(inputs)))
        self.in_logs = np.array([name in model.logs for name in names])
        variables = [*model.symbolic.current, *form.auxiliaries.values()]
        self.steady_levels = se.Lambdify(list(map(symbol, model.point_names)), variables, backend="lambda")

    def row(self, label: str) -> int:
        if label not in self.labels:
            raise InputError(unknown_name("equation", label, self.labels))
        return self.labels.index(label)


def _joint_pairs(
    residuals: list[Expr], inputs: list[Expr], states: int, shocks: int
) -> dict[int, tuple[int, Expr]]:
    """Each shock ``e`` that appears only in ``z(-1) + weight*e``, with the state ``z`` and the weight."""
    homes = {name: [residual for residual in residuals if name in residual.free_symbols] for name in inputs}
    pairs = {}
    for (shock, e), (state, z) in product(enumerate(inputs[-shocks:]), enumerate(inputs[:states])):
        if len(homes[e]) == 1 and homes[e] == homes[z]:
            weight = homes[e][0].diff(e) / homes[z][0].diff(z)
            if weight.free_symbols.isdisjoint(inputs):
                pairs[shock] = (state, weight)
    return pairs


_equations_of = lru_cache(maxsize=32)(_Equations)


class System:
    """The equations, of which some are multiplied by an expression and some are ``linearized``."""

    def __init__(
        self, model: Model, parameters: np.ndarray, multipliers: dict[str, str], linearized: Sequence[str]
    ) -> None:
        self._equations = equations = _equations_of(model, tuple(multipliers.items()))
        self.model, self.labels, self.tape = model, equations.labels, equations.tape
        self.states, self.forward, self.in_logs = equations.states, equations.forward, equations.in_logs
        added = [label for label, origin in equations.origins.items() if origin in linearized]
        self.linearized = np.array([equations.row(label) for label in (*linearized, *added)], dtype=np.int64)
        self.point = model.local.steady_point(parameters)
        self._constants = self.point[: -len(model.variables)]
        self.scalars = self.tape.scalars(self._constants)
        levels = np.asarray(equations.steady_levels(self.point)).ravel()
        self.steady_state = np.log(levels, where=self.in_logs, out=levels)
        self.at_steady_state = self.linearize(self.steady_state)

    @cached_property
    def natural_units(self) -> Units:
        return natural_units(self._square_jacobian(self.at_steady_state))

    @cached_property
    def units(self) -> Units:
        """Those in which to invert and decompose matrices."""
        return self.natural_units.unless_moderate()

    def solve(self, matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
        """The inverse of derivatives (equations, variables) times ``right``, as accurate in any units."""
        equations, variables = self.units.equations[:, None], self.units.variables
        return np.asarray(
            variables[:, None] * np.linalg.solve(matrix * variables / equations, right / equations)
        )

    def inverse(self, matrix: np.ndarray) -> np.ndarray:
        return self.solve(matrix, np.eye(len(matrix)))

    def trends(self, slopes: np.ndarray) -> Trends:
        """The unit roots of a first-order policy."""
        return find_trends(slopes[:, : len(self.states)], self.states, self.natural_units.variables)

    def linearize(self, point: np.ndarray) -> Linearization:
        inputs = self._equations.identity.copy()
        inputs[:, 0] = self._at_rest(point)
        expansion = self.tape.expand(self.scalars, inputs, self._equations.basis)
        if not np.isfinite(expansion).all():
            label = self.labels[np.isfinite(expansion).all(axis=1).argmin()]
            raise NoEquilibriumError(
                f"Equation {label!r} or its derivative is not finite at the point of expansion."
            )
        jacobian = expansion[:, 1:]
        current = len(self.states)
        lead = current + len(point)
        shock = lead + len(self.forward)
        blocks = (
            jacobian[:, :current],
            jacobian[:, current:lead],
            jacobian[:, lead:shock],
            jacobian[:, shock:],
        )
        return Linearization(point, expansion[:, 0], jacobian, *blocks)

    def slopes(self, at: Linearization, risk: np.ndarray | None = None) -> np.ndarray:
        """The first-order policy, (variables, x), with ``risk`` added to the derivatives by ``x``."""
        policy = first_order_policy(
            self._square_jacobian(at, risk), self.states, self.forward, self._equations.names
        )
        return policy[:, : len(self.states) + at.shock.shape[1]]

    def _square_jacobian(self, at: Linearization, risk: np.ndarray | None = None) -> np.ndarray:
        """[A B C D 0], with a column for every variable at every date."""
        count, n = len(self.states), len(at.point)
        given = np.hstack([at.lag, at.shock]) + (0.0 if risk is None else risk)
        jacobian = np.zeros((n, 3 * n + at.shock.shape[1] + 1))
        jacobian[:, self.states], jacobian[:, n : 2 * n] = given[:, :count], at.current
        jacobian[:, 2 * n + self.forward], jacobian[:, 3 * n : -1] = at.lead, given[:, count:]
        return jacobian

    def static_matrix(self, at: Linearization) -> np.ndarray:
        """The derivative of the residuals when the variables move for good."""
        matrix = at.current.copy()
        matrix[:, self.states] += at.lag
        matrix[:, self.forward] += at.lead
        return matrix

    def response_matrix(self, at: Linearization, slopes: np.ndarray) -> np.ndarray:
        """The derivative of the residuals by today's variables, when tomorrow's follow the policy."""
        matrix = at.current.copy()
        matrix[:, self.states] += at.lead @ slopes[self.forward, : len(self.states)]
        return matrix

    def merged_shocks(self) -> dict[int, tuple[int, float]]:
        """Each shock ``e`` that appears only in ``z(-1) + weight*e``, with the state ``z`` and the weight."""
        weights = np.ravel(self._equations.pair_weights(self.point))[1:]
        pairs = zip(self._equations.pairs.items(), weights, strict=True)
        return {
            shock: (state, weight) for (shock, (state, _)), weight in pairs if abs(weight) < _LARGEST_WEIGHT
        }

    def sizes(self) -> np.ndarray:
        """The size of each equation: its left side at the steady state, or one where that is zero."""
        tape = self._equations.left_sides
        sizes = np.abs(tape.evaluate(tape.scalars(self._constants), self._at_rest(self.steady_state)))
        return np.where(sizes > 1e-12, sizes, 1.0)

    def _at_rest(self, point: np.ndarray) -> np.ndarray:
        return np.concatenate(
            [point[self.states], point, point[self.forward], np.zeros(len(self.model.shocks))]
        )
