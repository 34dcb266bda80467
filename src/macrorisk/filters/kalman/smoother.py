"""The Kalman smoother: exact means and variances, and draws in mirrored pairs, which have those means.

With unit roots the start is s(-1) = (a stationary part) + U d, and d has a flat prior. Given d the system is
an ordinary one, so d is estimated by generalized least squares and its uncertainty added (de Jong, 1991).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from macrorisk.filters.kalman.diffuse import detrended_covariance
from macrorisk.filters.kalman.filter import log_likelihood, unconditional_variances
from macrorisk.filters.linear_measurement import LinearMeasurement
from macrorisk.filters.linear_smoother import (
    Inputs,
    LinearSystem,
    mirrored,
    outcomes,
    random_inputs,
    scores,
    variances,
)
from macrorisk.filters.trajectories import Trajectories, shock_loadings
from macrorisk.solvers.first_order import LinearSolution
from macrorisk.solvers.solution import Solution

_UNSEEN = 1e-7  # A smaller loading on a trend, in natural units, is a rounded zero, as in the filter.


class _Smoother:
    """One solution and one data set. The rows of x are the variables, and then the shocks in their units."""

    def __init__(self, solution: LinearSolution, measured: LinearMeasurement) -> None:
        space = self.space = solution.state_space
        unconditional = unconditional_variances(space, measured.rows) if measured.approximate else None
        values, error_sd, _ = measured.observations(space.point, unconditional, kalman=True)
        self.data = (values - space.centre[measured.rows])[:, :, None]
        removed = np.nanmean(measured.values - values, axis=0) if solution.model.prefilter else ()
        self.offsets = dict(zip(measured.names, removed, strict=False))
        (n, m), own_units = space.loading.shape, shock_loadings(solution)
        first = policy = np.vstack([space.policy, np.pad(own_units, [(0, 0), (m, 0)])])
        self.system = LinearSystem(
            lambda quarter: policy if quarter else first,
            space.states,
            measured.rows,
            np.zeros((m, m)),
            np.broadcast_to(error_sd, values.shape),
            np.isfinite(values),
        )
        self.unrevealed: tuple[str, ...] = ()
        if (variance := solution.model.initial_variance) is None:
            self.trends, covariance = self._start()
        else:  # The first input is all that the first quarter's variables inherit, whatever the states.
            first = np.hstack([np.eye(len(policy), n), policy[:, m:]])
            self.trends, covariance = np.zeros((n, 0)), variance * np.eye(n) - space.impact @ space.impact.T
        self.system = self.system._replace(start_covariance=covariance)

    def _start(self) -> tuple[np.ndarray, np.ndarray]:
        """The directions U (m, d) of the trends that the data reveal, and the start's covariance given d."""
        space, trends = self.space, self.space.trends()
        covariance = detrended_covariance(space.policy, space.states, trends.detrend)
        if not trends.directions.size:
            return trends.directions, covariance
        n = len(trends.units)
        moves = self._without_shocks(trends.directions, np.arange(n)) / trends.units[:, None]
        seen = moves[:, self.system.observed][self.system.seen]
        _, sizes, axes = np.linalg.svd(np.linalg.qr(seen, mode="r"))
        count = (sizes > _UNSEEN * max(1.0, sizes.max(initial=0))).sum()
        hidden = np.abs(moves @ axes[count:].T).max(axis=(0, 2), initial=0) > _UNSEEN
        self.unrevealed = tuple(np.array(space.model.variables)[hidden].tolist())
        # Adding a normal part to a flat prior leaves it flat, and keeps exact data possible given d.
        revealed = trends.directions @ axes[:count].T * np.abs(space.impact / trends.units[:, None]).max()
        return revealed, covariance + revealed @ revealed.T

    def _without_shocks(self, start: np.ndarray, rows: np.ndarray) -> np.ndarray:
        calm = np.zeros((len(self.data), self.space.impact.shape[1], start.shape[1]))
        return outcomes(self.system, Inputs(start, calm), rows)

    @cached_property
    def _by_trend(self) -> tuple[Inputs, np.ndarray]:
        """How the smoothed inputs move with d, and the covariance of d given the data."""
        if not self.trends.size:
            return Inputs(self.trends, np.zeros((len(self.data), self.space.impact.shape[1], 0))), np.eye(0)
        score = scores(self.system, self._without_shocks(self.trends, self.system.observed))
        moves = Inputs(self.trends - self.system.start_covariance @ score.start, -score.shocks)
        return moves, np.linalg.inv(self.trends.T @ score.start)

    def smoothed(self, data: np.ndarray) -> Inputs:
        """The inputs' means given each column of ``data``, (T, observables, C)."""
        score, (moves, covariance) = scores(self.system, data), self._by_trend
        trend = covariance @ self.trends.T @ score.start
        start = self.system.start_covariance @ score.start + moves.start @ trend
        return Inputs(start, score.shocks + moves.shocks @ trend)

    @cached_property
    def mean(self) -> Inputs:
        return self.smoothed(self.data)

    def variances(self, rows: np.ndarray) -> np.ndarray:
        moves, covariance = self._by_trend
        by_trend = outcomes(self.system, moves, rows)
        return np.maximum(variances(self.system, rows) + (by_trend @ covariance * by_trend).sum(axis=2), 0)


@dataclass(frozen=True, kw_only=True)
class KalmanTrajectories(Trajectories):
    """Trajectories whose means and quantiles are exact, however few they are.

    Attributes:
        inherited: With ``model.initial_variance``, what is added to the first quarter's variables, (n, N).
    """

    smoother: _Smoother
    inherited: np.ndarray | None = None

    def replay(
        self, names: Sequence[str], shocks: np.ndarray | None = None, other: Solution | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        values, final = super().replay(names, shocks, other)
        if self.inherited is None:
            return values, final
        solution = other or self.solution
        assert isinstance(solution, LinearSolution)
        space, rows, effect = solution.state_space, solution.variable_rows(names), self.inherited
        in_logs = space.in_logs[rows]
        for quarter, row in enumerate(values):
            effect = space.loading @ effect[space.states] if quarter else effect
            row[in_logs] *= np.exp(effect[rows[in_logs]])
            row[~in_logs] += effect[rows[~in_logs]]
        return values, final + effect[space.states]

    def means(self, names: Sequence[str]) -> np.ndarray:
        rows, means, in_logs = self._normal_means(names)
        if in_logs.any():
            means[:, in_logs] = np.exp(means[:, in_logs] + self.smoother.variances(rows[in_logs]) / 2)
        return means

    def quantiles(self, names: Sequence[str], probabilities: Sequence[float]) -> np.ndarray:
        rows, means, in_logs = self._normal_means(names)
        values = means + ndtri(probabilities)[:, None, None] * np.sqrt(self.smoother.variances(rows))
        return np.asarray(np.exp(values, where=in_logs, out=values))

    def _normal_means(self, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows of the variables and shocks, their means in the solution's units, and which are logs."""
        space = self.smoother.space
        n, k = space.impact.shape
        rows = np.concatenate([self.solution.variable_rows(names), n + np.arange(k)])
        deviations = outcomes(self.smoother.system, self.smoother.mean, rows)[:, :, 0]
        deviations[:, : len(names)] += [self.offsets.get(name, 0.0) for name in names]
        return rows, deviations + np.pad(space.centre, (0, k))[rows], np.pad(space.in_logs, (0, k))[rows]


def kalman_trajectories(
    solution: LinearSolution, measured: LinearMeasurement, draws: int, rng: np.random.Generator
) -> KalmanTrajectories:
    """``draws`` histories, rounded up to an even number."""
    log_likelihood(solution.state_space, measured)  # It refuses data that have no density, and says why.
    smoother = _Smoother(solution, measured)
    drawn, data = random_inputs(smoother.system, -(-draws // 2), rng)
    parts = zip(smoother.mean, drawn, smoother.smoothed(data), strict=True)
    first, shocks = (mirrored(mean, truth - found) for mean, truth, found in parts)
    start, loose = solution.steady_state[:, None], solution.model.initial_variance is not None
    return KalmanTrajectories(
        solution=solution,
        start=np.tile(start, shocks.shape[2]) if loose else start + first,
        shocks=shocks,
        unrevealed=smoother.unrevealed,
        offsets=smoother.offsets,
        smoother=smoother,
        inherited=first if loose else None,
    )
