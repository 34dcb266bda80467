"""Whole histories from many independent particle filters.

One filter's particles descend from a single ancestor in the early quarters, and backward sampling cannot
mend that where a state has no shock of its own. Independent filters share no ancestor. Each looks ahead to
the later data and offers a few of its lineages. Weighted by its estimate of the likelihood, these are an
importance sample of histories for any number of particles (Andrieu, Doucet and Holenstein, 2010).

In a long sample those weights would fall on one filter, so they are flattened until a third of the filters
stay effective. That leaves each quarter a bias that falls with the number of particles, and does not grow
with the length.
"""

import warnings

import numpy as np

from macrorisk.errors import FilterError
from macrorisk.filters.particle import kernels
from macrorisk.filters.particle.filter import METHODS, DegeneracyWarning, Guidance, ParticleFilter
from macrorisk.filters.particle.kernels import LOG_TERM, RESULT_COLUMNS, SIZE_AFTER, SIZE_BEFORE
from macrorisk.filters.trajectories import Trajectories

PARTICLES = 512  # In each filter: twice what gives RT's log likelihood a standard deviation under one.
_DRAWS_A_RUN = 4
_OFFERED = 16  # Lineages that a filter offers, so that one with a large weight need not repeat itself.
_LEAST_EFFECTIVE = 1 / 3  # The share of the filters that stay effective under the flattened weights.
_FLATTENING = 0.9  # The log weights shrink by this factor until then.
_NOISY = 2.0  # An s.d. of the log likelihood, for each 100 quarters, beyond which the flattening shows.


def particle_trajectories(
    prepared: ParticleFilter, method: str, particles: int, draws: int, rng: np.random.Generator
) -> Trajectories:
    """``draws`` histories, from a quarter as many filters of ``particles`` each."""
    guidance = prepared.guidance(anticipating=method == "guided")
    runs = [_lineages(prepared, method, particles, guidance, rng) for _ in range(-(-draws // _DRAWS_A_RUN))]
    finished = [run for run in runs if run[0][:, SIZE_AFTER].all()] or runs[:1]
    results, starts, shocks = map(np.array, zip(*finished, strict=True))
    typical = np.median(results, axis=0)
    prepared.conclude(typical, typical[:, SIZE_BEFORE if method == "guided" else SIZE_AFTER], warn=True)
    log_likelihoods = results[:, :, LOG_TERM].sum(axis=1)
    quarters = shocks.shape[1]
    if (noise := log_likelihoods.std()) > _NOISY * max(1.0, np.sqrt(quarters / 100)):
        warnings.warn(
            f"the particle smoother's filters disagree: their log likelihoods have an s.d. of {noise:.1f}. "
            f"Use more than {particles} particles, or larger measurement errors.",
            DegeneracyWarning,
            stacklevel=2,
        )
    reached = np.repeat(_weights(log_likelihoods), _OFFERED).cumsum()
    chosen = np.searchsorted(reached, (np.arange(draws) + rng.random()) * reached[-1] / draws)
    run, lineage = np.divmod(chosen, _OFFERED)
    return Trajectories(
        solution=prepared.solution,
        start=starts[run, :, lineage].T,
        shocks=np.ascontiguousarray(shocks[run, :, :, lineage].transpose(1, 2, 0)),
    )


def _weights(log_likelihoods: np.ndarray) -> np.ndarray:
    logs = log_likelihoods - log_likelihoods.max()
    while np.exp(logs).sum() ** 2 < _LEAST_EFFECTIVE * len(logs) * np.exp(2 * logs).sum():
        logs *= _FLATTENING
    return np.asarray(np.exp(logs))


def _lineages(
    prepared: ParticleFilter, method: str, particles: int, guidance: Guidance, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One filter's results, and the start (n_state, L) and shocks (T, n_shock, L) of L of its particles."""
    system, burn_in = prepared.system, prepared.burn_in
    swarm = prepared.swarm(method, particles, int(rng.integers(2**62)), keep=True)
    results, quarters = np.zeros((len(system.targets), RESULT_COLUMNS)), len(system.targets) - burn_in
    guidance = guidance._replace(shocks=guidance.shocks.copy())  # The filter refits them in place.
    kernels.advance(system, swarm, METHODS[method], 0, burn_in, *guidance, results)
    if not results[:burn_in, SIZE_AFTER].all():
        raise FilterError("the particle filter broke down before the data: no particle stayed defined.")
    start = np.hstack(list(swarm.states[burn_in % 2]))
    ancestors = np.zeros((quarters, len(swarm.weights)), dtype=np.int64)
    shocks = np.zeros((quarters, system.n_shock, *swarm.outcomes.shape[::2]))
    for row, quarter in enumerate(range(burn_in, len(results))):
        kernels.advance(system, swarm, METHODS[method], quarter, quarter + 1, *guidance, results)
        if not results[quarter, SIZE_AFTER]:
            break
        ancestors[row], shocks[row] = swarm.ancestors, swarm.outcomes[:, : system.n_shock].swapaxes(0, 1)
    shocks, reached = shocks.reshape(quarters, system.n_shock, -1), swarm.weights.cumsum()
    lineage = rng.permutation(
        np.searchsorted(reached, (np.arange(_OFFERED) + rng.random()) * reached[-1] / _OFFERED)
    )
    taken = np.empty((quarters, system.n_shock, _OFFERED))
    for row in reversed(range(quarters)):
        taken[row], lineage = shocks[row][:, lineage], ancestors[row, lineage]
    return results, start[:, lineage], taken
