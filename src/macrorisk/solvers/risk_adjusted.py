"""The risk-adjusted log-linear solution of a model whose volatilities follow Markov chains.

Each expectation adds a risk term to its linearized equation (see `risk_adjusted_source`):

    A x(-1) + B x + C E[x(+1)] + D_j e + risk_j = 0        in regime j.

The solution x = T x(-1) + Q_j e + c_j has the ordinary T and Q. Risk terms are conditional covariances, which
depend on the constants c because a change of regime is itself a risk; the constants are linear in the risk
terms; and the solver iterates between the two (Bianchi, Kung and Tirskikh, 2023, section 3.2). Without chains
there is one regime. Bounds are ignored.

Variables that feed back into nothing, such as bond prices and reported series, are filled in afterwards by
substitution, so a hundred of them cost less than the core of a medium-sized model.
"""

import functools
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from macrorisk.errors import InputError, NoEquilibriumError, unknown_name
from macrorisk.kernels.cache import callback, generated_module
from macrorisk.kernels.calling import shifted
from macrorisk.kernels.lanes import broadcast, exp, load, store
from macrorisk.kernels.vector_math import LANES
from macrorisk.model.declaration import Model
from macrorisk.model.local import GENERATORS
from macrorisk.model.switching import Switching
from macrorisk.solvers.cyclic_reduction import first_order_policy
from macrorisk.solvers.risk_adjusted_kernels import LAG, LEAD, SHOCK, settle_constants, substitute
from macrorisk.solvers.risk_adjusted_rule import SwitchingRule
from macrorisk.solvers.solution import BLOCK, STEP, Solution

_TOLERANCE = 1e-11
_ROUNDING = 1e-9


class _System:
    """What depends on a model's equations but not on its parameters. Equations are in solving order."""

    def __init__(self, model: Model) -> None:
        self.model, self.switching = model, model.switching or Switching()

        def generate() -> str:
            from macrorisk.solvers import risk_adjusted_source

            return risk_adjusted_source.generate(model, self.switching)

        sources = (*GENERATORS, "solvers/risk_adjusted_source.py", "solvers/risk_adjusted_kernels.py")
        module = generated_module(model.name, model.fingerprint + repr(self.switching), sources, generate)
        self.evaluate, self.size = module.evaluate, module.SIZE
        self.labels = [list(model.equations)[index] for index in module.EQUATIONS]
        self.recursive = np.array(module.RECURSIVE, dtype=np.int64)
        self.slopes = np.array(module.SLOPES, dtype=np.int64).reshape(-1, 3)
        self.curvature = np.array(module.CURVATURE, dtype=np.int64).reshape(-1, 3)
        self.regimes = len(self.switching.regimes)
        self.in_logs = np.array([name in model.logs for name in model.variables])
        self.positions = {name: position for position, name in enumerate(model.variables)}

        count = len(model.variables)
        equation, column, timing = self.slopes.T
        self.core = np.setdiff1d(np.arange(count), self.recursive)
        self.states = np.unique(column[timing == LAG])
        self.core_states = np.searchsorted(self.core, self.states)
        in_core = equation < len(self.core)
        self.forward = np.searchsorted(self.core, np.unique(column[in_core & (timing == LEAD)]))
        # Where the core's slopes go in the stack [A, B, C, D].
        self.core_shape = (4, len(self.core), max(len(self.core), self.regimes * len(model.shocks)))
        place = np.where(timing == SHOCK, column, np.searchsorted(self.core, column))
        self.core_places = np.ravel_multi_index(
            (timing[in_core], equation[in_core], place[in_core]), self.core_shape
        )
        ends = np.cumsum([0, len(self.slopes), len(self.curvature), count, count])
        self.parts = [slice(*bounds) for bounds in zip(ends, [*ends[1:], None], strict=True)]

        wedge_of = {label: name for name, labels in self.switching.wedges.items() for label in labels}
        self.wedges: dict[str, list[int]] = {name: [] for name in self.switching.wedges}
        for row in np.unique(self.curvature[:, 0]):
            self.wedges.setdefault(wedge_of.get(self.labels[row], self.labels[row]), []).append(int(row))

    def derivatives(self, parameters: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        """The checked steady state; and the slopes, curvature, intercepts, residuals and transitions."""
        local = self.model.local
        if self.model.guess or len(local.constrained):
            point = local.steady_point(parameters)
        else:
            point = np.zeros(len(self.model.point_names))
            point[: len(parameters)] = parameters
            local.fill_point(point)
        values = np.zeros(self.size)
        self.evaluate(point, values)
        parts = [values[part] for part in self.parts]
        finite = np.isfinite(values).all() and np.isfinite(point).all()
        positive = (point[-len(self.in_logs) :][self.in_logs] > 0).all()
        if not (finite and positive and np.abs(parts[3]).max() < _ROUNDING):
            local.steady_point(parameters)  # slower, but it names the cause
        if not finite:
            raise self.failure("a volatility, transition probability or second derivative is not finite")
        return point, parts

    def chain_transitions(self, entries: np.ndarray) -> list[np.ndarray]:
        matrices = []
        for name, chain in self.switching.chains.items():
            size = len(chain.regimes)
            matrix, entries = entries[: size**2].reshape(size, size), entries[size**2 :]
            if matrix.min() < 0 or np.abs(matrix.sum(axis=1) - 1).max() > _ROUNDING:
                raise self.failure(f"the rows of the chain {name!r} are not probabilities: {matrix.tolist()}")
            matrices.append(matrix)
        return matrices

    def linear_core(self, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The core's responses to [states(-1), a constant in each equation, news], and its D."""
        size = len(self.core)
        stack = np.zeros(self.core_shape)
        stack.flat[self.core_places] = slopes[: len(self.core_places)]
        jacobian = np.hstack([*stack[:SHOCK, :, :size], np.eye(size, size + 1)])
        responses = first_order_policy(jacobian, self.core_states, self.forward, self.model.name)
        return responses, stack[SHOCK, :, : self.regimes * len(self.model.shocks)]

    def failure(self, cause: str) -> NoEquilibriumError:
        return NoEquilibriumError(f"no equilibrium was found for model {self.model.name!r}: {cause}.")


_system = functools.lru_cache(maxsize=16)(_System)


class Equilibrium:
    """A solved model as matrices. This is all that a likelihood needs.

    Attributes:
        rule: The decision rule and its closed-form moments, in deviations from `centre`.
        centre: The deterministic steady state, in logs for `model.logs`, (v,).
        regime_names: The joint regimes, in the order of the rule's.
        rounds: Rounds of the iteration on risk terms.
    """

    def __init__(self, model: Model, parameters: np.ndarray, without: Sequence[str] = ()) -> None:
        self._system = system = _system(model)
        self.point, (self._slopes, weights, intercepts, _, entries) = system.derivatives(parameters)
        for wedge in [without] if isinstance(without, str) else without:
            if wedge not in system.wedges:
                raise InputError(unknown_name("wedge", wedge, system.wedges))
            weights[np.isin(system.curvature[:, 0], system.wedges[wedge])] = 0.0
        self.chain_transitions = system.chain_transitions(entries)
        transition = np.ones((1, 1))
        for matrix in self.chain_transitions:
            transition = (transition[:, None, :, None] * matrix[:, None]).reshape(
                len(transition) * len(matrix), -1
            )

        responses, shock_slopes = system.linear_core(self._slopes)
        count, n, regimes = len(model.variables), len(system.states), system.regimes
        effects, news = (
            responses[:, n : n + len(system.core)].copy(),
            responses[:, n + len(system.core) :].copy(),
        )
        policy = np.zeros((count, n + shock_slopes.shape[1] + regimes))
        policy[system.core, :-regimes] = np.hstack([responses[:, :n], effects @ shock_slopes])
        self._risk, self._intercepts = np.zeros((count, regimes)), intercepts
        terms = (system.curvature, weights, intercepts, self._risk)
        self.rounds = settle_constants(
            policy, n, transition, system.core, system.forward, effects, news, *terms, _TOLERANCE
        )
        if self.rounds < 0:
            raise system.failure(
                "the risk terms do not settle, because the risk of a change of regime feeds on itself. "
                "Lower risk aversion, or the gap between the regimes' volatilities"
            )
        undetermined = substitute(
            policy, system.states, transition, system.recursive, system.slopes, self._slopes, *terms
        )
        if undetermined >= 0:
            raise system.failure(f"its linearized equations do not pin down {model.variables[undetermined]}")

        impacts = policy[:, n:-regimes].reshape(count, regimes, -1).transpose(1, 0, 2)
        self.rule = SwitchingRule(policy[:, :n], impacts, policy[:, -regimes:].T, system.states, transition)
        self.centre = np.log(self.point[-count:], where=system.in_logs, out=self.point[-count:].copy())

    @property
    def regime_names(self) -> list[str]:
        return self._system.switching.regime_names

    def rows(self, variables: Sequence[str]) -> list[int]:
        """The positions of these variables in the rule."""
        positions = self._system.positions
        for name in variables:
            if name not in positions:
                raise InputError(unknown_name("variable", name, positions))
        return [positions[name] for name in variables]

    def mean(self, variable: str) -> float:
        """A variable's unconditional mean; that of its log, if it is in `model.logs`."""
        return float(self._means[self.rows([variable])[0]])

    @functools.cached_property
    def _means(self) -> np.ndarray:
        return np.asarray(self.centre + self.rule.mean())

    def risk_term(self, equation: str) -> np.ndarray:
        """What risk adds to the left less the right side of an equation, in each regime, (r,)."""
        if equation not in self._system.labels:
            raise InputError(unknown_name("equation", equation, self._system.labels))
        return self._risk[self._system.labels.index(equation)].copy()

    def constants_by_wedge(self) -> dict[str, np.ndarray]:
        """The part (r, v) of the rule's constants that each wedge causes, and that of the "intercepts".

        The parts add up, because each wedge keeps its equilibrium size. Solving `without` a wedge differs
        slightly: it also changes the risk of a regime change, and so the other wedges.
        """
        system, rule = self._system, self.rule
        regimes, count = rule.constants.shape
        dynamic = system.slopes[:, 2] != SHOCK
        equation, column, timing = system.slopes[dynamic].T
        _, current, lead = stack = np.zeros((3, count, count))
        stack[timing, equation, column] = self._slopes[dynamic]
        current[:, rule.states] += lead @ rule.loading
        inverse = np.linalg.inv(np.kron(np.eye(regimes), current) + np.kron(rule.transition, lead))
        sources = {
            name: self._risk.T * np.isin(np.arange(count), rows) for name, rows in system.wedges.items()
        }
        sources["intercepts"] = np.tile(self._intercepts, (regimes, 1))
        return {name: -(inverse @ source.ravel()).reshape(regimes, count) for name, source in sources.items()}


@callback(STEP)
def _step(data: Any, count: int, states: Any, shocks: Any, next_states: Any, variables: Any) -> None:
    """`data`: five sizes; each chain's size and thresholds; each variable's log flag, state row, slopes."""
    n, k, n_variable, n_chain, regimes = int(data[0]), int(data[1]), int(data[2]), int(data[3]), int(data[4])
    width = n + regimes * (k + 1)
    terms = np.zeros(width * BLOCK)  # the states; then a one and the shocks, in the rows of the path's regime
    first_row = 5
    for path in range(count):
        regime, first_row = 0, 5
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
        slopes = shifted(data, first_row + variable * (2 + width))
        for path in range(0, count, LANES):
            value = broadcast(0.0)
            for row in range(width):
                value += slopes[2 + row] * load(terms, row * BLOCK + path)
            if slopes[1] >= 0:
                store(next_states, int(slopes[1]) * BLOCK + path, value)
            store(variables, variable * BLOCK + path, exp(value) if slopes[0] else value)


class RiskAdjustedSolution(Solution):
    """The compiled step of an `equilibrium`. A state in `model.logs` is held as its log.

    Each chain adds a state and a variable, its regime's number from 0, and a standard normal shock. The chain
    goes to the regime in whose band of its transition row that shock's quantile falls. So a large positive
    shock leads to the last regime, and a zero shock leaves a persistent regime in place. The steady state is
    in the first regime.
    """

    def __init__(self, model: Model, equilibrium: Equilibrium) -> None:
        self.equilibrium = equilibrium
        rule, centre, system = equilibrium.rule, equilibrium.centre, _system(model)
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

    def mean(self, variable: str) -> float:
        """A variable's unconditional mean; that of its log, if it is in `model.logs`."""
        return self.equilibrium.mean(variable)

    def resting_state(self, regime: str) -> np.ndarray:
        """The state after a long spell without shocks in the joint regime of this name."""
        names, rule = self.equilibrium.regime_names, self.equilibrium.rule
        if regime not in names:
            raise InputError(unknown_name("regime", regime, names))
        levels = self.equilibrium.centre + rule.resting_point(np.eye(len(names))[names.index(regime)])
        return np.append(levels[rule.states], _system(self.model).switching.regimes[names.index(regime)])


def _thresholds(transition: np.ndarray) -> list[float]:
    """The normal quantiles that cut each row into its bands."""
    cuts = np.cumsum(transition, axis=1)[:, :-1].ravel()
    return [-np.inf if cut <= 0 else np.inf if cut >= 1 else NormalDist().inv_cdf(cut) for cut in cuts]


def solve(model: Model, parameters: np.ndarray, without: Sequence[str] = ()) -> RiskAdjustedSolution:
    """Solve `model`, leaving out the risk terms of the wedges named in `without`."""
    return RiskAdjustedSolution(model, Equilibrium(model, parameters, without))
