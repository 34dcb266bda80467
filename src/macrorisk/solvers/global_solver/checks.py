"""Convergence is not correctness: checks that a fixed point is a sensible equilibrium.

A short simulation must not explode, be off the grid over half of the time, or be at a bound that is slack in
the steady state over 90% of it. No unknown's mean may be further from its steady state than both 25% and
twice its range on the grid. That last check spares present values, such as welfare, and what is constant at
first order.
"""

import functools

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.model.declaration import AT_BOUND
from macrorisk.solvers.global_solver.solution import GlobalSolution
from macrorisk.solvers.global_solver.units import Units

_PATHS, _QUARTERS, _BURN_IN = 64, 160, 40  # One block of paths: cheap beside a solve, and enough for shares.
# Loose on purpose: they catch a collapsed economy or a misplaced grid, and are no test of accuracy.
_MOST_AT_BOUND, _MOST_OFF_GRID, _LARGEST_SHIFT = 0.9, 0.5, 0.25


@functools.cache
def _shocks(count: int) -> np.ndarray:
    half = np.random.default_rng(0).standard_normal((_QUARTERS, count, _PATHS // 2))
    return np.concatenate([half, -half], axis=2)


def inspect(solution: GlobalSolution, units: Units) -> str:
    """Simulate briefly, add the shares at the bound and off the grid to the diagnostics, and name any fault.

    ``units`` are those of the linear solution, which say how far each unknown should move.
    """
    space, unknowns = solution.space, solution.space.facts.UNKNOWNS
    axes = [name for name in space.axes if name in solution.model.variables and name not in space.chains]
    names = [*unknowns, *axes, *[AT_BOUND] * space.facts.BOUNDED]
    try:
        paths = solution.paths(solution.steady_state, _shocks(len(solution.shock_names)), names)[0]
    except NoEquilibriumError:
        return "simulations of the fixed point explode"
    simulated = {name: paths[_BURN_IN:, row] for row, name in enumerate(names)}
    outside = {
        name: (simulated[name] < space.values[name][0]) | (simulated[name] > space.values[name][-1])
        for name in axes
    }
    off_grid = solution.diagnostics["share_off_grid"] = float(np.any(list(outside.values()), axis=0).mean())
    if AT_BOUND in simulated:
        at_bound = solution.diagnostics["share_at_bound"] = float(simulated[AT_BOUND].mean())
        if at_bound > _MOST_AT_BOUND and not solution.model.local.binds_at_rest(space.point):
            return f"the fixed point is a collapsed economy, at the bound {at_bound:.0%} of the time"
    for name, reach, nonlinear in zip(unknowns, units.ranges, units.nonlinear, strict=True):
        steady, mean = space.steady[name], simulated[name].mean()
        if steady and not nonlinear and abs(mean - steady) > max(2 * reach, _LARGEST_SHIFT * abs(steady)):
            return f"at the fixed point {name} averages {mean:.4g}, far from its steady state {steady:.4g}"
    if off_grid > _MOST_OFF_GRID:
        worst = max(outside, key=lambda name: outside[name].mean())
        return f"{off_grid:.0%} of simulated states are off the grid, mostly along {worst!r}; widen it"
    return ""
