"""Global solution by time iteration, with the expectations factored out of the root finder.

Each expectation is split as E_t[a(t) b(t+1)] = a(t) W(exogenous states, next endogenous states). A sweep

1. solves every node by Newton's method against the interpolated table W, and evaluates b there;
2. integrates the exogenous axes out of b one at a time, by small matrix products, which gives the next W.

The cost of a node is therefore independent of the number of quadrature nodes. The first guess is the linear
solution, Anderson acceleration works on W, and ``checks.py`` vets the fixed point. If that fails, plain
iteration starts afresh. ``reference.py`` is the same iteration in plain NumPy.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from macrorisk import limits
from macrorisk.errors import InputError, ModelError, NoEquilibriumError
from macrorisk.model.declaration import Model
from macrorisk.model.grid import Grid
from macrorisk.solvers.global_solver import checks, quadrature
from macrorisk.solvers.global_solver.guess import linear_guess, nonlinear_part
from macrorisk.solvers.global_solver.iteration import Outcome, Sweep, iterate, iterate_plainly
from macrorisk.solvers.global_solver.kernels import module_of
from macrorisk.solvers.global_solver.solution import GlobalSolution
from macrorisk.solvers.global_solver.space import StateSpace, check_grid
from macrorisk.solvers.global_solver.units import Units

# With a bound a sampler meets many parameters without an equilibrium. So once acceleration has failed, plain
# iteration ends after this many sweeps that gain nothing.
_PLAIN_PATIENCE = 100


class _Settings(NamedTuple):
    tolerance: float
    max_sweeps: int
    memory: int
    direct: bool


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
    """Solve ``model`` on its grid. `macrorisk.solvers.options.TensorOptions` describes the options."""
    if model.grid is None:
        raise ModelError(
            f"model {model.name!r} has no grid, which the tensor solver needs. The cloud solver needs none."
        )
    if algorithm not in ("factored", "direct") or not tolerance > 0 or max_sweeps < 1 or memory < 0:
        raise InputError(
            "algorithm is 'factored' or 'direct', tolerance and max_sweeps positive, memory at least 0."
        )
    if not isinstance(points, Mapping | None):
        raise InputError(f"the tensor solver's points are a number for each axis, by name, not {points!r}.")
    degree = model.grid.degree if degree is None else degree
    grid = replace(model.grid.resized(points or {}), degree=degree, conditional_sd=model.all_conditional_sd)
    check_grid(grid)
    _check_size(model, grid, memory)
    point = model.local.steady_point(parameters, ties=True)
    space = StateSpace(model, grid, point)
    settings = _Settings(tolerance, max_sweeps, memory, algorithm == "direct")
    found = _search(space, settings, start)
    if isinstance(found, GlobalSolution):
        return found
    hint = _part_of_the_bound(space, settings) if space.facts.BOUNDED else ""
    raise NoEquilibriumError(f"no equilibrium was found for model {model.name!r}: {found}.{hint}")


def _search(space: StateSpace, settings: _Settings, start: GlobalSolution | None) -> GlobalSolution | str:
    """A solution, or why none was found. Where acceleration fails, plain iteration starts afresh."""
    guess, units = linear_guess(space)
    if start is not None:
        guess += nonlinear_part(start, space)
    tolerance, max_sweeps, memory, direct = settings
    patience = _PLAIN_PATIENCE if memory and space.facts.BOUNDED else math.inf
    failures, sweeps = [], 0
    for steps in dict.fromkeys([memory, 0]):
        if sweeps >= max_sweeps:
            break
        policies = np.concatenate([guess, np.tile(guess[-1], (space.padded_nodes - space.nodes, 1))])
        sweep = Sweep(space, policies, units, tolerance)
        if steps:
            outcome = iterate(sweep, tolerance, max_sweeps, steps)
        else:
            outcome = iterate_plainly(sweep, tolerance, max_sweeps - sweeps, patience)
        if direct and not outcome.failure:
            from macrorisk.solvers.global_solver.direct import iterate as iterate_directly

            levels = sweep.units.levels
            outcome = iterate_directly(
                space, policies, np.where(levels > 0, levels, 1.0), tolerance, max_sweeps
            )
        del sweep  # Its tables are as large as the solution's.
        sweeps += outcome.sweeps
        found = _vetted(space, policies, units, outcome)
        if isinstance(found, GlobalSolution):
            found.diagnostics["sweeps"] = sweeps
            return found
        failures.append(found)
    return "; without acceleration, ".join(dict.fromkeys(failures))


def _vetted(space: StateSpace, policies: np.ndarray, units: Units, outcome: Outcome) -> GlobalSolution | str:
    """The solution with these policies, or what is wrong with them."""
    if outcome.failure:
        progress = f" (policies moved by {outcome.distance:.1e} in sweep {outcome.sweeps})"
        return outcome.failure + (progress if outcome.sweeps else "")
    if outcome.unsolved:
        return f"the equations have no root on {outcome.unsolved} of {space.nodes} nodes"
    solution = GlobalSolution(space, _with_conditional_sd(space, policies))
    solution.diagnostics.update(nodes=space.nodes, sweeps=outcome.sweeps, distance=outcome.distance)
    return checks.inspect(solution, units) or solution


def _part_of_the_bound(space: StateSpace, settings: _Settings) -> str:
    """A sentence on whether the bound is to blame for a failure, from a solve without it."""
    try:
        unbounded = StateSpace(space.model, space.grid, space.point, bounds=False)
        found = _search(unbounded, settings._replace(direct=False), None)
    except (ModelError, NoEquilibriumError):  # The grid's hints need not suit the model without its bound.
        return ""
    if isinstance(found, GlobalSolution):
        return (
            " It solves without its bound. With one, none exists once shocks are too large or too persistent."
        )
    return " It fails without max and min too, so look for the cause elsewhere."


def _check_size(model: Model, grid: Grid, memory: int) -> None:
    facts = module_of("step", model, grid)
    nodes = math.prod(int(axis.points) for axis in grid.axes.values())
    iid = [name for name, (persistent, _, _) in facts.DEPENDENCE.items() if not persistent]
    table = nodes // math.prod(int(grid.axes[name].points) for name in iid) * facts.INTEGRANDS
    per_node = 4 * len(facts.UNKNOWNS) + facts.INTEGRANDS + 12 * len(grid.conditional_sd)
    numbers = nodes * per_node + table * (len(facts.EXOGENOUS) + memory + 6)
    limits.require("grid nodes", nodes, limits.MAX_NODES, 8 * numbers)


def _with_conditional_sd(space: StateSpace, policies: np.ndarray) -> np.ndarray:
    width = len(space.grid.conditional_sd)
    if not width:
        return policies[: space.nodes]
    spreads = space.kernels("nodes").spreads
    subjects, scaled = (quadrature.padded(space.padded_nodes * width) for _ in range(2))
    spreads(space.header, np.zeros((math.prod(space.table_shape) + 1) * width), policies, subjects, scaled)
    spreads(space.header, space.conditional_sd(subjects, width), policies, subjects, scaled)
    return np.hstack([policies, scaled.reshape(-1, width)])[: space.nodes]
