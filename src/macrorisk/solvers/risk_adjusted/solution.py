"""The risk-adjusted solution's compiled step."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from macrorisk.errors import InputError, unknown_name
from macrorisk.kernels.cache import callback
from macrorisk.kernels.calling import shifted
from macrorisk.kernels.simd import LANES, broadcast, exp, load, store
from macrorisk.model.declaration import Model
from macrorisk.solvers.kinks import warn_of_kinks
from macrorisk.solvers.risk_adjusted.equilibrium import Equilibrium
from macrorisk.solvers.risk_adjusted.system import system_of
from macrorisk.solvers.roots import Trends
from macrorisk.solvers.solution import BLOCK, STEP, Solution

# The step's data are five sizes, each chain's size and thresholds, then a row for each variable.
_N_STATE, _N_SHOCK, _N_VARIABLE, _N_CHAIN, _N_REGIME, _FIRST_CHAIN = range(6)
_IN_LOGS, _STATE_ROW, _SLOPES = range(3)  # A variable that is no state has the row -1.


@callback(STEP)
def _step(data: Any, count: int, states: Any, shocks: Any, next_states: Any, variables: Any) -> None:
    n, k, n_variable = int(data[_N_STATE]), int(data[_N_SHOCK]), int(data[_N_VARIABLE])
    n_chain, regimes = int(data[_N_CHAIN]), int(data[_N_REGIME])
    width = n + regimes * (k + 1)
    terms = np.zeros(width * BLOCK)  # the states; then a one and the shocks, in the rows of the path's regime
    first_row = _FIRST_CHAIN
    for path in range(count):
        regime, first_row = 0, _FIRST_CHAIN
        for chain in range(n_chain):
            size = int(data[first_row])
            before = min(max(int(states[(n + chain) * BLOCK + path] + 0.5), 0), size - 1)
            after = 0
            for threshold in range(size - 1):
                after += (
                    shocks[(k + chain) * BLOCK + path] > data[first_row + 1 + before * (size - 1) + threshold]
                )
            next_states[(n + chain) * BLOCK + path] = variables[(n_variable + chain) * BLOCK + path] = after
            regime, first_row = regime * size + after, first_row + 1 + size * (size - 1)
        for row in range(n):
            terms[row * BLOCK + path] = states[row * BLOCK + path]
        terms[(n + regime * (k + 1)) * BLOCK + path] = 1.0
        for row in range(k):
            terms[(n + regime * (k + 1) + 1 + row) * BLOCK + path] = shocks[row * BLOCK + path]
    for variable in range(n_variable):
        slopes = shifted(data, first_row + variable * (_SLOPES + width))
        for path in range(0, count, LANES):
            value = broadcast(0.0)
            for row in range(width):
                value += slopes[_SLOPES + row] * load(terms, row * BLOCK + path)
            if slopes[_STATE_ROW] >= 0:
                store(next_states, int(slopes[_STATE_ROW]) * BLOCK + path, value)
            store(variables, variable * BLOCK + path, exp(value) if slopes[_IN_LOGS] else value)


class RiskAdjustedSolution(Solution):
    """The compiled step of an `equilibrium`. A state in `model.logs` is held as its log.

    Each chain adds a state and a variable, its regime's number from 0, and a standard normal shock. The chain
    goes to the regime in whose band of its transition row that shock's quantile falls. So a large positive
    shock leads to the last regime, and a zero shock leaves a persistent regime in place. The steady state is
    in the first regime.
    """

    def __init__(self, model: Model, equilibrium: Equilibrium) -> None:
        self.equilibrium = equilibrium
        rule, centre, system = equilibrium.rule, equilibrium.centre, system_of(model)
        chains = list(system.switching.chains)
        regimes, count, k = rule.impacts.shape
        state_rows = np.full(count, -1.0)
        state_rows[rule.states] = np.arange(len(rule.states))
        intercepts = rule.constants + centre - rule.loading @ centre[rule.states]
        by_regime = np.concatenate([intercepts[:, :, None], rule.impacts], axis=2)
        rows = np.column_stack([system.in_logs, state_rows, rule.loading, *by_regime])
        bands = [[len(matrix), *_thresholds(matrix)] for matrix in equilibrium.chain_transitions]
        names = [f"log({name})" if name in model.logs else name for name in model.variables]
        super().__init__(
            model,
            equilibrium.point,
            state_names=[*(names[row] for row in rule.states), *chains],
            shock_names=[*model.shocks, *chains],
            variable_names=[*model.variables, *chains],
            steady_state=np.append(centre[rule.states], np.zeros(len(chains))),
            compiled_step=_step,
            data=np.concatenate([[len(rule.states), k, count, len(chains), regimes], *bands, rows.ravel()]),
        )
        roots = np.abs(np.linalg.eigvals(rule.loading[rule.states]))
        self.diagnostics.update(
            largest_root=float(roots.max(initial=0)), regimes=regimes, rounds=equilibrium.rounds
        )
        self.jump_persistence = float(np.sort(np.abs(np.linalg.eigvals(rule.transition)))[:-1].max(initial=0))

    def trends(self) -> Trends:
        return self.equilibrium.trends()

    def mean(self, variable: str) -> float:
        """A variable's unconditional mean; that of its log, if in `model.logs`; NaN with a unit root."""
        return self.equilibrium.mean(variable)

    def resting_state(self, regime: str) -> np.ndarray:
        """The state after a long spell without shocks in the joint regime of this name."""
        names, rule = self.equilibrium.regime_names, self.equilibrium.rule
        if regime not in names:
            raise InputError(unknown_name("regime", regime, names))
        levels = self.equilibrium.centre + rule.resting_point(np.eye(len(names))[names.index(regime)])
        return np.append(levels[rule.states], system_of(self.model).switching.regimes[names.index(regime)])


def _thresholds(transition: np.ndarray) -> list[float]:
    """The normal quantiles that cut each row into its bands."""
    cuts = np.cumsum(transition, axis=1)[:, :-1].ravel()
    return [-np.inf if cut <= 0 else np.inf if cut >= 1 else NormalDist().inv_cdf(cut) for cut in cuts]


def solve(model: Model, parameters: np.ndarray, without: Sequence[str] = ()) -> RiskAdjustedSolution:
    """Solve `model`, leaving out the risk terms of the wedges named in `without`."""
    equilibrium = Equilibrium(model, parameters, without)
    warn_of_kinks(model, equilibrium.point)
    return RiskAdjustedSolution(model, equilibrium)
