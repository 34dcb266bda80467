"""What OccBin computes once for a parameter vector: the slack solution, and the effects of wedges."""

from typing import NamedTuple

import numpy as np

from macrorisk.errors import InputError, ModelError
from macrorisk.kernels.cache import kernel
from macrorisk.model.declaration import Model
from macrorisk.solvers.first_order import first_order_policy, in_levels

HORIZON = 100  # 25 years: far beyond any spell that agents have expected, and still cheap to tabulate.
_LONGEST_HORIZON = 2000  # The table N grows with its square, to 32 MB here.
_VALUE, _WEDGE = -1, -2  # The last columns of a Jacobian: each row's value, and the wedge as the last shock.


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


def check_options(model: Model, horizon: int = HORIZON) -> None:
    """Refuse what OccBin cannot do, whatever the parameters."""
    if len(model.local.constrained) > 1:
        raise ModelError(
            f"OccBin handles one max or min, and model {model.name!r} has {len(model.local.constrained)}. "
            "Use the global solver."
        )
    if not isinstance(horizon, int | np.integer) or not 2 <= horizon <= _LONGEST_HORIZON:
        raise InputError(
            f"OccBin's horizon must be a whole number of quarters from 2 to {_LONGEST_HORIZON}, "
            f"not {horizon!r}."
        )


def regimes_of(model: Model, parameters: np.ndarray, horizon: int = HORIZON) -> Regimes:
    """Solve the slack regime and tabulate the effects of wedges up to ``horizon`` quarters ahead."""
    local = model.local
    point, slack = in_levels(model, parameters)
    system, levels = _with_distance(slack, local.jacobian(point, binding=1), point, len(model.variables))
    policy = first_order_policy(system, local.lagged, local.leads, model.name)
    return Regimes(levels, *_tabulate(policy, local.lagged, local.leads, horizon))


@kernel
def _with_distance(
    slack: np.ndarray, binding: np.ndarray, point: np.ndarray, n: int
) -> tuple[np.ndarray, np.ndarray]:
    """The Jacobian with the distance as one more variable and the wedge as one more shock, and the levels."""
    bounded = len(slack) > n
    timings = 3  # Lag, today and lead: the distance adds a column to each, and the wedge one more.
    system, levels = np.zeros((n + 1, slack.shape[1] + timings + 1)), np.empty(n + 1)
    levels[n] = slack[n, _VALUE] if bounded else 1.0
    for row in range(len(slack)):
        for timing in range(timings):
            for column in range(n):
                system[row, timing * (n + 1) + column] = slack[row, timing * n + column]
        for column in range(timings * n, slack.shape[1] - 1):
            system[row, column + timings] = slack[row, column]
    system[n, (n + 1) + n] = -1.0  # The last equation defines today's distance.
    for row in range(n):
        levels[row] = point[row - n]
        system[row, _WEDGE] = (slack[row, _VALUE] - binding[row, _VALUE]) / levels[n]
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
