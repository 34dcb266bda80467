"""Direct quadrature: the accuracy check of a global solution, and the recipe that the papers use.

Next quarter's policies are interpolated at every node of the full product rule, and the expectation is the
weighted sum of the equation's own integrand. No table of expectations is involved.
"""

import math
from typing import Literal

import numpy as np
import pandas as pd
from numba import prange

from macrorisk import limits
from macrorisk.errors import InputError, unknown_name
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.calling import call
from macrorisk.kernels.dense import eliminate
from macrorisk.kernels.simd import LANES
from macrorisk.kernels.threads import threaded
from macrorisk.model.grid import Uniform
from macrorisk.solvers.global_solver import quadrature
from macrorisk.solvers.global_solver.iteration import Outcome
from macrorisk.solvers.global_solver.solution import GlobalSolution
from macrorisk.solvers.global_solver.space import StateSpace
from macrorisk.solvers.solution import Solution

_DIFFERENCE = 1e-7  # Relative step of a forward difference: near the square root of the rounding error.
_LAST_STEP = 1e-3  # Newton's method squares the error, so such a relative step leaves about 1e-6.
_NEWTON_STEPS = 30  # A guard against cycles; the start is the factored solution, which is close.
_BATCH = 1 << 16  # Nodes at a time, which bounds the memory for their coordinates.
_BURN_IN = 200  # Quarters, after which a root of 0.99 has reached 98% of its variance.
Where = Literal["simulated", "between", "nodes"]


class DirectQuadrature:
    """Residuals, and their roots, at points given as rows of coordinates in the order of ``space.axes``."""

    def __init__(self, space: StateSpace) -> None:
        self.space = space
        self._address = space.kernels("direct").residuals.address
        rules = []
        for name in space.exogenous:
            axis = space.grid.axes[name]
            if isinstance(axis, Uniform):
                shocks, weights = quadrature.normal_rule(axis.rule, axis.nodes)
                rules.append((shocks, np.tile(weights, (axis.points, 1))))
            else:
                rules.append((space.values[name], space.chains[name]))
        self._counts = np.array([len(values) for values, _ in rules])
        self._weights = np.zeros((len(rules), max(space.shape), self._counts.max()))
        for k, (_, weights) in enumerate(rules):
            self._weights[k, : len(weights), : weights.shape[1]] = weights
        index = np.indices(tuple(self._counts)).reshape(len(rules), -1)
        strides = [
            math.prod(space.shape[k + 1 :]) * (name in space.chains) for k, name in enumerate(space.exogenous)
        ]
        nodes = np.vstack(
            [*(values[row] for (values, _), row in zip(rules, index, strict=True)), strides @ index]
        )
        self._nodes = np.pad(nodes, [(0, 0), (0, -nodes.shape[1] % LANES)], mode="edge")

    def node_coordinates(self, nodes: np.ndarray) -> np.ndarray:
        index = np.unravel_index(nodes, self.space.shape)
        return np.column_stack(
            [values[k] for values, k in zip(self.space.values.values(), index, strict=True)]
        )

    def evaluate(
        self,
        solution: GlobalSolution,
        points: np.ndarray,
        unknowns: np.ndarray,
        levels: np.ndarray | None = None,
    ) -> np.ndarray:
        """The residuals at ``unknowns``. Given their ``levels``, Newton's method moves them to the root."""
        index = np.column_stack([self.nearest(points, k) for k in range(len(self._counts))])
        out = np.empty_like(unknowns)
        rule = self._nodes, self._weights, self._counts
        _evaluate(
            self._address,
            solution.data,
            points,
            index,
            *rule,
            unknowns,
            np.zeros(0) if levels is None else levels,
            out,
        )
        return out

    def nearest(self, points: np.ndarray, axis: int) -> np.ndarray:
        (low, high), last = self.space.limits[axis], self.space.shape[axis] - 1
        return np.clip(np.rint((points[:, axis] - low) / (high - low) * last), 0, last).astype(np.int64)


def euler_errors(
    solution: Solution, where: Where = "simulated", *, count: int = 2000, seed: int = 0
) -> pd.DataFrame:
    """Left less right side of each equation that is not solved exactly, at ``count`` random states.

    Args:
        solution: From ``solve(model, "global")``.
        where: The states are ``simulated`` from the solution, spread evenly ``between`` the nodes, or
            ``nodes`` of the grid. A Markov chain is always at one of its points, where it has a transition.
            A cloud solution has simulated states only, and leaves out any without a root.
        count: The number of states.
        seed: The same seed gives the same states.

    Returns:
        A row for each state and a column for each such equation, in the equation's own units.
    """
    from scipy.interpolate import RegularGridInterpolator

    limits.require_count("count", count)
    if not isinstance(solution, GlobalSolution):
        return _errors_on_a_cloud(solution, where, count, seed)
    space, rng = solution.space, np.random.default_rng(seed)
    direct = DirectQuadrature(space)
    if where == "nodes":
        points = direct.node_coordinates(rng.integers(space.nodes, size=count))
    elif where == "between":
        points = rng.uniform(space.limits[:, 0], space.limits[:, 1], size=(count, len(space.axes)))
    elif where == "simulated":
        points = _simulated_points(solution, count, rng)
    else:
        raise InputError(unknown_name("kind of state", where, ("simulated", "between", "nodes")))
    for k, name in enumerate(space.axes):
        if name in space.chains:
            points[:, k] = space.values[name][direct.nearest(points, k)]
    policies = solution.policies[..., : len(space.facts.UNKNOWNS)]
    unknowns = RegularGridInterpolator(
        tuple(space.values.values()), policies, bounds_error=False, fill_value=None
    )(points)
    return pd.DataFrame(
        direct.evaluate(solution, points, np.ascontiguousarray(unknowns)), columns=space.facts.RESIDUALS
    )


def _errors_on_a_cloud(solution: Solution, where: Where, count: int, seed: int) -> pd.DataFrame:
    from macrorisk.solvers.global_solver.cloud import CloudSolution
    from macrorisk.solvers.global_solver.cloud.accuracy import simulated_errors

    if not isinstance(solution, CloudSolution):
        raise InputError("Euler errors by direct quadrature need a global solution.")
    if where != "simulated":
        raise InputError(
            f"a cloud solution has no grid, so its Euler errors are at simulated states, not {where!r}."
        )
    return pd.DataFrame(simulated_errors(solution, count, seed)).dropna(ignore_index=True)


def _simulated_points(solution: GlobalSolution, count: int, rng: np.random.Generator) -> np.ndarray:
    space, model = solution.space, solution.model
    shocks = rng.standard_normal((_BURN_IN, len(model.shocks), count))
    states = solution.paths(solution.steady_state, shocks[:-2], ())[1]
    before, today = solution.paths(states, shocks[-2:], model.variables)[0]
    values = dict(zip([*model.variables, *model.shocks.values()], [*today, *shocks[-1]], strict=True))
    return np.column_stack(
        [
            values[name] if name in space.exogenous else before[model.variables.index(name)]
            for name in space.axes
        ]
    )


def iterate(
    space: StateSpace, policies: np.ndarray, levels: np.ndarray, tolerance: float, max_sweeps: int
) -> Outcome:
    """Plain time iteration on ``policies`` in place, with a root finder over the full rule on every node."""
    direct, distance = DirectQuadrature(space), math.inf
    unknowns = policies[: space.nodes]
    for sweep in range(1, max_sweeps + 1):
        previous = GlobalSolution(space, np.pad(unknowns, [(0, 0), (0, len(space.grid.conditional_sd))]))
        for first in range(0, space.nodes, _BATCH):
            nodes = np.arange(first, min(first + _BATCH, space.nodes))
            direct.evaluate(
                previous, direct.node_coordinates(nodes), unknowns[first : first + _BATCH], levels
            )
        distance = float(
            np.abs((unknowns - previous.policies.reshape(space.nodes, -1)[:, : len(levels)]) / levels).max()
        )
        if not math.isfinite(distance):
            return Outcome(sweep, distance, 0, "the direct iteration diverged")
        if distance < tolerance:
            return Outcome(sweep, distance, 0)
    return Outcome(max_sweeps, distance, 0, "the direct iteration did not converge")


@kernel
def _product_weights(weights: np.ndarray, counts: np.ndarray, index: np.ndarray, size: int) -> np.ndarray:
    product = np.zeros(size)
    product[0], filled = 1.0, 1
    for axis in range(len(counts) - 1, -1, -1):
        for node in range(counts[axis] - 1, -1, -1):
            weight, target = weights[axis, index[axis], node], product[node * filled :]
            for k in range(filled):
                target[k] = weight * product[k]
        filled *= counts[axis]
    return product


@kernel
def _evaluate_point(
    address: int,
    data: np.ndarray,
    point: np.ndarray,
    nodes: np.ndarray,
    weights: np.ndarray,
    unknowns: np.ndarray,
    levels: np.ndarray,
    residuals: np.ndarray,
) -> None:
    n = len(unknowns)
    system, moved = np.empty((n, n + 1)), np.empty(n)
    for _ in range(_NEWTON_STEPS):
        call(address, (data, point, unknowns, nodes, weights, len(weights), residuals))
        if len(levels) == 0:
            return
        for k in range(n):
            kept = unknowns[k]
            unknowns[k] += _DIFFERENCE * levels[k]
            call(address, (data, point, unknowns, nodes, weights, len(weights), moved))
            unknowns[k] = kept
            for row in range(n):
                system[row, k], system[row, n] = (moved[row] - residuals[row]) / _DIFFERENCE, residuals[row]
        for row in range(n):  # Pivots should not depend on the equations' units.
            largest = 0.0
            for k in range(n):
                largest = max(largest, abs(system[row, k]))
            for k in range(n + 1):
                system[row, k] /= largest
        eliminate(system, n, n + 1)
        size = 0.0
        for k in range(n):
            unknowns[k] -= system[k, n] * levels[k]
            size = max(size, abs(system[k, n]))
        if size < _LAST_STEP:
            return


@threaded
def _evaluate(
    address: int,
    data: np.ndarray,
    points: np.ndarray,
    index: np.ndarray,
    nodes: np.ndarray,
    weights: np.ndarray,
    counts: np.ndarray,
    unknowns: np.ndarray,
    levels: np.ndarray,
    out: np.ndarray,
) -> None:
    for k in prange(len(points)):
        product = _product_weights(weights, counts, index[k], nodes.shape[1])
        _evaluate_point(address, data, points[k], nodes, product, unknowns[k], levels, out[k])
