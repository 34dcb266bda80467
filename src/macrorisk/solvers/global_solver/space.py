"""A grid at given parameter values: its nodes, and the expectation operator on it."""

import math
from collections.abc import Callable
from types import ModuleType

import numpy as np

from macrorisk.errors import InputError, NoEquilibriumError
from macrorisk.kernels.simd import LANES
from macrorisk.model import syntax
from macrorisk.model.declaration import Model
from macrorisk.model.grid import Grid, Rouwenhorst, Uniform
from macrorisk.solvers.global_solver import quadrature
from macrorisk.solvers.global_solver.balances import with_balances
from macrorisk.solvers.global_solver.kernels import module_of

_NARROWEST = 1e-7  # Half-width of an axis whose shock is switched off, relative to its level.
_LARGE = 1e4  # Beyond this factor from one, a variable's level replaces one as its unit.
Rule = Callable[[np.ndarray, np.ndarray, int], np.ndarray]


class StateSpace:
    """The axes in storage order: exogenous ones, parents first, then endogenous ones.

    Without ``bounds`` each ``max`` and ``min`` stays on the branch that holds in the steady state.

    Attributes:
        values: The points of each axis.
        chains: The transition matrix of each Rouwenhorst axis.
        shape, table_shape: Of the grid, and of an expectation, which i.i.d. axes do not affect.
        header: The start of the kernels' ``data``; see ``layout.py``.
    """

    def __init__(
        self,
        model: Model,
        grid: Grid,
        point: np.ndarray,
        limits: np.ndarray | None = None,
        *,
        bounds: bool = True,
    ) -> None:
        self.model, self.grid, self.point = model, grid, point
        held = (int(point[model.point_names.index(name)]) for name in model.branches)
        self._branches = None if bounds else tuple(held)
        self.facts = self.kernels("step")
        self.exogenous: list[str] = self.facts.EXOGENOUS
        self.axes: list[str] = [*self.exogenous, *self.facts.ENDOGENOUS]
        self.steady = dict.fromkeys(model.shocks.values(), 0.0) | dict(
            zip(model.point_names, point.tolist(), strict=True)
        )
        self.shape = tuple(grid.axes[name].points for name in self.axes)
        self.nodes = math.prod(self.shape)
        self.padded_nodes = -(-self.nodes // LANES) * LANES
        self.chains: dict[str, np.ndarray] = {}
        self.limits = np.array([self._limits(name) for name in self.axes])
        if limits is not None:
            self.limits = limits
        self.values = {
            name: np.linspace(low, high, grid.axes[name].points)
            for name, (low, high) in zip(self.axes, self.limits, strict=True)
        }
        parents = {parent for _, parent, _ in self.facts.DEPENDENCE.values()}
        self._iid = {
            name for name in self.exogenous if not self.facts.DEPENDENCE[name][0] and name not in parents
        }
        self.table_shape = tuple(1 if name in self._iid else len(self.values[name]) for name in self.axes)
        self.header = np.concatenate(
            [
                with_balances(model, point, self.facts.COMPLEMENTARITIES),
                *map(self._axis_fields, range(len(self.axes))),
            ]
        )

    def kernels(self, part: str) -> ModuleType:
        """The generated module ``step``, ``nodes`` or ``direct``."""
        return module_of(part, self.model, self.grid, self._branches)

    def _axis_fields(self, k: int) -> list[float]:
        (low, high), size, stride = self.limits[k], self.shape[k], math.prod(self.shape[k + 1 :])
        step = (high - low) / (size - 1)
        table_stride = 0 if self.axes[k] in self._iid else math.prod(self.table_shape[k + 1 :])
        return [low, step, 1 / step, size, stride, 1 / stride, table_stride]

    def _law(
        self, name: str, lag: np.ndarray | float, parent: np.ndarray | float, shock: np.ndarray
    ) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.asarray(
                getattr(self.facts, f"law_{self.exogenous.index(name)}")(self.point, lag, parent, shock)
            )

    def _limits(self, name: str) -> tuple[float, float]:
        axis, centre = self.grid.axes[name], self.steady[name]
        if isinstance(axis, Rouwenhorst):
            nudge = 1.0 if abs(centre) < _LARGE else abs(centre)
            moved = self._law(name, centre + np.array([nudge, 0.0]), 0.0, np.array([0.0, 1.0]))
            persistence, sd = (moved - centre) / [nudge, 1.0]
            if not abs(persistence) < 1:
                raise self._failure(f"{name!r} has persistence {persistence:.4g}, so it is not stationary")
            self.chains[name] = quadrature.rouwenhorst(axis.points, persistence)
            above = below = abs(sd) * math.sqrt((axis.points - 1) / (1 - persistence**2))
        else:
            above, below = (
                abs(syntax.evaluate(width, name, self.steady))
                for width in (axis.half_width, axis.half_width if axis.below is None else axis.below)
            )
        if not math.isfinite(above + below):
            raise self._failure(f"the width of axis {name!r} is not a finite number")
        size = abs(centre) or max(above, below) or 1.0
        narrowest = _NARROWEST * (1.0 if 1 / _LARGE < size < 1 else size)
        return centre - max(below, narrowest), centre + max(above, narrowest)

    def _failure(self, cause: str) -> NoEquilibriumError:
        return NoEquilibriumError(f"no equilibrium was found for model {self.model.name!r}: {cause}.")

    def integration(self, width: int, degree: int) -> quadrature.AxisProducts:
        """The operator from ``width`` integrands on the grid to their expectations, one axis at a time."""

        def rule(positions: np.ndarray, weights: np.ndarray, size: int) -> np.ndarray:
            return quadrature.interpolation_matrix(positions, weights, size, min(degree, size - 1))

        return self._integration((*self.shape, width), rule)

    def conditional_sd(self, subjects: np.ndarray, width: int) -> np.ndarray:
        """Next quarter's s.d. of ``width`` multilinear interpolants, laid out like an expectation.

        The square of an interpolant is quadratic in each cell, so nodes and midpoints integrate it exactly.
        Interpolating the squares themselves would add a variance of the order of the squared grid step.
        """
        halves = [
            (k, quadrature.resampling_matrix(self.shape[k], 2 * self.shape[k] - 1), 0)
            for k, name in reversed(list(enumerate(self.exogenous)))
            if name not in self.chains and not self._is_parent(name)
        ]
        refine = quadrature.AxisProducts((*self.shape, width), halves)
        mean = self.integration(width, 1)(subjects)
        fine = refine(subjects)
        squares = np.square(fine, out=fine)
        second = self._integration(refine.shape, quadrature.squares_matrix)(squares)
        return np.sqrt(np.maximum(second - mean**2, 0), out=second)

    def _is_parent(self, name: str) -> bool:
        return any(parent == name for _, parent, _ in self.facts.DEPENDENCE.values())

    def _integration(self, shape: tuple[int, ...], rule: Rule) -> quadrature.AxisProducts:
        def turn(name: str) -> int:
            """An axis goes before a parent whose next value it needs; after one whose present it needs."""
            _, parent, timing = self.facts.DEPENDENCE[name]
            return (2 if timing else -1) if parent else -2 if name in self._iid else 0

        products = []
        for name in sorted(self.exogenous, key=turn):
            k, parent = self.axes.index(name), self.facts.DEPENDENCE[name][1]
            if name in self.chains:
                matrices = self.chains[name][None, : self.table_shape[k]]
            else:
                matrices = self._transition(name, rule, shape[k])
            products.append((k, matrices, self.axes.index(parent) if parent else 0))
        return quadrature.AxisProducts(shape, products)

    def _transition(self, name: str, rule: Rule, columns: int) -> np.ndarray:
        axis, k, parent = self.grid.axes[name], self.axes.index(name), self.facts.DEPENDENCE[name][1]
        assert isinstance(axis, Uniform)
        shocks, weights = quadrature.normal_rule(axis.rule, axis.nodes)
        points = self.values[name]
        parents = self.values[parent] if parent else np.zeros(1)
        lags = points[: self.table_shape[k]]
        following = self._law(name, lags[None, :, None], parents[:, None, None], shocks)
        if not np.isfinite(following).all():
            raise self._failure(f"the law of motion of {name!r} is not defined on all of its axis")
        positions = (following - points[0]) / (points[1] - points[0])
        positions = np.broadcast_to(positions, (len(parents), len(lags), len(shocks)))
        matrices = rule(positions, weights, len(points))
        if matrices.shape[-1] != columns:  # A parent keeps its nodes, and its squares are interpolated.
            return quadrature.interpolation_matrix(positions, weights, columns, min(2, columns - 1))
        return matrices


def check_grid(grid: Grid) -> None:
    if grid.degree not in (1, 2, 3):
        raise InputError(f"the degree of interpolation is 1, 2 or 3, not {grid.degree}.")
    for name, axis in grid.axes.items():
        fewest = 2 if isinstance(axis, Rouwenhorst) else grid.degree + 1
        if not isinstance(axis.points, int | np.integer) or axis.points < fewest:
            raise InputError(
                f"axis {name!r} needs a whole number of points, at least {fewest}, not {axis.points}."
            )
        if isinstance(axis, Uniform) and (
            axis.rule not in ("hermite", "rouwenhorst") or not 2 <= axis.nodes <= 200
        ):
            raise InputError(f"axis {name!r} needs 2 to 200 nodes of the rule 'hermite' or 'rouwenhorst'.")
