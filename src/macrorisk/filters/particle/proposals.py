"""Gaussian approximations that steer the particle filter's shocks.

A quarter's *misfit* z stacks the observables' errors, in standard deviations, and U (x - x*) + u, where x is
the new state and exp(-|U (x - x*) + u|^2 / 2) approximates how well x explains the later data. Proposals
aim at N(e; 0, I) exp(-|z|^2 / 2). They only steer: the filter's weights keep its likelihood unbiased.
"""

from typing import NamedTuple

import numpy as np

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.calling import call
from macrorisk.solvers.solution import BLOCK

SHOCK_STEP = 0.5  # Differences are wide on purpose: they average over kinks, as the particles do.
# A rough fit will do, since the weights correct it: a few steps, or fewer once one would lower |e|^2 + |z|^2
# by so little that it is a tenth of a standard deviation long.
GAUSS_NEWTON_STEPS, SMALL_GAIN = 4, 0.01
_NEGLIGIBLE = 1e-100  # A smaller entry needs no rotation, and its square could underflow.
_DISCOUNT = 0.9  # Blunts U once a quarter, since a linearization overstates what distant data say.


class System(NamedTuple):
    """A solution and its data for T quarters, a burn-in without observations included."""

    address: int
    data: np.ndarray
    n_shock: int
    n_variable: int
    rows: np.ndarray  # (n_observable,): of the observables among the variables.
    targets: np.ndarray  # (T, n_observable)
    precisions: np.ndarray  # (T, n_observable): one over the error's s.d., and 0 where a value is missing.


@kernel
def respond(system: System, quarter: int, inputs: np.ndarray, n_state: int) -> np.ndarray:
    """The errors and new states, (points, n_observable + n_state), from rows of (shocks, states)."""
    n_shock, n_observable = system.n_shock, len(system.rows)
    outputs = np.empty((len(inputs), n_observable + n_state))
    block, following = np.zeros((n_shock + n_state, BLOCK)), np.empty((n_state, BLOCK))
    variables = np.empty((system.n_variable, BLOCK))
    for first in range(0, len(inputs), BLOCK):
        count = min(BLOCK, len(inputs) - first)
        for row in range(n_shock + n_state):
            for point in range(BLOCK):
                block[row, point] = inputs[first + min(point, count - 1), row]
        call(system.address, (system.data, count, block[n_shock:], block, following, variables))
        for point in range(count):
            for k in range(n_observable):
                error = variables[system.rows[k], point] - system.targets[quarter, k]
                outputs[first + point, k] = error * system.precisions[quarter, k]
            for k in range(n_state):
                outputs[first + point, n_observable + k] = following[k, point]
    return outputs


@kernel
def _linearize(
    system: System, quarter: int, point: np.ndarray, steps: np.ndarray, outlook: np.ndarray
) -> np.ndarray:
    """Rows [dz / d input, z] for the first len(steps) of the inputs (shocks, states), then the same for e.

    ``outlook`` holds the rows [U, u - U x*], and has no rows where later data are not used.
    """
    n_shock, n_observable, moved = system.n_shock, len(system.rows), len(steps)
    n_state = len(point) - n_shock
    inputs = np.empty((2 * moved + 1, len(point)))
    for row in range(len(inputs)):
        for k in range(len(point)):
            inputs[row, k] = point[k]
    for k in range(moved):
        inputs[2 * k, k] += steps[k]
        inputs[2 * k + 1, k] -= steps[k]
    outputs = respond(system, quarter, inputs, n_state)
    n_misfit = n_observable + len(outlook)
    rows, misfit = np.zeros((n_misfit + n_shock, moved + 1)), np.empty(len(inputs))
    for row in range(n_misfit):
        for p in range(len(inputs)):
            if row < n_observable:
                misfit[p] = outputs[p, row]
            else:
                misfit[p] = outlook[row - n_observable, n_state]
                for k in range(n_state):
                    misfit[p] += outlook[row - n_observable, k] * outputs[p, n_observable + k]
        for k in range(moved):
            rows[row, k] = (misfit[2 * k] - misfit[2 * k + 1]) / (2 * steps[k])
        rows[row, moved] = misfit[2 * moved]
    for k in range(n_shock):
        rows[n_misfit + k, k], rows[n_misfit + k, moved] = 1.0, point[k]
    return rows


@kernel(fastmath={"contract"})
def _triangularize(rows: np.ndarray) -> np.ndarray:
    """R of the QR decomposition of all but the last column, and Q' times that one, by Givens rotations."""
    n = rows.shape[1] - 1
    triangle, row = np.zeros((n, n + 1)), np.empty(n + 1)
    for source in range(len(rows)):
        for j in range(n + 1):
            row[j] = rows[source, j]
        for k in range(n):
            if abs(row[k]) > _NEGLIGIBLE or np.isnan(row[k]):
                length = np.sqrt(triangle[k, k] ** 2 + row[k] ** 2)
                cosine, sine = triangle[k, k] / length, row[k] / length
                for j in range(k, n + 1):
                    triangle[k, j], row[j] = (
                        cosine * triangle[k, j] + sine * row[j],
                        cosine * row[j] - sine * triangle[k, j],
                    )
    return triangle


@kernel
def _inverse_of_triangle(triangle: np.ndarray) -> np.ndarray:
    n = len(triangle)
    inverse = np.zeros((n, n))
    for column in range(n):
        for row in range(column, -1, -1):
            value = 1.0 if row == column else 0.0
            for k in range(row + 1, column + 1):
                value -= triangle[row, k] * inverse[k, column]
            inverse[row, column] = value / triangle[row, row]
    return inverse


@kernel
def fit_shocks(
    system: System, quarter: int, state: np.ndarray, outlook: np.ndarray, shocks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Move ``shocks`` to the e that minimizes |e|^2 + |z|^2 from ``state``, by Gauss-Newton steps.

    Returns J = dz / de there, and the upper triangular S with S S' = (I + J'J)^-1. Where the solution is not
    defined, they are those of no guidance.
    """
    n_shock, n_misfit = system.n_shock, len(system.rows) + len(outlook)
    point, steps = np.empty(n_shock + len(state)), np.empty(n_shock)
    jacobian, root = np.zeros((n_misfit, n_shock)), np.zeros((n_shock, n_shock))
    for k in range(len(state)):
        point[n_shock + k] = state[k]
    for k in range(n_shock):
        point[k], steps[k], shocks[k], root[k, k] = shocks[k], SHOCK_STEP, 0.0, 1.0
    best = np.inf
    for _ in range(GAUSS_NEWTON_STEPS):
        rows = _linearize(system, quarter, point, steps, outlook)
        triangle = _triangularize(rows)
        cost = gain = 0.0
        for row in range(len(rows)):
            cost += rows[row, n_shock] ** 2
        for k in range(n_shock):
            gain += triangle[k, n_shock] ** 2
        if not (cost < best and np.isfinite(gain)):  # Worse or undefined: go halfway back.
            for k in range(n_shock):
                point[k] = (point[k] + shocks[k]) / 2
            continue
        best, root = cost, _inverse_of_triangle(triangle)
        for k in range(n_shock):
            shocks[k] = point[k]
            for row in range(n_misfit):
                jacobian[row, k] = rows[row, k]
            for j in range(k, n_shock):
                point[k] -= root[k, j] * triangle[j, n_shock]
        if gain < SMALL_GAIN:
            break
    return jacobian, root


@kernel
def anticipate(
    system: System, first: int, start: np.ndarray, state_steps: np.ndarray, passes: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each quarter's outlook, (T, n_state, n_state + 1), and the shocks of the path that it is taken along.

    A forward pass fits one path to the data from quarter ``first`` on. A backward pass of the square-root
    information filter, linearized along that path, sums up the later data. The next path can then use them.
    """
    n_shock, n_state, n_observable, quarters = (
        system.n_shock,
        len(start),
        len(system.rows),
        len(system.targets),
    )
    outlooks, shocks = np.zeros((quarters, n_state, n_state + 1)), np.zeros((quarters, n_shock))
    path, steps = np.empty((quarters, n_shock + n_state)), np.empty(n_shock + n_state)
    for k in range(len(steps)):
        steps[k] = SHOCK_STEP if k < n_shock else state_steps[k - n_shock]
    for _ in range(passes):
        state = start
        for quarter in range(first, quarters):
            fit_shocks(system, quarter, state, outlooks[quarter], shocks[quarter])
            for k in range(len(steps)):
                path[quarter, k] = shocks[quarter, k] if k < n_shock else state[k - n_shock]
            state = respond(system, quarter, path[quarter : quarter + 1], n_state)[0][n_observable:]
        for quarter in range(quarters - 1, max(first - 1, 0), -1):
            triangle = _triangularize(_linearize(system, quarter, path[quarter], steps, outlooks[quarter]))
            for row in range(n_state):
                level = triangle[n_shock + row, n_shock + n_state]
                for k in range(n_state):
                    level -= triangle[n_shock + row, n_shock + k] * path[quarter, n_shock + k]
                keep = abs(level) < np.inf
                for k in range(n_state):
                    outlooks[quarter - 1, row, k] = (
                        _DISCOUNT * triangle[n_shock + row, n_shock + k] if keep else 0.0
                    )
                outlooks[quarter - 1, row, n_state] = _DISCOUNT * level if keep else 0.0
    return outlooks, shocks
