"""Euler errors at simulated states, by a rule that the solver did not use, for any solution of the model."""

from typing import NamedTuple

import numpy as np

from macrorisk.kernels.draws import antithetic
from macrorisk.model.declaration import AT_BOUND
from macrorisk.solvers.global_solver.cloud.linear import Linear
from macrorisk.solvers.global_solver.cloud.nodes import hermite, shock_axes, stratified
from macrorisk.solvers.global_solver.cloud.solution import CloudSolution
from macrorisk.solvers.global_solver.cloud.stepping import next_quarter
from macrorisk.solvers.solution import Solution

_BURN_IN = 200  # Quarters, after which a root of 0.99 has reached 98% of its variance.
_HERMITE_NODES = {0: 1, 1: 9, 2: 7, 3: 5, 4: 4, 5: 3}  # For each of so many shocks, if there is no bound.
_STRATIFIED_NODES = 64  # Otherwise. Gauss-Hermite nodes integrate a kink badly.


class Sample(NamedTuple):
    """Simulated quarters that have a root, as columns, in random order.

    Attributes:
        lags, shocks: Last quarter's variables, (n, m), and the shocks, (k, m).
        at_bound: (m,).
        failed: The share of all quarters that had no root.
    """

    lags: np.ndarray
    shocks: np.ndarray
    at_bound: np.ndarray
    failed: float


def simulate(
    solution: Solution,
    linear: Linear,
    starts: np.ndarray,
    burn_in: int,
    quarters: int,
    rng: np.random.Generator,
) -> Sample:
    """Keep ``quarters`` of paths from an even number of arguments, (d, m). One that fails starts again."""
    n, paths, core = len(linear.steady), starts.shape[1], linear.equations.rows(linear.equations.core)
    shocks = antithetic(rng, burn_in + quarters, linear.impact.shape[1], paths)
    lags, flags = np.empty((len(shocks), n, paths)), np.zeros((len(shocks), paths))
    last = first = linear.holding(starts)
    for quarter, drawn in enumerate(shocks):
        lags[quarter], today = last, next_quarter(solution, last, drawn)
        found = np.isfinite(today[core]).all(axis=0)
        flags[quarter] = np.where(found, today[-1] if AT_BOUND in solution.variable_names else 0.0, np.nan)
        last = np.where(found & np.isfinite(today[:n]), today[:n], first)
    kept = flags[burn_in:].ravel()
    order = rng.permutation(np.flatnonzero(np.isfinite(kept)))
    date, path = np.divmod(order, paths)
    lags, shocks = (part[burn_in + date, :, path].T for part in (lags, shocks))
    return Sample(lags, shocks, kept[order] > 0, 1 - len(order) / len(kept))


def residuals(solution: Solution, linear: Linear, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """Left less right side of the core's equations, (equations, m). NaN where a node has no root."""
    equations, (n, m), k = linear.equations, lags.shape, len(shocks)
    if k in _HERMITE_NODES and not equations.bounds:
        nodes, weights = hermite(k, _HERMITE_NODES[k])
    else:
        count = max(_STRATIFIED_NODES, 4 * k)
        nodes, weights = (
            shock_axes(linear) @ stratified(k, count, np.random.default_rng(0)),
            np.full(count, 1 / count),
        )
    today = next_quarter(solution, lags, shocks)[:n]
    repeated = np.tile(today, len(weights))
    following = next_quarter(solution, repeated, np.repeat(nodes, m, axis=1))[:n]
    integrands = equations.outcomes(repeated, following)[0]
    expected = weights @ integrands.reshape(len(integrands), len(weights), m)
    return equations.residuals(lags, shocks, today, expected)


def simulated_errors(solution: CloudSolution, count: int, seed: int) -> dict[str, np.ndarray]:
    """The residuals of the equations with an expectation, by label, at the ends of ``count`` paths."""
    linear = Linear(solution.policy.equations)
    equations, starts = linear.equations, np.zeros((len(linear.transition), count + count % 2))
    sample = simulate(solution, linear, starts, _BURN_IN, 1, np.random.default_rng(seed))
    errors = residuals(solution, linear, sample.lags[:, :count], sample.shocks[:, :count])
    return {label: errors[equations.labels.index(label)] for label in equations.forward}
