"""The disturbance smoother (Durbin and Koopman, 2012, chapter 4), which the Kalman and Kim smoothers share.

In quarter t the inputs a = (s(-1), e) give x = G_t a. The next state is s = x[states], and the data are
y = x[observed] + u. All have mean zero, and e is N(0, I). The smoother is linear in the data, so it takes
many columns of them at once. G_t may have leading axes, for systems that are smoothed side by side.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np


class LinearSystem(NamedTuple):
    """The system above for T quarters and p observables. The first s(-1) may have a size of its own."""

    policy: Callable[[int], np.ndarray]  # G_t: (..., variables, states + shocks).
    states: np.ndarray
    observed: np.ndarray
    start_covariance: np.ndarray
    error_sd: np.ndarray  # (T, p)
    seen: np.ndarray  # (T, p), false where a value is missing.


class Inputs(NamedTuple):
    """C columns of the first s(-1), (..., states, C), and of the shocks, (T, ..., shocks, C)."""

    start: np.ndarray
    shocks: np.ndarray


class _Update(NamedTuple):
    """A quarter of the filter, with y = Z a + u, F the variance of y given the past, and the gain K."""

    loading: np.ndarray  # Z
    precision: np.ndarray  # F^-1
    gain: np.ndarray  # K
    covariance: np.ndarray  # Of a, given the data so far.


def outcomes(system: LinearSystem, inputs: Inputs, rows: np.ndarray) -> np.ndarray:
    """These ``rows`` of x in each quarter, (T, ..., rows, C)."""
    state, values = inputs.start, []
    for quarter, shocks in enumerate(inputs.shocks):
        x = system.policy(quarter) @ np.concatenate([state, shocks], axis=-2)
        state = x[..., system.states, :]
        values.append(x[..., rows, :])
    return np.array(values)


def scores(system: LinearSystem, data: np.ndarray) -> Inputs:
    """The derivatives of the log likelihood of ``data`` (T, ..., p, C) by the means of the inputs.

    An input's smoothed mean is its covariance times its score, so the shocks' scores are their means.
    """
    mean = np.zeros((*system.start_covariance.shape[:-1], data.shape[-1]))
    size, steps = mean.shape[-2], []
    for quarter, (loading, precision, gain, _) in enumerate(_updates(system)):
        count = mean.shape[-2]
        surprise = data[quarter][..., system.seen[quarter], :] - loading[..., :count] @ mean
        onward = system.policy(quarter)[..., system.states, :]
        mean = onward[..., :count] @ mean + onward @ gain @ surprise
        steps.append((loading, gain, precision @ surprise, count))
    score, shocks = np.zeros_like(mean), []
    for quarter, (loading, gain, weighted, size) in reversed(list(enumerate(steps))):
        later = system.policy(quarter)[..., system.states, :].mT @ score
        both = later + loading.mT @ (weighted - gain.mT @ later)
        score = both[..., :size, :]
        shocks.append(both[..., size:, :])
    return Inputs(score, np.array(shocks[::-1]))


def variances(system: LinearSystem, rows: np.ndarray) -> np.ndarray:
    """The variances of these ``rows`` of x given all the data, (T, rows). G_t has no leading axes."""
    result = np.empty((len(system.seen), len(rows)))
    information = np.zeros((len(system.states),) * 2)  # What the later data say of s.
    for quarter, (loading, precision, gain, covariance) in reversed(list(enumerate(_updates(system)))):
        policy = system.policy(quarter)
        later = policy[system.states].T @ information @ policy[system.states]
        shared = policy[rows] @ covariance
        result[quarter] = (shared * policy[rows]).sum(axis=1) - (shared @ later * shared).sum(axis=1)
        unexplained = np.eye(len(later)) - gain @ loading
        both = loading.T @ precision @ loading + unexplained.T @ later @ unexplained
        information = both[: len(system.states), : len(system.states)]
    return result


def random_inputs(system: LinearSystem, count: int, rng: np.random.Generator) -> tuple[Inputs, np.ndarray]:
    """``count`` draws of the inputs from their own distribution, and the data (T, ..., p, count) of each.

    Such a draw less its smoothed value is a draw of the smoother's error (Durbin and Koopman, 2002).
    """
    covariance, quarters = system.start_covariance, len(system.seen)
    batch, size = covariance.shape[:-2], covariance.shape[-1]
    # The root is taken of correlations, so that a state in small units keeps its variance.
    sd = np.sqrt(np.maximum(covariance.diagonal(axis1=-2, axis2=-1), 0))[..., None]
    scales = np.where(sd > 0, sd, 1.0)
    values, vectors = np.linalg.eigh(covariance / scales / scales.mT)
    root = sd * (vectors * np.sqrt(np.maximum(values, 0))[..., None, :]) @ vectors.mT
    n_shock = system.policy(0).shape[-1] - size
    inputs = Inputs(
        root @ rng.standard_normal((*batch, size, count)),
        rng.standard_normal((quarters, *batch, n_shock, count)),
    )
    data = outcomes(system, inputs, system.observed)
    error_sd = system.error_sd.reshape(quarters, *[1] * len(batch), -1, 1)
    return inputs, data + error_sd * rng.standard_normal(data.shape)


def mirrored(means: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """``means`` (..., 1) plus and minus each of the ``errors`` (..., C), side by side: (..., 2 C)."""
    return np.stack([means + errors, means - errors], axis=-1).reshape(
        *errors.shape[:-1], 2 * errors.shape[-1]
    )


def _updates(system: LinearSystem) -> Iterator[_Update]:
    of_state = system.start_covariance
    for quarter, (seen, error_sd) in enumerate(zip(system.seen, system.error_sd, strict=True)):
        policy, size = system.policy(quarter), of_state.shape[-1]
        covariance = np.tile(np.eye(policy.shape[-1]), (*of_state.shape[:-2], 1, 1))
        covariance[..., :size, :size] = of_state
        loading = policy[..., system.observed[seen], :]
        shared = covariance @ loading.mT
        forecast = loading @ shared + np.diag(error_sd[seen] ** 2)
        sd = np.sqrt(forecast.diagonal(axis1=-2, axis2=-1))[..., None]
        precision = np.linalg.inv(forecast / sd / sd.mT) / sd / sd.mT
        gain = shared @ precision
        # Joseph's form, in which a known input's variance is the square of a rounding error.
        unexplained = np.eye(policy.shape[-1]) - gain @ loading
        covariance = unexplained @ covariance @ unexplained.mT + gain * error_sd[seen] ** 2 @ gain.mT
        yield _Update(loading, precision, gain, covariance)
        onward = policy[..., system.states, :]
        of_state = onward @ covariance @ onward.mT
        of_state = (of_state + of_state.mT) / 2
