"""Global solution by time iteration, with the expectations factored out of the root finder.

Each expectation is split as E_t[a(t) b(t+1)] = a(t) W(exogenous states, next endogenous states). A sweep

1. solves every node by Newton's method against the interpolated table W, and evaluates b there;
2. integrates the exogenous axes out of b one at a time, by small matrix products, which gives the next W.

The cost of a node is therefore independent of the number of quadrature nodes. The first guess is the linear
solution, Anderson acceleration works on W, and ``checks.py`` vets the fixed point. ``reference.py`` is the
same iteration in plain NumPy.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from macrorisk import limits
from macrorisk.errors import InputError, ModelError, NoEquilibriumError
from macrorisk.model.declaration import Model
from macrorisk.model.grid import Grid
from macrorisk.solvers.first_order.qz import solve_by_qz
from macrorisk.solvers.global_solver import checks, quadrature
from macrorisk.solvers.global_solver.iteration import Sweep, iterate
from macrorisk.solvers.global_solver.kernels import module_of
from macrorisk.solvers.global_solver.solution import GlobalSolution
from macrorisk.solvers.global_solver.space import StateSpace, check_grid


def solve(
    model: Model,
    parameters: np.ndarray,
    *,
    points: Mapping[str, int] | None = None,
    degree: int | None = None,
    tolerance: float = 1e-6,
    max_sweeps: int = 2000,
    memory: int = 10,
    start: GlobalSolution | None = None,
    algorithm: Literal["factored", "direct"] = "factored",
) -> GlobalSolution:
    """Solve ``model`` on its grid. `macrorisk.solvers.options.GlobalOptions` describes the options."""
    if model.grid is None:
        raise ModelError(f"model {model.name!r} has no grid; the global solver needs Model(grid=Grid(...)).")
    if algorithm not in ("factored", "direct") or not tolerance > 0 or max_sweeps < 1 or memory < 0:
        raise InputError(
            "algorithm is 'factored' or 'direct', tolerance and max_sweeps positive, memory at least 0."
        )
    grid = replace(model.grid.resized(points or {}), degree=model.grid.degree if degree is None else degree)
    check_grid(grid)
    _check_size(model, grid, memory)
    point = model.local.steady_point(parameters)
    space = StateSpace(model, grid, point)
    guess, ranges = _linear_guess(space)
    if start is not None:
        guess += _nonlinear_part(start, space)
    policies = np.concatenate([guess, np.tile(guess[-1], (space.padded_nodes - space.nodes, 1))])
    steady = np.array([space.steady[name] for name in space.facts.UNKNOWNS])
    levels = np.maximum(np.abs(steady), ranges)
    outcome = iterate(
        Sweep(space, policies, np.column_stack([steady, 1 / ranges, 1 / levels])),
        tolerance,
        max_sweeps,
        memory,
    )
    if algorithm == "direct" and not outcome.failure:
        from macrorisk.solvers.global_solver import direct

        outcome = direct.iterate(space, policies, levels, tolerance, max_sweeps)
    failure = outcome.failure
    if failure and outcome.sweeps:
        failure += f" (policies moved by {outcome.distance:.1e} in sweep {outcome.sweeps})"
    if outcome.unsolved and not failure:
        failure = f"the equations have no root on {outcome.unsolved} of {space.nodes} nodes"
    if not failure:
        solution = GlobalSolution(space, _with_conditional_sd(space, policies))
        solution.diagnostics.update(nodes=space.nodes, sweeps=outcome.sweeps, distance=outcome.distance)
        failure = checks.inspect(solution, ranges)
    if failure:
        hint = " With a bound, none exists once shocks are too large or too persistent." * space.facts.BOUNDED
        raise NoEquilibriumError(f"no equilibrium was found for model {model.name!r}: {failure}.{hint}")
    return solution


def _check_size(model: Model, grid: Grid, memory: int) -> None:
    facts = module_of("step", model, grid)
    nodes = math.prod(int(axis.points) for axis in grid.axes.values())
    iid = [name for name, (persistent, _, _) in facts.DEPENDENCE.items() if not persistent]
    table = nodes // math.prod(int(grid.axes[name].points) for name in iid) * facts.INTEGRANDS
    per_node = 4 * len(facts.UNKNOWNS) + facts.INTEGRANDS + 12 * len(grid.conditional_sd)
    numbers = nodes * per_node + table * (len(facts.EXOGENOUS) + memory + 6)
    limits.require("grid nodes", nodes, limits.MAX_NODES, 8 * numbers)


def _linear_guess(space: StateSpace) -> tuple[np.ndarray, np.ndarray]:
    """The linear solution's unknowns on the nodes, (nodes, n), and each one's largest deviation."""
    model, unknowns = space.model, space.facts.UNKNOWNS
    n, steady = len(model.variables), space.steady
    units = np.array([steady[name] if name in model.logs else 1.0 for name in model.variables])
    # By QZ, not cyclic reduction: a seeded estimation repeats only while this guess keeps its last bits.
    transition, impact = solve_by_qz(model.local.jacobian(space.point)[:n], f"model {model.name!r}")
    # Rows: how a variable or shock of today, or a lag, moves with the lags and today's shocks.
    identity = np.eye(n + len(model.shocks))
    today = dict(zip(model.variables, units[:, None] * np.hstack([transition / units, impact]), strict=True))
    today |= dict(zip(model.shocks.values(), identity[n:], strict=True))
    axes = np.array(
        [
            today[name] if name in space.exogenous else identity[model.variables.index(name)]
            for name in space.axes
        ]
    )
    slopes = np.linalg.lstsq(axes.T, np.array([today[name] for name in unknowns]).T)[0]
    levels = np.array([steady[name] for name in unknowns])
    guess, ranges = levels, np.zeros(len(unknowns))
    for name, slope in zip(reversed(space.axes), slopes[::-1], strict=True):
        moves = np.outer(space.values[name] - steady[name], slope)
        guess = (np.tile(moves, guess.size // len(unknowns)) + guess).ravel()
        ranges += np.abs(moves).max(axis=0)
    return guess.reshape(space.nodes, -1), np.where(
        ranges > 1e-9, ranges, 0.01 * np.maximum(1, np.abs(levels))
    )


def _nonlinear_part(start: GlobalSolution, space: StateSpace) -> np.ndarray:
    n = len(space.facts.UNKNOWNS)
    if not isinstance(start, GlobalSolution) or (start.space.axes, start.policy_names[:n]) != (
        space.axes,
        tuple(space.facts.UNKNOWNS),
    ):
        raise InputError("start must be a global solution with the same axes and unknowns.")
    gap = quadrature.padded(start.space.nodes * n)
    np.subtract(start.policies[..., :n].ravel(), _linear_guess(start.space)[0].ravel(), out=gap)
    sizes = enumerate(zip(start.space.shape, space.shape, strict=True))
    changes = [(k, quadrature.resampling_matrix(old, new), 0) for k, (old, new) in sizes if old != new]
    return quadrature.AxisProducts((*start.space.shape, n), changes)(gap).reshape(space.nodes, n)


def _with_conditional_sd(space: StateSpace, policies: np.ndarray) -> np.ndarray:
    width = len(space.grid.conditional_sd)
    if not width:
        return policies[: space.nodes]
    spreads = module_of("nodes", space.model, space.grid).spreads
    subjects, scaled = (quadrature.padded(space.padded_nodes * width) for _ in range(2))
    spreads(space.header, np.zeros((math.prod(space.table_shape) + 1) * width), policies, subjects, scaled)
    spreads(space.header, space.conditional_sd(subjects, width), policies, subjects, scaled)
    return np.hstack([policies, scaled.reshape(-1, width)])[: space.nodes]
