from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from macrorisk.errors import InputError
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.priors import Beta, Flat, Gamma, InverseGamma, InverseGammaVariance, Normal
from macrorisk.estimation.sampling import sample_posterior
from macrorisk.model.grid import Uniform

FAMILIES = [Normal, Beta, Gamma, InverseGamma, InverseGammaVariance]
MIXED = {
    "free": Normal(1.0, 2.0),
    "capped": Normal(1.0, 2.0, upper=2.0),
    "share": Beta(0.6, 0.2, lower=0.1),
    "low": InverseGammaVariance(0.5, 0.5),
    "high": Gamma(0.5, 0.3, above="low"),
}


def moment(prior, order):
    low, high = prior.support
    edges = np.clip([low, prior.mean - prior.sd, prior.mean + prior.sd, high], low, high)
    return sum(
        integrate.quad(lambda x: x**order * np.exp(prior.log_density(x)), *span)[0]
        for span in pairwise(edges)
    )


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.sampled_from(FAMILIES), st.floats(0.2, 0.7), st.floats(0.1, 0.35))
def test_density_integrates_to_the_stated_mean_and_sd(family, mean, ratio):
    prior = family(mean, ratio * mean)
    expected = [1, mean, mean**2 + prior.sd**2]
    assert [moment(prior, order) for order in range(3)] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_truncated_density_is_normalized_and_agrees_with_draws(family):
    prior = family(0.5, 0.2, lower=0.4, upper=0.9)
    draws = prior.draw(np.random.default_rng(0), 40_000)
    assert moment(prior, 0) == pytest.approx(1)
    assert draws.min() > 0.4
    assert draws.mean() == pytest.approx(moment(prior, 1), abs=0.003)
    assert prior.log_density([0.3, 1.0, np.nan]).tolist() == [-np.inf] * 3


def test_the_two_inverse_gammas_equal_scipy():
    x = np.array([0.3, 1.0, 4.0])
    assert InverseGamma(1.0, 1.0).log_density(x) == pytest.approx(stats.invgamma(3, scale=2).logpdf(x))
    inverse = stats.nakagami(2.5, scale=2.0)  # 1/x, whose square is gamma
    mean = inverse.expect(lambda y: 1 / y)
    prior = InverseGammaVariance(mean, np.sqrt(inverse.expect(lambda y: y**-2) - mean**2))
    assert prior.log_density(x) == pytest.approx(inverse.logpdf(1 / x) - 2 * np.log(x), rel=1e-6)


@pytest.mark.parametrize(("family", "power", "shape"), [(InverseGamma, 1, 2), (InverseGammaVariance, 2, 1)])
def test_an_inverse_gamma_of_infinite_variance_keeps_its_mean(family, power, shape):
    prior, x = family(0.1, np.inf), np.array([0.03, 0.1, 5.0])
    powered = stats.invgamma(shape, scale=0.1 if power == 1 else 0.01 / np.pi)  # of x^power
    assert prior.log_density(x) == pytest.approx(powered.logpdf(x**power) + np.log(power * x ** (power - 1)))
    assert prior.log_density(x) == pytest.approx(family(0.1, 1e4).log_density(x), abs=1e-6)
    assert integrate.quad(lambda x: x * np.exp(prior.log_density(x)), 0, np.inf)[0] == pytest.approx(0.1)
    assert stats.kstest(prior.draw(np.random.default_rng(0), 2000) ** power, powered.cdf).pvalue > 0.01


def test_a_flat_prior_is_uniform():
    prior, uniform = Flat(-1, 3), stats.uniform(-1, 4)
    assert (prior.mean, prior.sd) == pytest.approx((uniform.mean(), uniform.std()))
    assert prior.log_density([-2, 0, 2.5, 4]) == pytest.approx(uniform.logpdf([-2, 0, 2.5, 4]))
    assert stats.kstest(prior.draw(np.random.default_rng(0), 2000), uniform.cdf).pvalue > 0.01


def test_flat_and_infinite_variance_priors_give_their_conjugate_posteriors():
    def log_likelihood(theta, seed):
        share, variance = theta
        return 7 * np.log(share) + 3 * np.log1p(-share) - 10 * np.log(variance) - 8 / variance

    priors = {"share": Flat(0, 1), "variance": InverseGamma(1, np.inf)}
    posterior = sample_posterior(log_likelihood, priors, effective_draws=2000)
    exact = [stats.beta(8, 4), stats.invgamma(12, scale=9)]
    assert (np.abs(posterior.mean - [each.mean() for each in exact]) < 4 * posterior.mc_se).all()
    assert posterior.sd == pytest.approx([each.std() for each in exact], rel=0.1)


@pytest.mark.parametrize(
    ("declare", "complaint"),
    [
        (lambda: Normal(0.0, 0.0), "s.d."),
        (lambda: Normal(np.nan, 1.0), "mean"),
        (lambda: Gamma(1.0, np.inf), "finite"),
        (lambda: Flat(0, np.inf), "finite bounds"),
        (lambda: Flat(1, 0), "the lower first"),
        (lambda: JointPrior({"a": Uniform(0, 1)}), r"axis of a grid.*Flat\(0, 1\)"),
        (lambda: Gamma(-1.0, 1.0), "mean"),
        (lambda: Beta(0.9, 0.5), "below 0.3"),
        (lambda: Beta(0.5, 0.1, lower=1.0), "empty"),
        (lambda: JointPrior({"a": Normal(0.0, 1.0, lower=9.0)}), "leave probability"),
        (lambda: JointPrior({"a": Normal(0.0, 1.0, above="b")}), "unknown estimated parameter 'b'"),
        (lambda: JointPrior({"a": (0.0, 1.0)}), "such as Normal"),
        (lambda: JointPrior({}), "nothing to estimate"),
        (
            lambda: JointPrior({"a": Normal(0.0, 1.0, above="a")}).draw(np.random.default_rng(0), 1),
            "orderings",
        ),
    ],
)
def test_impossible_priors_are_refused(declare, complaint):
    with pytest.raises(InputError, match=complaint):
        declare()


def test_joint_prior_is_the_product_of_marginals_where_the_order_holds():
    prior = JointPrior(MIXED)
    points = prior.draw(np.random.default_rng(0), 50)
    assert (points[:, 4] > points[:, 3]).all()
    expected = sum(marginal.log_density(x) for marginal, x in zip(MIXED.values(), points.T, strict=True))
    assert prior.log_density(points) == pytest.approx(expected)
    assert (prior.log_density(points[:, [0, 1, 2, 4, 3]]) == -np.inf).all()


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.floats(-6, 6), min_size=5, max_size=5))
def test_coordinates_invert_and_their_jacobian_is_the_numerical_one(values):
    prior, coordinates = JointPrior(MIXED), np.array([values])
    points, log_jacobian = prior.from_coordinates(coordinates)
    slopes = (
        prior.from_coordinates(coordinates + 1e-5)[0] - prior.from_coordinates(coordinates - 1e-5)[0]
    ) / 2e-5
    assert prior.to_coordinates(points) == pytest.approx(coordinates, abs=1e-9)
    assert log_jacobian[0] == pytest.approx(np.log(np.abs(slopes)).sum(), abs=1e-6)
