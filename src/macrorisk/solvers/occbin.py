"""The piecewise-linear solution of Guerrieri and Iacoviello (2015), for a model with one ``max`` or ``min``.

Both regimes are linearized in levels at the slack steady state, and agents expect no further shocks. A
quarter at the bound is then a slack quarter with a foreseen wedge v in the constrained equation, so the
expected distance from the bound h quarters ahead is

    d_h = d + sum_i z_i M[i, h] + sum_j v_j N[j, h],    z = [s(-1), e],

with d_h + v_h = 0 where the bound binds and v_h = 0 elsewhere. M and N are computed once for a parameter
vector. A guess of the regimes costs one linear system with a row for each binding quarter, in place of
OccBin's backward recursion, and gives the same path. Guesses follow OccBin: first all slack, then binding
wherever d_h <= 0 under the last guess.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import carray

from macrorisk.errors import InputError, ModelError
from macrorisk.kernels.cache import callback, kernel
from macrorisk.kernels.dense import eliminate
from macrorisk.model.declaration import AT_BOUND, Model
from macrorisk.solvers.cyclic_reduction import first_order_policy, in_levels
from macrorisk.solvers.solution import BLOCK, STEP, Solution

HORIZON = 100
NO_REGIME, ENDLESS_SPELL = -1, -2
CAUSES = {
    NO_REGIME: "no sequence of regimes confirms itself",
    ENDLESS_SPELL: "the bound is expected to bind to the end of the horizon",
}
_MAX_GUESSES = 30
_HEADER = 5


class Regimes(NamedTuple):
    """The matrices of one parameter vector, for n variables and a horizon of H quarters.

    Attributes:
        levels: The steady state, and last the distance d from the bound, (n + 1,).
        policy: Slack responses of the same to z, (n + 1, states + shocks).
        news: Their responses to a wedge j quarters ahead, (H, n + 1).
        distances: M, (states + shocks, H).
        feedback: N, (H, H).
    """

    levels: np.ndarray
    policy: np.ndarray
    news: np.ndarray
    distances: np.ndarray
    feedback: np.ndarray


def check_options(model: Model, horizon: int) -> None:
    """Refuse what OccBin cannot do, whatever the parameters."""
    if len(model.local.constrained) > 1:
        raise ModelError(
            f"OccBin handles one max or min, and model {model.name!r} has {len(model.local.constrained)}. "
            "Use the global solver."
        )
    if not isinstance(horizon, int | np.integer) or not 2 <= horizon <= 2000:
        raise InputError(
            f"OccBin's horizon must be a whole number of quarters from 2 to 2000, not {horizon!r}."
        )


def regimes_of(model: Model, parameters: np.ndarray, horizon: int = HORIZON) -> Regimes:
    """Solve the slack regime and tabulate the effects of wedges up to ``horizon`` quarters ahead."""
    local = model.local
    point, slack = in_levels(model, parameters)
    system, levels = _with_distance(slack, local.jacobian(point, 1), point, len(model.variables))
    policy = first_order_policy(system, local.lagged, local.leads, model.name)
    return Regimes(levels, *_tabulate(policy, local.lagged, local.leads, horizon))


@kernel
def _with_distance(
    slack: np.ndarray, binding: np.ndarray, point: np.ndarray, n: int
) -> tuple[np.ndarray, np.ndarray]:
    """The Jacobian with the distance as one more variable and the wedge as one more shock, and the levels."""
    bounded = len(slack) > n
    system, levels = np.zeros((n + 1, slack.shape[1] + 4)), np.empty(n + 1)
    levels[n] = slack[n, -1] if bounded else 1.0
    for row in range(len(slack)):
        for timing in range(3):
            for column in range(n):
                system[row, timing * (n + 1) + column] = slack[row, timing * n + column]
        for column in range(3 * n, slack.shape[1] - 1):
            system[row, column + 3] = slack[row, column]
    system[n, 2 * n + 1] = -1.0
    for row in range(n):
        levels[row] = point[row - n]
        system[row, -2] = (slack[row, -1] - binding[row, -1]) / levels[n]
    return system, levels


@kernel
def _tabulate(
    solved: np.ndarray, states: np.ndarray, forward: np.ndarray, horizon: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The last four fields of `Regimes`, from the policy on [s(-1), e, v, u(+1)]."""
    size, n_states = len(solved), len(states)
    n_inputs = solved.shape[1] - len(forward) - 1
    policy, news = solved[:, :n_inputs].copy(), np.empty((horizon, size))
    distances, feedback = np.empty((n_inputs, horizon)), np.empty((horizon, horizon))
    onward = solved[:, n_inputs + 1 :].T.copy()
    for i in range(size):
        news[0, i] = solved[i, n_inputs]
    for i in range(n_inputs):
        distances[i, 0] = policy[size - 1, i]
    for h in range(1, horizon):
        for i in range(size):
            total = 0.0
            for k in range(len(forward)):
                total += onward[k, i] * news[h - 1, forward[k]]
            news[h, i] = total
        for i in range(n_inputs):
            total = 0.0
            for k in range(n_states):
                total += distances[k, h - 1] * policy[states[k], i]
            distances[i, h] = total
    # News of a wedge j quarters ahead moves today's states, and tomorrow it is j - 1 quarters ahead.
    for j in range(horizon):
        feedback[j, 0] = news[j, size - 1]
        later, inherited = feedback[j, 1:], feedback[max(j - 1, 0)]
        for h in range(horizon - 1):
            later[h] = inherited[h] if j else 0.0
        for k in range(n_states):
            weight = news[j, states[k]]
            for h in range(horizon - 1):
                later[h] += weight * distances[k, h]
    return policy, news, distances, feedback


@kernel
def workspace(horizon: int, n_shocks: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The ``paths``, ``binding`` and ``wedges`` arguments of `search`."""
    return np.empty((2, horizon)), np.empty(horizon, np.int64), np.empty((horizon, horizon + 1 + n_shocks))


@kernel(fastmath={"contract"}, _nrt=False)
def search(
    distance: float,
    distances: np.ndarray,
    feedback: np.ndarray,
    inputs: np.ndarray,
    first: int,
    n_slopes: int,
    paths: np.ndarray,
    binding: np.ndarray,
    wedges: np.ndarray,
) -> int:
    """Find the quarters from ``first`` on in which the bound is expected to bind, given z = ``inputs``.

    Returns their number m, or a key of CAUSES. ``binding[:m]`` then holds the quarters, ``wedges[:m, m]``
    their wedges, and the next ``n_slopes`` columns the wedges' derivatives by that many last entries of z.
    """
    horizon = len(feedback)
    for h in range(horizon):
        paths[0, h] = distance
    for i in range(len(inputs)):
        weight = inputs[i]
        for h in range(horizon):
            paths[0, h] += weight * distances[i, h]
    count, current = 0, 0
    for _ in range(_MAX_GUESSES):
        remaining = 0
        for h in range(horizon):
            remaining += paths[current, h] <= 0.0
        for h in range(first):
            remaining -= paths[current, h] <= 0.0
        confirmed, count, h = remaining == count, 0, first
        while count < remaining:
            if paths[current, h] <= 0.0:
                confirmed = confirmed and binding[count] == h
                binding[count] = h
                count += 1
            h += 1
        if confirmed:
            return ENDLESS_SPELL if count and binding[count - 1] == horizon - 1 else count

        for row in range(count):
            for column in range(count):
                wedges[row, column] = feedback[binding[column], binding[row]] + (row == column)
            wedges[row, count] = -paths[0, binding[row]]
            for slope in range(n_slopes):
                wedges[row, count + 1 + slope] = -distances[len(inputs) - n_slopes + slope, binding[row]]
        if eliminate(wedges, count, count + 1 + n_slopes) == 0.0:
            break
        current = 1
        for h in range(horizon):
            paths[1, h] = paths[0, h]
        for row in range(count):
            weight, quarter = wedges[row, count], np.uint64(binding[row])
            for h in range(horizon):
                paths[1, h] += weight * feedback[quarter, h]
    return NO_REGIME


@kernel(inline="always")
def deviation(
    row: int,
    policy: np.ndarray,
    news: np.ndarray,
    inputs: np.ndarray,
    count: int,
    binding: np.ndarray,
    wedges: np.ndarray,
) -> float:
    """Today's deviation of variable ``row`` from its steady state, after `search` has returned ``count``."""
    total = 0.0
    for i in range(len(inputs)):
        total += policy[row, i] * inputs[i]
    for j in range(count):
        total += news[binding[j], row] * wedges[j, count]
    return total


@callback(STEP)
def _step(data: Any, count: int, states: Any, shocks: Any, next_states: Any, variables: Any) -> None:
    """``data``: its own length and four sizes, the states' rows, and the fields of `Regimes`."""
    n, n_states, n_shocks, horizon = int(data[1]), int(data[2]), int(data[3]), int(data[4])
    n_inputs, rest = n_states + n_shocks, carray(data, int(data[0]))[_HEADER:]
    state_rows, levels, rest = rest[:n_states], rest[n_states : n_states + n + 1], rest[n_states + n + 1 :]
    policy, rest = rest[: (n + 1) * n_inputs].reshape(n + 1, n_inputs), rest[(n + 1) * n_inputs :]
    news, rest = rest[: horizon * (n + 1)].reshape(horizon, n + 1), rest[horizon * (n + 1) :]
    distances = rest[: n_inputs * horizon].reshape(n_inputs, horizon)
    feedback = rest[n_inputs * horizon :].reshape(horizon, horizon)
    paths, binding, wedges = workspace(horizon, n_shocks)
    inputs, none = np.empty(n_inputs), np.int64(0)
    for path in range(count):
        for i in range(n_states):
            inputs[i] = states[i * BLOCK + path] - levels[int(state_rows[i])]
        for i in range(n_shocks):
            inputs[n_states + i] = shocks[i * BLOCK + path]
        found = search(levels[n], distances, feedback, inputs, none, none, paths, binding, wedges)
        for row in range(n):
            value = levels[row] + deviation(row, policy, news, inputs, found, binding, wedges)
            variables[row * BLOCK + path] = value if found >= 0 else np.nan
        variables[n * BLOCK + path] = np.nan if found < 0 else 1.0 if found and binding[0] == 0 else 0.0
        for i in range(n_states):
            next_states[i * BLOCK + path] = variables[int(state_rows[i]) * BLOCK + path]


class OccBinSolution(Solution):
    """Each step meets a surprise and plans anew. States and variables are in levels."""

    def __init__(self, model: Model, parameters: np.ndarray, regimes: Regimes) -> None:
        lagged = model.local.lagged
        body = np.concatenate([lagged, *(matrix.ravel() for matrix in regimes)])
        sizes = [_HEADER + len(body), len(model.variables), len(lagged), len(model.shocks), len(regimes.news)]
        super().__init__(
            model,
            parameters,
            state_names=[model.variables[row] for row in lagged],
            variable_names=(*model.variables, AT_BOUND),
            steady_state=regimes.levels[lagged],
            compiled_step=_step,
            data=np.concatenate([sizes, body]),
        )
        self.diagnostics["horizon"] = len(regimes.news)

    def _breakdown(self, out: np.ndarray, rows: np.ndarray) -> str:
        failed = np.flatnonzero(~np.isfinite(out).all(axis=(1, 2)))
        when = f" in quarter {failed[0] + 1}" if len(failed) else ""
        return (
            f"model {self.model.name!r}: OccBin's regime search failed{when}: "
            f"{' or '.join(CAUSES.values())} ({self.diagnostics['horizon']} quarters)."
        )


def solve(model: Model, parameters: np.ndarray, *, horizon: int = HORIZON) -> OccBinSolution:
    """``horizon`` is the number of quarters within which the bound must be expected to have become slack."""
    check_options(model, horizon)
    return OccBinSolution(model, parameters, regimes_of(model, parameters, horizon))
