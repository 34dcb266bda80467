"""From any solution and data to a particle filter's likelihood and tables."""

import functools
import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from macrorisk import limits
from macrorisk.errors import FilterError, InputError, unknown_name
from macrorisk.filters.measurement import Measurement, MeasurementError
from macrorisk.filters.options import PARTICLES
from macrorisk.filters.particle import kernels
from macrorisk.filters.particle.kernels import LOG_TERM, RESULT_COLUMNS, SIZE_AFTER, SIZE_BEFORE
from macrorisk.filters.particle.proposals import System, anticipate
from macrorisk.filters.particle.start import SHORTEST_BURN_IN, enough_burn_in, ergodic_sample, fixed_shocks
from macrorisk.filters.result import PROBABILITIES, Filtered, check_probabilities, tables
from macrorisk.kernels.draws import generators
from macrorisk.solvers.solution import BLOCK, Solution

METHODS = {"bootstrap": kernels.BOOTSTRAP, "adapted": kernels.ADAPTED, "guided": kernels.GUIDED}
_DEGENERATE = 3.0  # With fewer effective particles, a quarter's estimate rests on one or two draws.
_STEERED_BURN_IN = 12  # The last quarters of the burn-in, in which particles prepare for the first data.
_PASSES = 2  # Of `anticipate`: the second linearizes along a path that already knows the later data.
_STATE_STEP = 0.1  # Of a difference, in the state's s.d.: far above rounding, and still local.
_LEAST_SPREAD = 1e-6  # Stands for the s.d. of a state that never moves, relative to its level.
_ZERO = 1e-15  # A level or an s.d. below this is taken for a rounded zero.


class DegeneracyWarning(UserWarning):
    """Nearly all weight fell on one or two particles, so the filter's output is unreliable."""


class Guidance(NamedTuple):
    """What steers the shocks in each of T quarters."""

    first: int  # The first quarter that is steered.
    outlooks: np.ndarray  # (T, n_state or 0, n_state + 1): the later data, as `anticipate` sums them up.
    shocks: np.ndarray  # (T, n_shock): where each quarter's fit of the shocks starts.


def check_options(method: str, particles: int, burn_in: int | None = None) -> None:
    """Refuse options that are wrong for any solution."""
    if method not in METHODS:
        raise InputError(unknown_name("particle filter", method, METHODS))
    limits.require_count("particles", particles)
    if burn_in is not None:
        limits.require_count("burn_in", burn_in, 0)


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
        _, scattered = solution.paths(
            solution.steady_state, fixed_shocks(SHORTEST_BURN_IN, n_shock, BLOCK), ()
        )
        levels, spreads = np.abs(solution.steady_state), scattered.std(axis=1)
        self._moving = spreads > np.maximum(_LEAST_SPREAD * levels, _ZERO)
        least = _LEAST_SPREAD * np.where(levels > _ZERO, levels, 1.0)
        self._state_steps = _STATE_STEP * np.where(self._moving, spreads, least)
        self.burn_in = self._enough_burn_in if burn_in is None else burn_in
        limits.require_count("burn_in", self.burn_in, 0)
        self.centres, self.scales = self._ergodic_scales()
        seen = np.isfinite(measurement.values)
        before = [(self.burn_in, 0), (0, 0)]
        targets = np.pad(np.where(seen, self.centres + self.scales * measurement.values, 0), before)
        precisions = np.pad(seen / (sd * self.scales), before)
        self._constant = -float((seen * np.log(math.sqrt(2 * math.pi) * sd)).sum())
        address, n_variable = solution.compiled_step.address, len(solution.variable_names)
        self.system = System(address, solution.data, n_shock, n_variable, rows, targets, precisions)

    @functools.cached_property
    def _enough_burn_in(self) -> int:
        return enough_burn_in(self.solution, self._state_steps, self._moving)

    def _ergodic_scales(self) -> tuple[np.ndarray, np.ndarray]:
        solution, names = self.solution, self.measurement.names
        centres, scales = np.zeros(len(names)), np.ones(len(names))
        if standardized := solution.model.standardized:
            try:
                needed = self._enough_burn_in
            except FilterError as error:
                raise FilterError(
                    f"{', '.join(standardized)} cannot be standardized: the model has a unit root, or one "
                    "too near to it, so an ergodic mean and s.d. cannot be found."
                ) from error
            paths = ergodic_sample(solution, needed, standardized)
            places = [names.index(name) for name in standardized]
            centres[places], scales[places] = np.nanmean(paths, axis=(0, 2)), np.nanstd(paths, axis=(0, 2))
            if not (scales > 1e-12 * np.abs(centres)).all():
                raise FilterError(
                    f"one of {', '.join(standardized)} never moves, so it cannot be standardized."
                )
        return centres, scales

    def swarm(self, method: str, particles: int, seed: int, keep: bool = False) -> kernels.Swarm:
        check_options(method, particles)
        system, n_state, blocks = self.system, len(self.solution.state_names), -(-particles // BLOCK)
        numbers = 2 * (n_state + system.n_shock) + system.n_variable + 4
        limits.require("particles", particles, limits.MAX_PARTICLES, 8.0 * numbers * particles)
        (rng,) = generators(seed, 1)
        return kernels.Swarm(
            states=np.tile(self.solution.steady_state[:, None], (2, blocks, 1, BLOCK)),
            outcomes=np.empty((blocks * keep, system.n_shock + system.n_variable, BLOCK)),
            log_weights=np.zeros(blocks * BLOCK),
            guides=np.empty((blocks, system.n_shock + 1, BLOCK)),
            weights=np.ones(blocks * BLOCK),
            ancestors=np.empty(blocks * BLOCK, dtype=np.int64),
            key=int(rng.integers(2**63)),
            uniforms=rng.random(len(system.targets)),
            defenders=rng.integers(BLOCK, size=len(system.targets)),
        )

    def guidance(self, anticipating: bool) -> Guidance:
        system, start = self.system, self.solution.steady_state
        if anticipating:
            first = max(0, self.burn_in - _STEERED_BURN_IN)
            return Guidance(first, *anticipate(system, first, start, self._state_steps, _PASSES))
        quarters = len(system.targets)
        return Guidance(
            self.burn_in, np.zeros((quarters, 0, len(start) + 1)), np.zeros((quarters, system.n_shock))
        )

    def conclude(self, results: np.ndarray, sizes: np.ndarray, warn: bool) -> float:
        sizes = sizes[self.burn_in :]
        if not results[:, SIZE_AFTER].all():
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
        return float(results[:, LOG_TERM].sum()) + self._constant

    def log_likelihood(
        self, method: str = "guided", particles: int = PARTICLES, seed: int = 0, *, warn: bool = True
    ) -> float:
        """The log of an unbiased estimate. ``particles`` is rounded up to a multiple of 64."""
        swarm, quarters = self.swarm(method, particles, seed), len(self.system.targets)
        guidance = self.guidance(anticipating=method == "guided")
        results = np.zeros((quarters, RESULT_COLUMNS))
        kernels.advance(self.system, swarm, METHODS[method], 0, quarters, *guidance, results)
        # With anticipation, the weights that matter are those that include the look-ahead.
        sizes = (
            results[:, SIZE_BEFORE] * (results[:, SIZE_AFTER] > 0)
            if method == "guided"
            else results[:, SIZE_AFTER]
        )
        return self.conclude(results, sizes, warn)

    def filter(
        self, method: str, particles: int, seed: int, variables: Sequence[str], probabilities: Sequence[float]
    ) -> Filtered:
        """See `particle_filter`. Nothing anticipates later data, since each row must not use them."""
        solution, system, names = self.solution, self.system, self.measurement.names
        swarm, guidance = self.swarm(method, particles, seed, keep=True), self.guidance(anticipating=False)
        rows = np.r_[: system.n_shock, system.n_shock + solution.variable_rows([*variables, *names])]
        results, summaries = np.zeros((len(system.targets), RESULT_COLUMNS)), []
        chosen = np.empty_like(swarm.ancestors)
        for quarter in range(len(results)):
            kernels.advance(system, swarm, METHODS[method], quarter, quarter + 1, *guidance, results)
            if not results[quarter, SIZE_AFTER]:
                break
            if quarter >= self.burn_in:
                blocks = np.concatenate([swarm.states[(quarter + 1) % 2], swarm.outcomes[:, rows]], axis=1)
                kernels.systematic(swarm.weights, 0.5, chosen)
                cloud = np.sort(np.hstack(list(blocks)).take(chosen, axis=1))
                ranks = np.rint(np.multiply(probabilities, len(chosen) - 1)).astype(int)
                summaries.append([cloud.mean(axis=1), *cloud[:, ranks].T])
        log_likelihood = self.conclude(results, results[:, SIZE_AFTER], True)
        values, index = np.array(summaries), self.measurement.index
        values[..., -len(names) :] = (values[..., -len(names) :] - self.centres) / self.scales
        groups = {
            "states": solution.state_names,
            "shocks": solution.shock_names,
            "variables": variables,
            "observables": names,
        }
        return Filtered(
            log_likelihood=log_likelihood,
            effective_sizes=pd.Series(results[self.burn_in :, SIZE_AFTER], index, name="effective_size"),
            **tables(values, index, probabilities, **groups),
        )


def particle_filter(
    solution: Solution,
    data: pd.DataFrame,
    *,
    method: str = "guided",
    particles: int = 10_240,
    measurement_error: MeasurementError = None,
    variables: Sequence[str] | None = None,
    probabilities: Sequence[float] = PROBABILITIES,
    burn_in: int | None = None,
    seed: int = 0,
) -> Filtered:
    """Filter ``data`` under any solution.

    Args:
        solution: From `macrorisk.solve`.
        data, measurement_error: As for `macrorisk.likelihood`. Every observable needs an error.
        method: How shocks are proposed: ``guided``, ``adapted`` or ``bootstrap``.
        particles: Their number, which is rounded up to a multiple of 64.
        variables: Those to report; by default the model's ``reported``.
        probabilities: Of the quantiles to report beside the means.
        burn_in: Quarters without data before the first. By default the slowest state reaches 99% of its
            variance.
        seed: The same seed gives the same numbers, with any number of threads.

    Returns:
        The log of an unbiased estimate of the likelihood, and each quarter's states, shocks, variables,
        observables and effective number of particles.
    """
    check_options(method, particles, burn_in)
    check_probabilities(probabilities)
    prepared = ParticleFilter(solution, Measurement(solution.model, data, measurement_error), burn_in)
    return prepared.filter(method, particles, seed, solution.reported(variables), probabilities)
