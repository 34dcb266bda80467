import math

import numpy as np
import pytest
from scipy import optimize, stats

from macrorisk.errors import InputError, NoEquilibriumError
from macrorisk.estimation.priors import Normal
from macrorisk.estimation.samplers.emulator.regression import Regression, misfit
from macrorisk.estimation.sampling import sample_posterior
from tests.estimation.known_posteriors import LOG_Z, PRIORS, conjugate, exact_marginals, misleading, noisy
from tests.estimation.test_samplers import assert_recovers

NORMALS = {"x": Normal(0.0, 1.0), "y": Normal(0.0, 1.0)}


def flat(theta, seed):
    return 0.0


def test_noise_and_a_misleading_surrogate_leave_the_target_exact_and_cost_few_likelihoods():
    posterior = sample_posterior(noisy, PRIORS, surrogate=misleading, sampler="emulator")
    assert posterior.converged and posterior.details["evaluations"] < 12_000
    assert_recovers(posterior, exact_marginals())
    assert posterior.log_marginal_likelihood == pytest.approx(LOG_Z, abs=0.1)


def test_it_travels_to_a_posterior_far_from_the_surrogates():
    def far(theta, seed):
        return stats.norm.logpdf(theta, [6.0, -4.0], 0.5).sum()

    posterior = sample_posterior(far, NORMALS, surrogate=flat, sampler="emulator", effective_draws=600)
    assert_recovers(posterior, [stats.norm(0.8 * mean, 0.2**0.5) for mean in (6, -4)])
    log_z = stats.norm.logpdf([6.0, -4.0], 0, 1.25**0.5).sum()
    assert posterior.log_marginal_likelihood == pytest.approx(log_z, abs=0.1)


def test_a_cliff_a_lack_of_equilibrium_and_an_ordering_keep_their_exact_shares():
    def cut(theta, seed):
        if theta[0] < -1:
            raise NoEquilibriumError("indeterminate.")
        return -1e6 if theta[1] > 1.5 else 0.0

    priors = {"x": Normal(0.0, 1.0), "y": Normal(0.0, 1.0, above="x")}
    posterior = sample_posterior(cut, priors, surrogate=flat, sampler="emulator", effective_draws=600)
    inside = stats.norm.cdf(1.5) - stats.norm.cdf(-1)
    pairs = np.sort(stats.truncnorm(-1, 1.5).rvs((100_000, 2), random_state=0))
    assert posterior.converged and 0 < posterior.details["no_equilibrium"] < 1000
    assert (np.abs(posterior.mean - pairs.mean(axis=0)) < 4 * posterior.mc_se).all()
    assert posterior.log_marginal_likelihood == pytest.approx(2 * math.log(inside), abs=0.12)


def test_a_small_budget_is_kept_and_the_verdict_says_so():
    posterior = sample_posterior(noisy, PRIORS, surrogate=misleading, sampler="emulator", max_evaluations=120)
    assert posterior.details["evaluations"] <= 120 and posterior.verdict().startswith("NOT CONVERGED")


def test_a_model_that_never_solves_is_an_error_with_its_cause():
    def never(theta, seed):
        raise NoEquilibriumError("it explodes.")

    with pytest.raises(NoEquilibriumError, match=r"none of 50 draws.*it explodes"):
        sample_posterior(never, NORMALS, surrogate=flat, sampler="emulator", effective_draws=20)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "needs a surrogate"),
        ({"surrogate": noisy}, "does not depend on its seed"),
        ({"surrogate": misleading, "runs": 1}, "runs"),
        ({"surrogate": misleading, "start": dict.fromkeys(PRIORS, 0.5)}, "whole prior"),
        ({"surrogate": misleading, "population": 50}, "belongs to the sampler 'smc'"),
    ],
)
def test_what_it_cannot_do_is_refused(options, complaint):
    with pytest.raises(InputError, match=complaint):
        sample_posterior(conjugate, PRIORS, sampler="emulator", effective_draws=20, **options)


@pytest.mark.parametrize("seed", range(5))
def test_the_misfit_is_a_normal_density_and_its_gradient_equals_differences(seed):
    rng = np.random.default_rng(seed)
    points, values, settings = rng.standard_normal((12, 3)), rng.standard_normal(12), rng.uniform(-1, 0.5, 5)
    distances = (((points[:, None] - points) * np.exp(settings[:3])) ** 2).sum(axis=2)
    covariance = np.exp(2 * settings[3] - distances / 2) + np.exp(2 * settings[4]) * np.eye(12)
    value, gradient = misfit(settings, points, values)
    assert value + 6 * math.log(2 * math.pi) == pytest.approx(
        -stats.multivariate_normal(cov=covariance).logpdf(values)
    )
    differences = optimize.approx_fprime(settings, lambda each: misfit(each, points, values)[0], 1e-7)
    assert gradient == pytest.approx(differences, abs=1e-4)


def test_the_regression_averages_noise_away_in_any_units():
    rng, units = np.random.default_rng(0), np.array([1e-4, 1.0, 1e3, 1.0])
    seen, unseen = rng.standard_normal((2, 300, 4))

    def truth(points):
        return 1000 + 4 * points[:, 0] * points[:, 1] + 3 * np.sin(points[:, 2])

    regression = Regression(units * seen)
    assert not regression(units * seen).any()
    regression.learn(units * seen, truth(seen) + rng.standard_normal(300))
    assert np.median(np.abs(regression(units * unseen) - truth(unseen))) < 0.25


def test_the_regressions_doubt_covers_its_errors_and_grows_away_from_its_data():
    rng = np.random.default_rng(0)
    seen, unseen = rng.standard_normal((2, 200, 3))

    def truth(points):
        return 5 * np.sin(points).sum(axis=1) + 2 * points[:, 0] * points[:, 1]

    regression = Regression(seen)
    assert not regression.doubt(seen).any()
    regression.learn(seen, truth(seen) + 0.5 * rng.standard_normal(200))
    errors = (regression(unseen) - truth(unseen)) / regression.doubt(unseen)
    assert 0.5 < errors.std() < 1.5
    assert regression.doubt(unseen + 8).min() > 10 * np.median(regression.doubt(unseen))
