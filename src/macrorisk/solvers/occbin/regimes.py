"""What OccBin computes once for a parameter vector: the steady state's regime, and the effects of wedges."""

from typing import NamedTuple

import numpy as np

from macrorisk.errors import InputError, ModelError, NoEquilibriumError
from macrorisk.kernels.cache import kernel
from macrorisk.model.declaration import Model
from macrorisk.solvers.first_order import first_order_policy, in_levels
from macrorisk.solvers.occbin.wedges import MOST_BOUNDS, with_wedges

HORIZON = 100  # 25 years: far beyond any spell that agents have expected, and still cheap to tabulate.
_LONGEST_HORIZON = 2000  # The table N grows with its square, to 32 MB here for one wedge.
_LARGEST_TABLE = 8000  # Wedges times quarters, for an N of 512 MB.


class Regimes(NamedTuple):
    """The matrices of one parameter vector, for n variables, K wedges and a horizon of H quarters.

    Wedge or distance k, h quarters ahead, has the position k H + h.

    Attributes:
        levels: The steady state, and last the distances d, (n + K,).
        policy: Responses of the same to z in the steady state's regime, (n + K, states + shocks).
        news: Their responses to each wedge, (K H, n + K).
        distances: M, (states + shocks, K H).
        feedback: N, (K H, K H).
        conditions: The two bounds that must have switched for each wedge to apply, (K, 2).
        binds_at_rest: Bit j says that bound j binds in the steady state, and so is slack once it switches.
    """

    levels: np.ndarray
    policy: np.ndarray
    news: np.ndarray
    distances: np.ndarray
    feedback: np.ndarray
    conditions: np.ndarray
    binds_at_rest: int


def check_options(model: Model, horizon: int = HORIZON) -> None:
    """Refuse what OccBin cannot do, whatever the parameters."""
    if len(model.local.constrained) > MOST_BOUNDS:
        raise ModelError(
            f"OccBin handles two of max and min, and model {model.name!r} has "
            f"{len(model.local.constrained)}. Use the global solver."
        )
    if not isinstance(horizon, int | np.integer) or not 2 <= horizon <= _LONGEST_HORIZON:
        raise InputError(
            f"OccBin's horizon must be a whole number of quarters from 2 to {_LONGEST_HORIZON}, "
            f"not {horizon!r}."
        )


def regimes_of(model: Model, parameters: np.ndarray, horizon: int = HORIZON) -> Regimes:
    """Solve the steady state's regime and tabulate the effects of wedges up to ``horizon`` quarters ahead."""
    local = model.local
    point, own = in_levels(model, parameters)
    jacobians = [own] * 2**MOST_BOUNDS
    for regime in range(1, 2 ** len(local.constrained)):
        jacobians[regime] = _in_regime(model, point, regime)
    system, levels, conditions = with_wedges(tuple(jacobians), point, len(model.variables))
    count = len(conditions)
    if count > 1:  # A number that is not finite leaves a remainder, and so a further wedge.
        _check_regimes(model, jacobians, count, horizon)
    solved = first_order_policy(system, local.lagged, local.leads, model)
    policy, news, distances, feedback = _tabulate(solved, local.lagged, local.leads, count, horizon)
    return Regimes(levels, policy, news, distances, feedback, conditions, local.binds_at_rest(point))


def _in_regime(model: Model, point: np.ndarray, regime: int) -> np.ndarray:
    """The Jacobian of another regime, by the levels of all variables."""
    jacobian, n = model.local.jacobian(point, regime), len(model.variables)
    for name in model.logs:
        column = model.variables.index(name)
        jacobian[:, column : 3 * n : n] /= point[column - n]
    return jacobian


def _check_regimes(model: Model, jacobians: list[np.ndarray], count: int, horizon: int) -> None:
    for row in np.flatnonzero(~np.isfinite(jacobians).all(axis=(0, 2))):
        equation = [*range(len(model.variables)), *model.local.constrained][row]
        raise NoEquilibriumError(
            f"model {model.name!r}: OccBin linearizes each branch of max and min at the steady state, and on "
            f"the other branch equation {list(model.equations)[equation]!r} or its derivative is not finite."
        )
    if count * horizon > _LARGEST_TABLE:
        raise InputError(
            f"the bounds of model {model.name!r} change so many terms that OccBin's horizon can be at most "
            f"{_LARGEST_TABLE // count} quarters. Give each max and min a variable of its own."
        )


@kernel
def _tabulate(
    solved: np.ndarray, states: np.ndarray, forward: np.ndarray, count: int, horizon: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The policy, news, distances and feedback of `Regimes`, from the policy on [s(-1), e, v, u(+1)]."""
    size, n_states = len(solved), len(states)
    n, n_inputs, positions = size - count, solved.shape[1] - len(forward) - count, count * horizon
    policy, news = solved[:, :n_inputs].copy(), np.empty((positions, size))
    distances, feedback = np.empty((n_inputs, positions)), np.empty((positions, positions))
    onward = solved[:, n_inputs + count :].T.copy()
    for wedge in range(count):
        today = wedge * horizon
        for i in range(size):
            news[today, i] = solved[i, n_inputs + wedge]
        for i in range(n_inputs):
            distances[i, today] = policy[n + wedge, i]
        for h in range(np.uint64(today + 1), np.uint64(today + horizon)):
            sooner = h - np.uint64(1)
            for i in range(size):
                total = 0.0
                for k in range(len(forward)):
                    total += onward[k, i] * news[sooner, forward[k]]
                news[h, i] = total
            for i in range(n_inputs):
                total = 0.0
                for k in range(n_states):
                    total += distances[k, sooner] * policy[states[k], i]
                distances[i, h] = total
    # News of a wedge j quarters ahead moves today's states, and tomorrow it is j - 1 quarters ahead.
    for distance in range(count):
        today = distance * horizon
        for wedge in range(count):
            for j in range(horizon):
                row = wedge * horizon + j
                feedback[row, today] = news[row, n + distance]
                later, inherited = feedback[row, today + 1 :], feedback[max(row - 1, 0), today:]
                for h in range(horizon - 1):
                    later[h] = inherited[h] if j else 0.0
                for k in range(n_states):
                    weight, moved = news[row, states[k]], distances[k, today:]
                    for h in range(horizon - 1):
                        later[h] += weight * moved[h]
    return policy, news, distances, feedback
