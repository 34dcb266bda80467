"""A linear decision rule whose constants and volatilities follow a Markov chain, and its closed forms.

In deviations from the deterministic steady state, with regime j in force in period t,

    x_t = loading @ s_(t-1) + impacts[j] @ e_t + constants[j],        s_t = x_t[states].

Moments follow from linear recursions on the state's moments by regime (Bianchi, 2016).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from macrorisk.errors import NoEquilibriumError

Array = np.ndarray

_MAX_DOUBLINGS = 37  # 1e11 quarters: only a root within 1e-9 of the unit circle outlasts them.
_ROUNDING = 1e-11  # A term below this share of a variable's largest is a rounded zero.


@dataclass(frozen=True)
class SwitchingRule:
    """The rule above for v variables, n states, k shocks and r regimes."""

    loading: Array  # (v, n)
    impacts: Array  # (r, v, k)
    constants: Array  # (r, v)
    states: NDArray[np.intp]  # (n,), positions among the variables
    transition: Array  # (r, r), rows sum to one

    def restricted_to(self, variables: Sequence[int]) -> "SwitchingRule":
        """The rule for these variables, followed by just the states that they depend on."""
        slopes, direct = np.abs(self.loading), np.abs(self.impacts).max(axis=(0, 2), initial=0.0)
        sizes = direct = direct + np.abs(self.constants).max(axis=0)
        for _ in range(len(self.states) + 1):  # Roughly how far each variable moves, in its own units.
            terms, before = slopes * sizes[self.states], sizes
            sizes = np.maximum(direct, terms.max(axis=1, initial=0.0))
            if (sizes <= 100 * before).all():
                break
        uses = terms > _ROUNDING * sizes[:, None]
        needed, among_states = uses[list(variables)].any(axis=0), uses[self.states]
        while not np.array_equal(needed, wider := needed | among_states[needed].any(axis=0)):
            needed = wider
        return self.selected(variables, needed)

    def selected(self, variables: Sequence[int], needed: Array) -> "SwitchingRule":
        """The rule for these variables, followed by the states for which `needed` (n,) is true."""
        rows = np.concatenate([np.asarray(variables, dtype=np.intp), self.states[needed]])
        return SwitchingRule(
            self.loading[rows][:, needed],
            self.impacts[:, rows],
            self.constants[:, rows],
            np.arange(len(variables), len(rows)),
            self.transition,
        )

    def with_states(self, projection: Array) -> "SwitchingRule":
        """The rule with n more variables, `projection` (n, n) times the states, which become the states."""
        count, own = len(self.loading), self.states
        return SwitchingRule(
            np.vstack([self.loading, projection @ self.loading[own]]),
            np.concatenate([self.impacts, projection @ self.impacts[:, own]], axis=1),
            np.hstack([self.constants, self.constants[:, own] @ projection.T]),
            count + np.arange(len(own)),
            self.transition,
        )

    @cached_property
    def is_stationary(self) -> bool:
        """Whether the states have no unit root."""
        return self._doublings is not None

    @cached_property
    def _doublings(self) -> int | None:
        """How often the horizon must double until the states have forgotten their past."""
        dynamics = self.loading[self.states]
        with np.errstate(over="ignore", invalid="ignore"):
            for count in range(_MAX_DOUBLINGS):
                # Until every chain of lags has run its course, the powers may be small through units alone.
                if 2**count >= 2 * len(dynamics) and np.vdot(dynamics, dynamics) < 1e-16:
                    return count
                dynamics = dynamics @ dynamics
        return None

    def _require_stationary(self) -> int:
        if self._doublings is None:
            raise NoEquilibriumError(
                "The states have a unit root, so they have no long-run distribution. "
                "`Equilibrium.detrended` has a rule for the variables that do not inherit it."
            )
        return self._doublings

    @cached_property
    def ergodic_probabilities(self) -> Array:
        """The long-run share of each regime, (r,)."""
        count = len(self.transition)
        system = np.eye(count) - self.transition.T + 1.0
        if np.linalg.cond(system) > 1e12:
            raise NoEquilibriumError("The regimes have no unique long-run distribution: some never meet.")
        return np.maximum(np.linalg.solve(system, np.ones(count)), 0.0)

    def resting_point(self, regime_probabilities: ArrayLike) -> Array:
        """Where the variables settle without shocks if regimes have these probabilities for ever, (v,)."""
        self._require_stationary()
        constant = np.asarray(regime_probabilities) @ self.constants
        persistence = np.eye(len(self.states)) - self.loading[self.states]
        return self.loading @ np.linalg.solve(persistence, constant[self.states]) + constant

    def mean(self) -> Array:
        """Unconditional means, (v,)."""
        return self.resting_point(self.ergodic_probabilities)

    def state_moments(self) -> tuple[Array, Array]:
        """Long-run mean (r, n) and covariance (r, n, n) of the states given the current regime."""
        doublings, dynamics, back = self._require_stationary(), self.loading[self.states], self._backward
        regimes, n = len(back), len(dynamics)
        system = np.eye(regimes * n) - (back[:, None, :, None] * dynamics[:, None]).reshape(2 * [regimes * n])
        means = np.linalg.solve(system, self.constants[:, self.states].ravel()).reshape(regimes, n)
        covariances = self._fresh_covariances(self.states, means)
        for _ in range(doublings):
            carried = (dynamics @ covariances @ dynamics.T).reshape(regimes, n * n)
            covariances += (back @ carried).reshape(regimes, n, n)
            dynamics, back = dynamics @ dynamics, back @ back
        return means, covariances

    def covariance(self) -> Array:
        """Unconditional covariance of the variables, (v, v)."""
        means, covariances = self.state_moments()
        shares = self.ergodic_probabilities
        within = np.tensordot(shares, self._fresh_covariances(np.arange(len(self.loading)), means), 1)
        within += self.loading @ np.tensordot(shares, covariances, 1) @ self.loading.T
        gaps = self._backward @ means @ self.loading.T + self.constants - self.mean()
        return within + gaps.T @ (shares[:, None] * gaps)

    def variance_by_source(self) -> Array:
        """Unconditional variance due to each shock and, last, to the switching constants, (k + 1, v).

        The sources are uncorrelated, so the rows add up to the total. A shock's row includes the variation
        that its own changing volatility brings.
        """
        alone = np.eye(self.impacts.shape[2] + 1)
        rules = (
            replace(self, impacts=self.impacts * on[:-1], constants=self.constants * on[-1]) for on in alone
        )
        return np.array([np.diag(rule.covariance()) for rule in rules])

    def conditional_sd(self, horizon: int) -> Array:
        """S.d. of x_(t+h) for h = 1..horizon, given the state and each regime of period t, (r, horizon, v).

        It allows for later changes of regime, and does not depend on the state.
        """
        regimes, n = len(self.transition), len(self.states)
        noise = self.impacts @ self.impacts.transpose(0, 2, 1)
        noise += self.constants[:, :, None] * self.constants[:, None, :]
        result = np.empty((regimes, horizon, len(self.loading)))
        for start, shares in enumerate(np.eye(regimes)):
            # E[s 1(regime j)] and E[s s' 1(regime j)], from s = 0
            first, second = np.zeros((regimes, n)), np.zeros((regimes, n, n))
            for h in range(horizon):
                shares = shares @ self.transition
                carried = self.transition.T @ first @ self.loading.T
                cross = carried[:, :, None] * self.constants[:, None, :]
                squares = self.loading @ np.tensordot(self.transition.T, second, 1) @ self.loading.T
                squares += cross + cross.transpose(0, 2, 1) + shares[:, None, None] * noise
                levels = carried + shares[:, None] * self.constants
                variance = np.einsum("jaa->a", squares) - levels.sum(axis=0) ** 2
                result[start, h] = np.sqrt(np.maximum(variance, 0.0))
                first, second = levels[:, self.states], squares[:, self.states][:, :, self.states]
        return result

    def regime_response(self, change: ArrayLike, horizon: int) -> Array:
        """Change in E[x_h], h = 0..horizon, when period 0's regime probabilities change by `change` (r,)."""
        shifts = [np.asarray(change, dtype=float)]
        for _ in range(horizon):
            shifts.append(shifts[-1] @ self.transition)
        return self.accumulate(np.array(shifts) @ self.constants)

    def shock_response(self, shock: int, horizon: int) -> Array:
        """Response to one s.d. of a shock, its size averaged over regimes, (horizon + 1, v)."""
        impulses = np.zeros((horizon + 1, len(self.loading)))
        impulses[0] = self.ergodic_probabilities @ self.impacts[:, :, shock]
        return self.accumulate(impulses)

    def accumulate(self, impulses: Array, start: ArrayLike = 0.0) -> Array:
        """x_t = loading @ s_(t-1) + impulses[t] from the state `start`; impulses are (T, ..., v)."""
        paths = np.array(impulses, dtype=float)
        state = np.broadcast_to(start, (*paths.shape[1:-1], len(self.states)))
        for variables in paths:
            variables += state @ self.loading.T
            state = variables[..., self.states]
        return paths

    @cached_property
    def _backward(self) -> Array:
        """[j, i] is the long-run probability that regime i came before regime j."""
        joint = self.transition.T * self.ergodic_probabilities
        total = joint.sum(axis=1, keepdims=True)
        return joint / np.where(total > 0, total, 1.0)

    def _fresh_covariances(self, rows: NDArray[np.intp], state_means: Array) -> Array:
        """Covariance given the regime that is due to this period's shocks and to the unknown last regime."""
        impacts, carried = self.impacts[:, rows], state_means @ self.loading[rows].T
        gaps = carried - (self._backward @ carried)[:, None]
        between = gaps.transpose(0, 2, 1) @ (self._backward[:, :, None] * gaps)
        return impacts @ impacts.transpose(0, 2, 1) + between
