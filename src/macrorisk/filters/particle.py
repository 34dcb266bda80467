"""Particle filters for any solution. All three give an unbiased estimate of the likelihood.

``bootstrap``
    Shocks come from their own distribution (Gordon, Salmond and Smith, 1993).
``adapted``
    All particles' shocks are centred on those that best fit the quarter's data from the mean state: the
    filter of Richter and Throckmorton (2017), after Herbst and Schorfheide (2016).
``guided``
    The default. Each particle gets a Gaussian proposal fitted to its own prediction, with one Jacobian a
    quarter, and is resampled by its predictive density first. When only the likelihood is wanted, the
    proposal also anticipates later data, as in the twisted filter of Guarniero, Johansen and Lee (2017).

Particles start at the steady state and run through a burn-in without data, to reach the ergodic distribution.
"""

import functools
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from macrorisk import limits
from macrorisk.analysis.simulation import antithetic, generators
from macrorisk.errors import FilterError, InputError, unknown_name
from macrorisk.filters import particle_kernels
from macrorisk.filters.measurement import Measurement, MeasurementError
from macrorisk.filters.particle_proposals import System, anticipate
from macrorisk.model.declaration import Model
from macrorisk.solvers import solve
from macrorisk.solvers.solution import BLOCK, Solution

METHODS = {
    "bootstrap": particle_kernels.BOOTSTRAP,
    "adapted": particle_kernels.ADAPTED,
    "guided": particle_kernels.GUIDED,
}
_DEGENERATE = 3.0  # Effective particles.
_STEERED_BURN_IN, _PASSES, _STATE_STEP = 12, 2, 0.1
_SCALING_PATHS, _SCALING_QUARTERS = 1024, 160
_SHORTEST_BURN_IN, _LONGEST_BURN_IN, _VARIANCE_LEFT = 25, 400, 0.01


class DegeneracyWarning(UserWarning):
    """Nearly all weight fell on one or two particles, so the filter's output is unreliable."""


@dataclass(frozen=True)
class Filtered:
    """What a particle filter found, by quarter. Each row uses the data up to that quarter.

    Attributes:
        log_likelihood: The log of an unbiased estimate.
        effective_sizes: The effective number of particles.
        states, shocks, variables: End-of-quarter states, the quarter's shocks in standard deviations, and
            variables. Columns are (statistic, name), where a statistic is ``"mean"`` or a probability:
            ``filtered.states[0.5]`` holds the medians.
        observables: The same for the observables without their errors, on the scale of the data.
    """

    log_likelihood: float
    effective_sizes: pd.Series
    states: pd.DataFrame
    shocks: pd.DataFrame
    variables: pd.DataFrame
    observables: pd.DataFrame


@functools.lru_cache(maxsize=4)
def _fixed_shocks(quarters: int, count: int, paths: int) -> np.ndarray:
    return antithetic(np.random.default_rng(0), quarters, count, paths)


class ParticleFilter:
    """One solution and one data set, ready to be filtered with many seeds.

    Attributes:
        burn_in: By default, enough quarters for the slowest state to reach 99% of its variance.
        centres, scales: The ergodic mean and s.d. of the model's ``standardized`` observables, from a
            simulation with fixed draws; 0 and 1 for the others.
    """

    def __init__(self, solution: Solution, measurement: Measurement, burn_in: int | None = None) -> None:
        self.solution, self.measurement = solution, measurement
        names, n_shock = measurement.names, len(solution.shock_names)
        rows = solution.variable_rows(names)
        sd = measurement.sd(np.array(list(solution.parameters.values())))
        if not sd.all():
            exact = ", ".join(name for name, size in zip(names, sd, strict=True) if not size)
            raise InputError(
                f"a particle filter needs measurement error on every observable, and {exact} has none. "
                "Give one, such as 0.05 of each series' variance."
            )
        spread = solution.paths(solution.steady_state, _fixed_shocks(_SHORTEST_BURN_IN, n_shock, BLOCK), ())[
            1
        ].std(axis=1)
        self._state_steps = _STATE_STEP * np.maximum(
            spread, 1e-6 * np.maximum(1, np.abs(solution.steady_state))
        )
        self.burn_in = self._enough_burn_in() if burn_in is None else burn_in
        limits.require_count("burn_in", self.burn_in, 0)
        self.centres, self.scales = self._ergodic_scales()
        seen = np.isfinite(measurement.values)
        before = [(self.burn_in, 0), (0, 0)]
        targets = np.pad(np.where(seen, self.centres + self.scales * measurement.values, 0), before)
        precisions = np.pad(seen / (sd * self.scales), before)
        self._constant = -float((seen * np.log(math.sqrt(2 * math.pi) * sd)).sum())
        address, n_variable = solution.compiled_step.address, len(solution.variable_names)
        self._system = System(address, solution.data, n_shock, n_variable, rows, targets, precisions)

    def _enough_burn_in(self) -> int:
        solution, steps = self.solution, self._state_steps
        calm = np.zeros((len(solution.shock_names), len(steps)))
        up, down = (
            solution.step(solution.steady_state[:, None] + np.diag(sign * steps), calm)[0] for sign in (1, -1)
        )
        root = np.clip(np.abs(np.linalg.eigvals((up - down) / (2 * steps))).max(initial=0), 0.1, 1 - 1e-6)
        return int(
            np.clip(math.log(_VARIANCE_LEFT) / (2 * math.log(root)), _SHORTEST_BURN_IN, _LONGEST_BURN_IN)
        )

    def _ergodic_scales(self) -> tuple[np.ndarray, np.ndarray]:
        solution, names = self.solution, self.measurement.names
        centres, scales = np.zeros(len(names)), np.ones(len(names))
        if standardized := solution.model.standardized:
            settle = min(self._enough_burn_in(), _SCALING_QUARTERS)
            shocks = _fixed_shocks(2 * _SCALING_QUARTERS, len(solution.shock_names), _SCALING_PATHS)
            start = solution.paths(
                solution.steady_state, shocks[_SCALING_QUARTERS - settle : _SCALING_QUARTERS], ()
            )[1]
            paths = solution.paths(start, shocks[_SCALING_QUARTERS:], standardized)[0]
            places = [names.index(name) for name in standardized]
            centres[places], scales[places] = paths.mean(axis=(0, 2)), paths.std(axis=(0, 2))
            if not (scales > 1e-12 * np.abs(centres)).all():
                raise FilterError(
                    f"one of {', '.join(standardized)} never moves, so it cannot be standardized."
                )
        return centres, scales

    def _swarm(self, method: str, particles: int, seed: int, keep: bool = False) -> particle_kernels.Swarm:
        if method not in METHODS:
            raise InputError(unknown_name("particle filter", method, METHODS))
        limits.require_count("particles", particles)
        system, n_state, blocks = self._system, len(self.solution.state_names), -(-particles // BLOCK)
        numbers = 2 * (n_state + system.n_shock) + system.n_variable + 4
        limits.require("particles", particles, limits.MAX_PARTICLES, 8.0 * numbers * particles)
        (rng,) = generators(seed, 1)
        return particle_kernels.Swarm(
            states=np.tile(self.solution.steady_state[:, None], (2, blocks, 1, BLOCK)),
            outcomes=np.empty((blocks * keep, system.n_shock + system.n_variable, BLOCK)),
            log_weights=np.zeros(blocks * BLOCK),
            guides=np.empty((blocks, system.n_shock + 1, BLOCK)),
            weights=np.ones(blocks * BLOCK),
            ancestors=np.empty(blocks * BLOCK, dtype=np.int64),
            key=int(rng.integers(2**63)),
            uniforms=rng.random(len(system.targets)),
        )

    def _no_guidance(self) -> tuple[int, np.ndarray, np.ndarray]:
        quarters, n_state = len(self._system.targets), len(self.solution.state_names)
        return self.burn_in, np.zeros((quarters, 0, n_state + 1)), np.zeros((quarters, self._system.n_shock))

    def _conclude(self, results: np.ndarray, sizes: np.ndarray, warn: bool) -> float:
        sizes = sizes[self.burn_in :]
        if not results[:, 2].all():
            quarter = self.measurement.quarter(int((sizes == 0).argmax()))
            raise FilterError(
                f"the particle filter broke down in {quarter}: the solution is not defined on any particle."
            )
        if warn and sizes.min() < _DEGENERATE:
            warnings.warn(
                f"the particle filter degenerated in {self.measurement.quarter(int(sizes.argmin()))}, with "
                f"{sizes.min():.1f} effective particles ({(sizes < _DEGENERATE).sum()} such quarters). "
                "Check the data's units, or use more particles or larger measurement errors.",
                DegeneracyWarning,
                stacklevel=3,
            )
        return float(results[:, 0].sum()) + self._constant

    def log_likelihood(
        self, method: str = "guided", particles: int = 1024, seed: int = 0, *, warn: bool = True
    ) -> float:
        """The log of an unbiased estimate. ``particles`` is rounded up to a multiple of 64."""
        swarm, quarters = self._swarm(method, particles, seed), len(self._system.targets)
        guidance: tuple[Any, ...] = self._no_guidance()
        if method == "guided":
            first = max(0, self.burn_in - _STEERED_BURN_IN)
            guidance = (
                first,
                *anticipate(self._system, first, self.solution.steady_state, self._state_steps, _PASSES),
            )
        results = np.zeros((quarters, 3))
        particle_kernels.advance(self._system, swarm, METHODS[method], 0, quarters, *guidance, results)
        # With anticipation, the weights that matter are those that include the look-ahead.
        sizes = results[:, 1] * (results[:, 2] > 0) if method == "guided" else results[:, 2]
        return self._conclude(results, sizes, warn)

    def filter(
        self, method: str, particles: int, seed: int, variables: Sequence[str], probabilities: Sequence[float]
    ) -> Filtered:
        solution, system, names = self.solution, self._system, self.measurement.names
        swarm, guidance = self._swarm(method, particles, seed, keep=True), self._no_guidance()
        rows = np.r_[: system.n_shock, system.n_shock + solution.variable_rows([*variables, *names])]
        results, summaries = np.zeros((len(system.targets), 3)), []
        chosen = np.empty_like(swarm.ancestors)
        for quarter in range(len(results)):
            particle_kernels.advance(system, swarm, METHODS[method], quarter, quarter + 1, *guidance, results)
            if not results[quarter, 2]:
                break
            if quarter >= self.burn_in:
                blocks = np.concatenate([swarm.states[(quarter + 1) % 2], swarm.outcomes[:, rows]], axis=1)
                particle_kernels.systematic(swarm.weights, 0.5, chosen)
                cloud = np.sort(np.hstack(list(blocks)).take(chosen, axis=1))
                ranks = np.rint(np.multiply(probabilities, len(chosen) - 1)).astype(int)
                summaries.append([cloud.mean(axis=1), *cloud[:, ranks].T])
        log_likelihood = self._conclude(results, results[:, 2], True)
        groups = [solution.state_names, solution.shock_names, variables, names]
        parts = np.split(np.array(summaries), np.cumsum([len(group) for group in groups[:-1]]), axis=2)
        parts[-1] = (parts[-1] - self.centres) / self.scales
        statistics: list[str | float] = ["mean", *probabilities]
        index = self.measurement.index
        frames = (
            pd.DataFrame(part.reshape(len(index), -1), index, pd.MultiIndex.from_product([statistics, group]))
            for part, group in zip(parts, groups, strict=True)
        )
        return Filtered(
            log_likelihood, pd.Series(results[self.burn_in :, 2], index, name="effective_size"), *frames
        )


def particle_filter(
    solution: Solution,
    data: pd.DataFrame,
    *,
    method: str = "guided",
    particles: int = 10_240,
    measurement_error: MeasurementError = None,
    variables: Sequence[str] | None = None,
    probabilities: Sequence[float] = (0.05, 0.5, 0.95),
    burn_in: int | None = None,
    seed: int = 0,
) -> Filtered:
    """Filtered means and quantiles of states, shocks, ``variables`` and observables, and the likelihood."""
    if not all(0 <= probability <= 1 for probability in probabilities):
        raise InputError(f"probabilities lie between 0 and 1, not {list(probabilities)}.")
    prepared = ParticleFilter(solution, Measurement(solution.model, data, measurement_error), burn_in)
    return prepared.filter(method, particles, seed, solution.reported(variables), probabilities)


def likelihood(
    model: Model,
    data: pd.DataFrame,
    *,
    measurement_error: MeasurementError = None,
    solver: str | None = None,
    method: str = "guided",
    particles: int = 1024,
    burn_in: int | None = None,
    **solver_options: Any,
) -> Callable[[np.ndarray, int], float]:
    """Solve and filter. Calls that change only the seed share one solution."""
    measurement = Measurement(model, data, measurement_error)

    @functools.lru_cache(maxsize=1)
    def prepared(parameters: tuple[float, ...]) -> ParticleFilter:
        return ParticleFilter(
            solve(model, solver, np.array(parameters), **solver_options), measurement, burn_in
        )

    return lambda parameters, seed: prepared(tuple(parameters.tolist())).log_likelihood(
        method, particles, seed
    )
