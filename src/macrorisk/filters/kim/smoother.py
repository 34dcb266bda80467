"""Whole histories under the Kim filter: a path of regimes, and then the states and shocks given that path.

Regimes are drawn backwards with the weights of `recursions.kim_smoother`, so they share its approximation.
Given the regimes the model is linear and normal, and the second stage is exact.
"""

import numpy as np
from scipy.special import ndtri

from macrorisk.filters.kim import recursions
from macrorisk.filters.kim.filter import run_recursion, switching_system
from macrorisk.filters.linear_measurement import LinearMeasurement
from macrorisk.filters.linear_smoother import LinearSystem, mirrored, random_inputs, scores
from macrorisk.filters.trajectories import Trajectories
from macrorisk.model.switching import Switching
from macrorisk.solvers.risk_adjusted import RiskAdjustedSolution

_DRAWS_A_PATH = 4  # Each path of regimes costs a Kalman filter, and further draws on it cost little.
_PATHS_AT_ONCE = 64  # This bounds the memory.


def kim_trajectories(
    solution: RiskAdjustedSolution, measured: LinearMeasurement, draws: int, rng: np.random.Generator
) -> Trajectories:
    """``draws`` histories, rounded up to a multiple of four. A chain's shock is one that gives its move."""
    model, equilibrium = solution.model, solution.equilibrium
    system, observed = switching_system(equilibrium, measured, all_states=True)
    pairs = run_recursion(recursions.filter_history, system, observed, measured).pair_probabilities
    paths = _regime_paths(pairs, -(-draws // _DRAWS_A_PATH), rng)
    parts = [
        _given_regimes(system, observed.values, paths[:, first : first + _PATHS_AT_ONCE], rng)
        for first in range(0, paths.shape[1], _PATHS_AT_ONCE)
    ]
    start, shocks = (np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True))
    by_chain = np.array((model.switching or Switching()).regimes, dtype=np.int64)
    chains = by_chain[np.repeat(paths, _DRAWS_A_PATH, axis=1)].transpose(2, 0, 1)  # (chains, T + 1, draws)
    moves = [
        _moves(*chain, rng)[:, None] for chain in zip(equilibrium.chain_transitions, chains, strict=True)
    ]
    return Trajectories(
        solution=solution,
        start=solution.steady_state[:, None] + np.vstack([start, chains[:, 0]]),
        shocks=np.concatenate([shocks, *moves], axis=1),
        unrevealed=tuple(np.array(model.variables)[equilibrium.detrended[1]].tolist()),
    )


def _regime_paths(pairs: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Joint regimes (T + 1, count), from the filtered probabilities (T, previous, current) of pairs."""

    def choose(weights: np.ndarray) -> np.ndarray:
        reached = weights.cumsum(axis=0)
        return np.asarray((reached <= rng.random(count) * reached[-1]).sum(axis=0))

    path = [choose(pairs[-1].sum(axis=0)[:, None])]
    for weights in pairs[::-1]:
        path.append(choose(weights[:, path[-1]]))
    return np.array(path[::-1])


def _given_regimes(
    switching: recursions.SwitchingStateSpace, values: np.ndarray, paths: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Starting states (n, draws) and shocks (T, k, draws), with the draws on each path side by side."""
    m, (regimes, size, _) = values.shape[1], switching.impacts.shape
    policies = np.concatenate([np.tile(switching.loading, (regimes, 1, 1)), switching.impacts], axis=2)
    system = LinearSystem(
        lambda quarter: policies[paths[quarter + 1]],
        np.arange(m, size),
        np.arange(m),
        switching.start_covariances[paths[0]],
        np.broadcast_to(switching.error_sd, values.shape),
        np.isfinite(values),
    )
    state = expected_start = switching.start_means[paths[0]]
    surprises = np.empty((len(values), paths.shape[1], m, 1))
    for quarter, regime in enumerate(paths[1:]):
        expected = state @ switching.loading.T + switching.constants[regime]
        surprises[quarter, :, :, 0], state = values[quarter] - expected[:, :m], expected[:, m:]
    drawn, data = random_inputs(system, _DRAWS_A_PATH // 2, rng)
    score = scores(system, np.concatenate([surprises, data], axis=-1))
    found = system.start_covariance @ score.start
    start = mirrored(expected_start[..., None] + found[..., :1], drawn.start - found[..., 1:])
    shocks = mirrored(score.shocks[..., :1], drawn.shocks - score.shocks[..., 1:])
    return np.hstack(list(start)), np.concatenate(list(shocks.swapaxes(0, 1)), axis=-1)


def _moves(transition: np.ndarray, regimes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Normal shocks (T, N), each from the band of the transition row that leads along ``regimes``."""
    before, after = regimes[:-1], regimes[1:]
    within = rng.uniform(1e-6, 1 - 1e-6, after.shape)  # Off the edges, where rounding would decide.
    return np.asarray(ndtri(transition.cumsum(axis=1)[before, after] - within * transition[before, after]))
