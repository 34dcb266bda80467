from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from macrorisk.estimation.approximation import approximate
from macrorisk.estimation.approximation.mixture import Mixture
from macrorisk.estimation.approximation.straightening import straightened
from macrorisk.estimation.marginal_likelihood import bridge_estimate


def crooked(rng, count):
    """A banana and a funnel on the same normal a, with their log density."""
    a, b, c = rng.standard_normal((3, count))
    points = np.column_stack([a, a**2 + 0.3 * b, np.exp(a / 2) * c])
    return points, stats.norm.logpdf([a, b, c]).sum(axis=0) - np.log(0.3) - a / 2


@pytest.fixture(scope="module")
def fit():
    return approximate(crooked(np.random.default_rng(0), 4000)[0], np.eye(3))


def test_a_mixtures_density_is_scipys():
    rng = np.random.default_rng(0)
    factors = np.tril(rng.uniform(0.5, 1, (2, 3, 3)))
    mixture = Mixture(np.array([0.3, 0.7]), rng.standard_normal((2, 3)), factors, np.array([3.0, 40.0]))
    points = 3 * rng.standard_normal((20, 3))
    parts = zip(mixture.shares, mixture.centres, factors, mixture.freedoms, strict=True)
    density = sum(share * stats.multivariate_t(at, f @ f.T, df).pdf(points) for share, at, f, df in parts)
    assert mixture.log_density(points) == pytest.approx(np.log(density))


def test_a_banana_and_a_funnel_are_fitted_and_the_density_is_normalized(fit):
    points, log_density = crooked(np.random.default_rng(1), 20_000)
    assert 0 < np.mean(log_density - fit.log_density(points)) < 0.1  # A normal would be off by 1.8.
    straight, log_jacobian = straightened(fit.corrections, points)
    back, same = straightened(fit.corrections, straight, backward=True)
    np.testing.assert_allclose(
        np.column_stack([back, same]), np.column_stack([points, log_jacobian]), atol=1e-9
    )


@pytest.mark.parametrize("stride", [1.0, 0.7, 0.1])
def test_a_step_leaves_the_fit_invariant(fit, stride):
    rng, fit = np.random.default_rng(2), replace(fit, folds=[fit.mixture] * 2)
    points = fit.draw(rng, 10_000)
    for _ in range(5):
        start = points
        points, before, after = fit.step(rng, start, np.full(len(start), stride))
    np.testing.assert_allclose([before, after], [fit.log_density(start), fit.log_density(points)], atol=1e-6)
    fresh = fit.draw(rng, 10_000)
    for moved, drawn in zip([*points.T, after], [*fresh.T, fit.log_density(fresh)], strict=True):
        assert stats.ks_2samp(moved, drawn).pvalue > 0.001


def test_a_fold_is_fitted_without_its_own_draws():
    draws = np.random.default_rng(0).standard_normal((400, 30))
    draws[:100] += 0.3
    fit = approximate(draws, np.eye(30))
    assert fit.folds[0].centres[0] == pytest.approx(draws[100:].mean(axis=0))
    assert fit.mixture.centres[0] == pytest.approx(draws.mean(axis=0))


def test_a_mode_of_a_hundredth_gets_a_component():
    draws = np.random.default_rng(0).standard_normal((4000, 6))
    draws[::100] = 0.5 * draws[::100] + 4
    assert np.abs(approximate(draws, np.eye(6)).mixture.centres - 4).max(axis=1).min() < 0.3


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(4, 60), st.integers(1, 12), st.integers(1, 60), st.sampled_from([1e-8, 1.0, 1e8]))
def test_any_draws_give_a_density(count, size, distinct, scale):
    rng = np.random.default_rng(count)
    draws = scale * rng.standard_normal((distinct, size))[np.sort(rng.integers(distinct, size=count))]
    first = approximate(draws, scale**2 * np.eye(size))
    for each in (first, approximate(draws, first)):
        assert np.isfinite(each.log_density(np.vstack([draws, each.draw(rng, 5)]))).all()


def test_bridge_sampling_finds_a_constant_and_its_error_from_a_poor_density():
    rng, posterior, q = np.random.default_rng(0), stats.norm(0, 1), stats.norm(1, 0.6)

    def log_ratio(x):
        return 700 + posterior.logpdf(x) - q.logpdf(x)

    estimates = [
        bridge_estimate(log_ratio(posterior.rvs((4, 200), rng)), log_ratio(q.rvs(500, rng)))
        for _ in range(100)
    ]
    values, errors = np.array(estimates).T
    assert values.mean() == pytest.approx(700, abs=0.02)
    assert values.std() == pytest.approx(errors.mean(), rel=0.2)
