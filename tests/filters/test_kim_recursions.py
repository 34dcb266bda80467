from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import multivariate_normal
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from macrorisk.errors import FilterError, InputError
from macrorisk.filters.kim.recursions import SwitchingStateSpace, filter_history, kim_smoother, log_likelihood


def random_system(rng, m, n, k, regimes):
    loading = rng.normal(size=(m + n, n))
    loading[m:] *= 0.8 / max(np.abs(np.linalg.eigvals(loading[m:])), default=1.0)
    roots = rng.normal(size=(regimes, n, n))
    return SwitchingStateSpace(
        loading=loading,
        constants=rng.normal(size=(regimes, m + n)),
        impacts=rng.normal(size=(m + n, k)) * rng.uniform(0.5, 2, size=(regimes, 1, k)),
        error_sd=rng.uniform(0.2, 0.5, size=m),
        transition=0.7 * np.eye(regimes) + 0.3 * rng.dirichlet(np.ones(regimes), size=regimes),
        start_probabilities=rng.dirichlet(np.ones(regimes)),
        start_means=rng.normal(size=(regimes, n)),
        start_covariances=roots @ roots.transpose(0, 2, 1),
    )


def simulate(system, rng, periods):
    m, regimes = len(system.error_sd), len(system.transition)
    regime = rng.choice(regimes, p=system.start_probabilities)
    state, rows = system.start_means[regime], []
    for _ in range(periods):
        regime = rng.choice(regimes, p=system.transition[regime])
        shocks = rng.normal(size=system.impacts.shape[2])
        stacked = system.loading @ state + system.constants[regime] + system.impacts[regime] @ shocks
        state = stacked[m:]
        rows.append(stacked[:m] + system.error_sd * rng.normal(size=m))
    return np.array(rows)


def enumerate_histories(system, observations):
    """The exact log likelihood, regime probabilities and states, from the joint normal of each history."""
    periods, m = observations.shape
    regimes, _, k = system.impacts.shape
    n = system.loading.shape[1]
    weights, indicators, states = [], [], []
    for history in product(range(regimes), repeat=periods + 1):
        mean, root = system.start_means[history[0]], np.zeros((n, n + periods * k))
        variances, axes = np.linalg.eigh(system.start_covariances[history[0]])
        root[:, :n] = axes * np.sqrt(np.maximum(variances, 0))
        means, roots = [], []
        for t, regime in enumerate(history[1:]):
            means.append(system.loading @ mean + system.constants[regime])
            roots.append(system.loading @ root)
            roots[-1][:, n + t * k : n + (t + 1) * k] = system.impacts[regime]
            mean, root = means[-1][m:], roots[-1][m:]
        means, roots = np.array(means), np.array(roots)
        seen = roots[:, :m].reshape(periods * m, -1)
        covariance = seen @ seen.T + np.diag(np.tile(system.error_sd**2, periods))
        surprise = (observations - means[:, :m]).ravel()
        prior = system.start_probabilities[history[0]] * system.transition[history[:-1], history[1:]].prod()
        weights.append(np.log(prior) + multivariate_normal.logpdf(surprise, cov=covariance))
        indicators.append(np.eye(regimes)[list(history[1:])])
        states.append(means[:, m:] + roots[:, m:] @ seen.T @ np.linalg.solve(covariance, surprise))
    total = logsumexp(weights)
    shares = np.exp(np.array(weights) - total)
    return total, np.tensordot(shares, indicators, 1), np.tensordot(shares, states, 1)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(0, 6), st.integers(1, 4), st.integers(1, 9))
def test_identical_regimes_give_statsmodels_kalman_filter_and_smoother(seed, m, n, k, regimes):
    rng = np.random.default_rng(seed)
    system = random_system(rng, m, n, k, regimes)
    fields = ("constants", "impacts", "start_means", "start_covariances")
    system = replace(system, **{name: getattr(system, name)[[0] * regimes] for name in fields})
    observations = simulate(system, rng, 15)
    observations[rng.random(observations.shape) < 0.15] = np.nan

    impacts = system.impacts[0]
    kalman = KalmanSmoother(m, m + n, min(k, m + n), tolerance=0)
    kalman.bind(observations.copy())
    kalman["design"], kalman["obs_cov"] = np.eye(m, m + n), np.diag(system.error_sd**2)
    kalman["transition"] = np.hstack([np.zeros((m + n, m)), system.loading])
    kalman["state_intercept"], kalman["state_cov"] = system.constants[0], np.eye(min(k, m + n))
    kalman["selection"] = np.linalg.qr(impacts.T, mode="r").T
    kalman.initialize_known(
        system.loading @ system.start_means[0] + system.constants[0],
        system.loading @ system.start_covariances[0] @ system.loading.T + impacts @ impacts.T,
    )
    expected = kalman.smooth()

    np.testing.assert_allclose(
        filter_history(system, observations).log_densities, expected.llf_obs, atol=1e-8
    )
    smoothed = kim_smoother(system, observations)
    np.testing.assert_allclose(smoothed.fitted, expected.smoothed_state[:m].T, atol=1e-8)
    np.testing.assert_allclose(smoothed.states, expected.smoothed_state[m:].T, atol=1e-8)
    rebuilt = smoothed.states[:-1] @ system.loading.T + system.constants[0] + smoothed.shocks[1:] @ impacts.T
    np.testing.assert_allclose(rebuilt, expected.smoothed_state.T[1:], atol=1e-8)


@pytest.mark.parametrize("regimes", [2, 5])
def test_first_period_is_exact_and_collapses_to_the_exact_mean(regimes):
    rng = np.random.default_rng(regimes)
    system = random_system(rng, 2, 3, 2, regimes)
    observations = simulate(system, rng, 1)
    total, probabilities, states = enumerate_histories(system, observations)
    filtered = filter_history(system, observations)
    assert filtered.log_densities[0] == pytest.approx(total, abs=1e-10)
    np.testing.assert_allclose(filtered.pair_probabilities.sum(axis=1), probabilities, atol=1e-10)
    np.testing.assert_allclose(probabilities[0] @ filtered.means[1], states[0], atol=1e-10)


@pytest.mark.parametrize("regimes", [2, 4, 6])
def test_equals_the_textbook_recursion(regimes):
    rng = np.random.default_rng(regimes)
    system = random_system(rng, 2, 3, 2, regimes)
    observations = simulate(system, rng, 6)
    filtered = filter_history(system, observations)
    shares, means, covariances = system.start_probabilities, system.start_means, system.start_covariances
    for t, observed in enumerate(observations):
        joint, pair_means = np.empty((regimes, regimes)), np.empty((regimes, regimes, 3))
        pair_covariances = np.empty((regimes, regimes, 3, 3))
        for i, j in product(range(regimes), repeat=2):
            mean = system.loading @ means[i] + system.constants[j]
            spread = system.loading @ covariances[i] @ system.loading.T + system.noise[j]
            gain = spread[2:, :2] @ np.linalg.inv(spread[:2, :2])
            density = multivariate_normal.pdf(observed, mean[:2], spread[:2, :2])
            joint[i, j] = shares[i] * system.transition[i, j] * density
            pair_means[i, j] = mean[2:] + gain @ (observed - mean[:2])
            pair_covariances[i, j] = spread[2:, 2:] - gain @ spread[:2, 2:]
        shares, weights = joint.sum(axis=0) / joint.sum(), joint / joint.sum(axis=0)
        means = np.einsum("ij,ija->ja", weights, pair_means)
        gaps = pair_means - means
        covariances = np.einsum(
            "ij,ijab->jab", weights, pair_covariances + gaps[..., None] * gaps[:, :, None]
        )
        assert filtered.log_densities[t] == pytest.approx(np.log(joint.sum()), abs=1e-9)
        np.testing.assert_allclose(filtered.covariances[t + 1], covariances, atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_close_to_exact_enumeration_on_a_short_sample(seed):
    rng = np.random.default_rng(seed)
    system = random_system(rng, 3, 2, 2, 2)
    observations = simulate(system, rng, 7)
    total, probabilities, states = enumerate_histories(system, observations)
    smoothed = kim_smoother(system, observations)
    assert log_likelihood(system, observations) == pytest.approx(total, rel=0.01)
    assert np.abs(smoothed.probabilities - probabilities).mean() < 0.03
    assert np.abs(smoothed.states - states).mean() < 0.05 * states.std()


def test_a_regime_that_cannot_be_reached_gets_no_weight():
    rng = np.random.default_rng(0)
    system = replace(
        random_system(rng, 2, 2, 2, 2), transition=np.eye(2), start_probabilities=np.array([1.0, 0.0])
    )
    observations = simulate(system, rng, 10)
    fields = ("constants", "impacts", "start_probabilities", "start_means", "start_covariances")
    alone = replace(system, transition=np.eye(1), **{name: getattr(system, name)[:1] for name in fields})
    assert log_likelihood(system, observations) == pytest.approx(log_likelihood(alone, observations))
    np.testing.assert_allclose(kim_smoother(system, observations).probabilities[:, 0], 1.0)


def test_too_few_shocks_and_wrong_shapes_are_named():
    rng = np.random.default_rng(0)
    system = random_system(rng, 4, 1, 1, 2)
    observations = simulate(system, rng, 5)
    with pytest.raises(FilterError, match="measurement error"):
        log_likelihood(replace(system, error_sd=np.zeros(4)), observations)
    with pytest.raises(InputError, match=r"shape \(T, 4\)"):
        log_likelihood(system, observations[:, :3])
    with pytest.raises(InputError, match="do not fit"):
        log_likelihood(replace(system, transition=np.eye(3)), observations)
