"""The first guess of the policies: the linear solution, and what another global solution adds to its own."""

import numpy as np

from macrorisk.errors import InputError
from macrorisk.solvers.first_order.cyclic_reduction import first_order_policy
from macrorisk.solvers.global_solver import quadrature
from macrorisk.solvers.global_solver.solution import GlobalSolution
from macrorisk.solvers.global_solver.space import StateSpace
from macrorisk.solvers.global_solver.units import Units, balancing, usable_ranges


def linear_guess(space: StateSpace) -> tuple[np.ndarray, Units]:
    """The linear solution's unknowns on the nodes, (nodes, n), and the units that it suggests."""
    model, n = space.model, len(space.model.variables)
    jacobian, steady = model.local.jacobian(space.point)[:n], space.point[-n:]
    per_log = np.where([name in model.logs for name in model.variables], steady, 1.0)
    lagged, leads = model.local.lagged, model.local.leads
    policy = first_order_policy(jacobian, lagged, leads, model)
    first_lead = policy.shape[1] - len(leads)
    today = np.zeros((n, n + len(model.shocks)))
    today[:, lagged], today[:, n:] = (
        policy[:, : len(lagged)] / per_log[lagged],
        policy[:, len(lagged) : first_lead],
    )
    today *= per_log[:, None]
    deviations = [space.values[name] - space.steady[name] for name in space.axes]
    widths = np.array([np.abs(values).max() for values in deviations])
    unknowns = [model.variables.index(name) for name in space.facts.UNKNOWNS]
    slopes = _slopes_along_axes(space, today, widths)

    guess = steady[unknowns]
    for values, slope in zip(deviations[::-1], slopes[::-1, unknowns], strict=True):
        guess = (np.tile(values[:, None] * slope, guess.size // len(unknowns)) + guess).ravel()

    linear = widths @ np.abs(slopes)
    derivatives = np.abs(jacobian[:, : 3 * n]).reshape(n, 3, n).sum(axis=1) / per_log
    on_axis = np.array([name in space.axes for name in model.variables])
    shocked = np.abs(jacobian[:, 3 * n : -1]).sum(axis=1)
    ranges, still = usable_ranges(derivatives, shocked, steady, linear, on_axis)
    sizes = (derivatives @ ranges)[[list(model.equations).index(label) for label in space.facts.RESIDUALS]]
    nonlinear = still[unknowns] | [name in space.facts.PRESENT_VALUES for name in space.facts.UNKNOWNS]
    # That of time iteration on the linear model: the largest root with which expectations move today.
    contraction = float(np.abs(np.linalg.eigvals(policy[leads, first_lead:])).max(initial=0.0))
    units = Units(steady[unknowns], ranges[unknowns], nonlinear, balancing(sizes), contraction)
    return guess.reshape(space.nodes, -1), units


def _slopes_along_axes(space: StateSpace, today: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """(axes, variables), from ``today``: how each variable moves with the lags and today's shocks."""
    model = space.model
    inputs = [*model.variables, *model.shocks.values()]
    places = [inputs.index(name) for name in space.axes]
    axes = np.eye(len(inputs))[places]
    for row, name in enumerate(space.axes):
        if name in space.exogenous and name in model.variables:
            axes[row] = today[places[row]]
    by_axis = balancing(np.append(widths, 1.0))[:-1]  # One is the size of a shock.
    by_input = np.ones(len(inputs))
    by_input[places] = 1 / by_axis
    slopes = np.linalg.lstsq((by_axis[:, None] * axes * by_input).T, (today * by_input).T)[0]
    return by_axis[:, None] * slopes


def nonlinear_part(start: object, space: StateSpace) -> np.ndarray:
    """The gap between the solution ``start`` and its own linear guess, on the nodes of ``space``."""
    n = len(space.facts.UNKNOWNS)
    if not isinstance(start, GlobalSolution) or (start.space.axes, start.policy_names[:n]) != (
        space.axes,
        tuple(space.facts.UNKNOWNS),
    ):
        raise InputError("start must be a global solution with the same axes and unknowns.")
    gap = quadrature.padded(start.space.nodes * n)
    np.subtract(start.policies[..., :n].ravel(), linear_guess(start.space)[0].ravel(), out=gap)
    sizes = enumerate(zip(start.space.shape, space.shape, strict=True))
    changes = [(k, quadrature.resampling_matrix(old, new), 0) for k, (old, new) in sizes if old != new]
    return quadrature.AxisProducts((*start.space.shape, n), changes)(gap).reshape(space.nodes, n)
