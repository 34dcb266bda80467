"""The risk-adjusted solution as matrices."""

import functools
from collections.abc import Sequence

import numpy as np

from macrorisk.errors import InputError, unknown_name
from macrorisk.model.declaration import Model
from macrorisk.solvers.risk_adjusted.kernels import (
    EQUATION,
    settle_constants,
    substitute,
)
from macrorisk.solvers.risk_adjusted.rule import SwitchingRule
from macrorisk.solvers.risk_adjusted.system import system_of
from macrorisk.solvers.roots import Trends, find_trends, warn_of_unit_roots

_TOLERANCE = (
    1e-11  # On the constants' relative change: tight, so that a likelihood is smooth to differentiate.
)


class Equilibrium:
    """A solved model as matrices. This is all that a likelihood needs.

    Attributes:
        rule: The decision rule and its closed-form moments, in deviations from `centre`.
        centre: The deterministic steady state, in logs for `model.logs`, (v,).
        regime_names: The joint regimes, in the order of the rule's.
        rounds: Rounds of the iteration on risk terms.
    """

    def __init__(self, model: Model, parameters: np.ndarray, without: Sequence[str] = ()) -> None:
        self._system = system = system_of(model)
        self.point, (self._slopes, weights, intercepts, _, entries) = system.derivatives(parameters)
        for wedge in [without] if isinstance(without, str) else without:
            if wedge not in system.wedges:
                raise InputError(unknown_name("wedge", wedge, system.wedges))
            weights[np.isin(system.curvature[:, EQUATION], system.wedges[wedge])] = 0.0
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

    def trends(self) -> Trends:
        """The unit roots, and the variables that inherit one."""
        return find_trends(self.rule.loading, self.rule.states, self._system.natural_units(self._slopes))

    @functools.cached_property
    def detrended(self) -> tuple[SwitchingRule, np.ndarray]:
        """A rule without unit roots, and whether each variable has one, (v,).

        The rule gives every other variable the same path as `rule` does, so its moments are theirs.
        """
        if self.rule.is_stationary:
            return self.rule, np.zeros(len(self.centre), dtype=bool)
        trends = self.trends()
        return self.rule.with_states(trends.detrend), trends.inherited

    def mean(self, variable: str) -> float:
        """A variable's unconditional mean; that of its log, if in `model.logs`; NaN with a unit root."""
        (row,) = self.rows([variable])
        if self.detrended[1][row]:
            warn_of_unit_roots([variable], "a mean")
            return np.nan
        return float(self.centre[row] + self._mean_deviations[row])

    @functools.cached_property
    def _mean_deviations(self) -> np.ndarray:
        return self.detrended[0].mean()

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
        _, current, lead = system.stacked(self._slopes)
        current[:, rule.states] += lead @ rule.loading
        inverse = np.linalg.inv(np.kron(np.eye(regimes), current) + np.kron(rule.transition, lead))
        sources = {
            name: self._risk.T * np.isin(np.arange(count), rows) for name, rows in system.wedges.items()
        }
        sources["intercepts"] = np.tile(self._intercepts, (regimes, 1))
        return {name: -(inverse @ source.ravel()).reshape(regimes, count) for name, source in sources.items()}
