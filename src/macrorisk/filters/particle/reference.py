"""The guided particle filter in plain NumPy, to read and to change. The tests hold the compiled one to it.

The *misfit* z(s, e) of a state s and shocks e stacks the observables' errors, in standard deviations, and
the outlook U s' + u, which says how badly the new state s' suits the later data. With z = a + J e, the shocks
given the data are N(-S v, S S'), where S S' = (I + J'J)^-1 and v = S'J'a, and the data's log density is
-(|a|^2 - |v|^2) / 2 plus a constant. Particles are chosen by that density. Most are moved by that normal,
and a few *defenders* by a wider one or by the shocks' own distribution. The weights then undo both steps.
Unlike the compiled filter, this one needs a solution that is defined on every particle.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import logsumexp

from macrorisk.filters.particle.kernels import (
    DEFENDER_SPACING,
    OWN_SHARE,
    RESAMPLE_BELOW,
    WIDE_SHARE,
    WIDENING,
)
from macrorisk.filters.particle.proposals import GAUSS_NEWTON_STEPS, SHOCK_STEP, SMALL_GAIN, System
from macrorisk.solvers.solution import BLOCK, Solution


def guided_filter(
    solution: Solution,
    system: System,
    guidance: tuple[int, np.ndarray, np.ndarray],
    noise: np.ndarray,
    uniforms: np.ndarray,
    defenders: np.ndarray,
) -> float:
    """The log likelihood without its normal constant, from N(0, 1) ``noise`` (T, shocks, particles).

    ``system`` has the data, and ``uniforms`` (T,) are for resampling. ``guidance`` is the first quarter to
    steer, each quarter's outlook [U u], which may have no rows, and the shocks at which each fit starts.
    ``defenders`` (T,) is the place, in each block of particles, of the one that is not guided.
    """
    first, outlooks, guesses = guidance
    quarters, n_shock, count = noise.shape

    def misfit(t: int, states: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        following, variables = solution.step(states, shocks)
        errors = (variables[system.rows] - system.targets[t, :, None]) * system.precisions[t, :, None]
        return np.vstack([errors, outlooks[t, :, :-1] @ following + outlooks[t, :, -1:]])

    states, log_weights = np.tile(solution.steady_state[:, None], count), np.zeros(count)
    log_likelihood = 0.0
    for t in range(quarters):
        root, pull, ahead = np.eye(n_shock), np.zeros((n_shock, count)), np.zeros(count)
        if t >= first:  # Fit shocks from the mean state, and look ahead from every particle with them.
            centre = np.average(states, axis=1, weights=None if outlooks[t].size else np.exp(log_weights))
            fitted, jacobian, root = fit_shocks(partial(misfit, t, centre), guesses[t])
            intercept = misfit(t, states, np.tile(fitted[:, None], count)) - jacobian @ fitted[:, None]
            pull = root.T @ jacobian.T @ intercept
            ahead = -((intercept**2).sum(axis=0) - (pull**2).sum(axis=0)) / 2
        before = logsumexp(log_weights + ahead) - np.log(count)
        log_weights += ahead - before

        weights, ancestors = np.exp(log_weights), np.arange(count)
        if weights.sum() ** 2 / (weights**2).sum() < RESAMPLE_BELOW * count:  # Resample systematically.
            ancestors = np.searchsorted(np.cumsum(weights)[:-1], np.arange(count) + uniforms[t])
            log_weights[:] = 0

        # Move, and weigh by the densities of the shocks and the data over those that steered.
        shocks, log_ratio = noise[t], np.zeros(count)
        if t >= first:
            shocks, log_ratio = defensive_shocks(noise[t], root, pull[:, ancestors], defenders[t])
        errors = misfit(t, states[:, ancestors], shocks)[: len(system.rows)]
        states = solution.step(states[:, ancestors], shocks)[0]
        log_weights += log_ratio - (errors**2).sum(axis=0) / 2 - ahead[ancestors]
        after = logsumexp(log_weights) - np.log(count)
        log_weights -= after
        log_likelihood += before + after
    return float(log_likelihood)


def defensive_shocks(
    noise: np.ndarray, root: np.ndarray, pull: np.ndarray, unguided: int
) -> tuple[np.ndarray, np.ndarray]:
    """Shocks (shocks, particles) from the mixture of N(-S v, S S'), a wider normal and N(0, I).

    With them comes the log of N(0, I) over the mixture's density, which cannot exceed -log(OWN_SHARE).
    """
    place = (np.arange(noise.shape[1]) - unguided) % BLOCK
    widened = np.where(place % DEFENDER_SPACING == 0, WIDENING, 1.0) * noise
    shocks = np.where(place == 0, noise, root @ (widened - pull))

    def log_normal(scale: np.ndarray, deviations: np.ndarray) -> np.ndarray:
        squares = (np.linalg.solve(scale, deviations) ** 2).sum(axis=0)
        return np.asarray(-squares / 2 - np.log(np.diag(scale)).sum())

    own, deviations = log_normal(np.eye(len(root)), shocks), shocks + root @ pull
    parts = [own, log_normal(WIDENING * root, deviations), log_normal(root, deviations)]
    shares = np.array([[OWN_SHARE], [WIDE_SHARE], [1 - OWN_SHARE - WIDE_SHARE]])
    return shocks, own - logsumexp(parts, axis=0, b=shares)


def fit_shocks(
    misfit: Callable[[np.ndarray], np.ndarray], trial: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The e that minimizes |e|^2 + |z(e)|^2 by Gauss-Newton steps from ``trial``, with J and S there."""
    identity, best, fitted = np.eye(len(trial)), np.inf, trial
    for _ in range(GAUSS_NEWTON_STEPS):
        z = misfit(trial[:, None])[:, 0]
        if not z @ z + trial @ trial < best:
            trial = (trial + fitted) / 2
            continue
        best, fitted = z @ z + trial @ trial, trial
        up, down = (misfit(fitted[:, None] + sign * SHOCK_STEP * identity) for sign in (1, -1))
        jacobian = (up - down) / (2 * SHOCK_STEP)
        root = np.linalg.inv(np.linalg.cholesky(identity + jacobian.T @ jacobian).T)
        gradient = root.T @ (jacobian.T @ z + fitted)
        trial = fitted - root @ gradient
        if gradient @ gradient < SMALL_GAIN:
            break
    return fitted, jacobian, root
