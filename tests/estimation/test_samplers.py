import inspect
from typing import get_type_hints

import numpy as np
import pytest
from scipy import stats

from macrorisk.errors import InputError, NoEquilibriumError
from macrorisk.estimation import samplers
from macrorisk.estimation.priors import Normal
from macrorisk.estimation.samplers.options import (
    AdaptiveOptions,
    EmulatorOptions,
    RandomWalkOptions,
    RunOptions,
    SMCOptions,
)
from macrorisk.estimation.sampling import sample_posterior
from tests.estimation.known_posteriors import LOG_Z, PRIORS, conjugate, exact_marginals, misleading, noisy

SAMPLERS = {
    "smc": {"effective_draws": 1500, "population": 200},
    "importance": {"moves": "importance", "effective_draws": 1500},
    "chains": {"moves": "chains", "effective_draws": 1000, "chains": 16},
    "random-walk": {
        **{"sampler": "random-walk", "prior_draws": 500, "chains": 16},
        **{"preliminary_draws": 500, "burn_in": 200, "draws": 2400, "thin": 4},
    },
}
each_sampler = pytest.mark.parametrize("settings", SAMPLERS.values(), ids=SAMPLERS)


def assert_recovers(posterior, marginals):
    assert posterior.ess.min() > 500
    for index, marginal in enumerate(marginals):
        assert posterior.mean[index] == pytest.approx(marginal.mean(), abs=4 * posterior.mc_se[index])
        assert posterior.sd[index] == pytest.approx(marginal.std(), rel=0.12)
        assert stats.kstest(posterior.pooled[:, index], marginal.cdf).statistic < 0.06


@each_sampler
def test_recovers_a_conjugate_posterior(settings):
    posterior = sample_posterior(conjugate, PRIORS, **settings)
    assert_recovers(posterior, exact_marginals())
    assert np.corrcoef(posterior.pooled[:, 3:].T)[0, 1] == pytest.approx(-1 / 1.04, abs=0.01)
    assert posterior.log_marginal_likelihood == pytest.approx(LOG_Z, abs=0.1)


@each_sampler
def test_noise_and_a_misleading_surrogate_leave_the_target_exact(settings):
    posterior = sample_posterior(noisy, PRIORS, surrogate=misleading, **settings)
    assert_recovers(posterior, exact_marginals())
    assert posterior.details["surrogate_evaluations"] > 0
    assert posterior.log_marginal_likelihood == pytest.approx(LOG_Z, abs=0.15)


def test_without_fitting_rounds_a_short_run_keeps_every_exact_draw():
    usual, lean = (
        sample_posterior(conjugate, PRIORS, surrogate=conjugate, effective_draws=10, **settings)
        for settings in ({"moves": "auto"}, {"fitting_rounds": 0})
    )
    assert lean.details["evaluations"] < usual.details["evaluations"]
    long = sample_posterior(noisy, PRIORS, surrogate=misleading, fitting_rounds=0, **SAMPLERS["importance"])
    assert_recovers(long, exact_marginals())


@each_sampler
def test_draws_without_equilibrium_are_rejected_and_counted(settings):
    failures = 0

    def likelihood(theta, seed):
        nonlocal failures
        if theta[0] < 0.5:
            failures += 1
            raise NoEquilibriumError("indeterminate.")
        return 0.0

    posterior = sample_posterior(likelihood, {"x": Normal(0.0, 1.0)}, **settings)
    assert_recovers(posterior, [stats.truncnorm(0.5, np.inf)])
    assert posterior.details["no_equilibrium"] == failures > 0


def test_an_ordering_gives_the_order_statistics():
    priors = {"low": Normal(0.0, 1.0), "high": Normal(0.0, 1.0, above="low")}
    posterior = sample_posterior(lambda theta, seed: 0.0, priors, effective_draws=1500)
    assert_recovers(posterior, [stats.skewnorm(-1), stats.skewnorm(1)])


def test_many_correlated_parameters_far_from_the_prior():
    size, rng = 32, np.random.default_rng(0)
    design = rng.standard_normal((size, size)) * np.geomspace(1, 20, size)[:, None] / 4
    observed = design @ np.full(size, 2.0)
    covariance = np.linalg.inv(np.eye(size) + design.T @ design)
    posterior = sample_posterior(
        lambda theta, seed: -0.5 * np.sum((design @ theta - observed) ** 2),
        {f"x{index}": Normal(0.0, 1.0) for index in range(size)},
        effective_draws=300,
        chains=16,
    )
    assert np.abs((posterior.mean - covariance @ design.T @ observed) / posterior.mc_se).max() < 4
    assert posterior.sd == pytest.approx(np.sqrt(np.diag(covariance)), rel=0.15)


def test_a_funnel_draws_a_warning_about_the_weights_and_a_normal_posterior_does_not():
    def funnel(theta, seed):  # eight parameters whose log variance is the first
        squares = theta[1:] @ theta[1:]
        return -4 * theta[0] - 0.5 * squares * np.exp(-max(theta[0], -300)) + squares / 50

    priors = {"v": Normal(0.0, 1.0), **{f"x{index}": Normal(0.0, 5.0) for index in range(8)}}
    assert "heavy-tailed" in sample_posterior(funnel, priors, moves="importance").verdict()
    assert (
        "heavy-tailed" not in sample_posterior(lambda theta, seed: 0.0, priors, sampler="adaptive").verdict()
    )


def test_independent_runs_expose_a_second_mode():
    def two_peaks(theta, seed):
        return -0.5 * ((abs(theta[0]) - 1) / 0.01) ** 2

    posterior = sample_posterior(two_peaks, {"x": Normal(0.0, 1.0)}, sampler="adaptive", runs=6)
    assert posterior.pooled.min() < 0 < posterior.pooled.max()
    assert posterior.verdict().startswith("NOT CONVERGED")


def test_the_adaptive_sampler_claims_only_what_it_has_checked():
    one = sample_posterior(conjugate, PRIORS, sampler="adaptive", effective_draws=2000)
    assert len(one.draws) == 1 and one.summary()["ess"].min() >= 2000
    assert not one.converged and "needs a second, independent run" in one.verdict()
    two = sample_posterior(conjugate, PRIORS, sampler="adaptive", effective_draws=2000, runs=2)
    assert len(two.draws) == 2 and two.verdict().startswith("Converged near one mode")


def test_the_adaptive_sampler_covers_a_posterior_that_is_cut_off():
    priors = {"x": Normal(1.8, 0.25, lower=1), **{f"y{index}": Normal(0, 1) for index in range(5)}}
    exact = stats.truncnorm(-0.4 / 0.125**0.5 * 2, np.inf, 1.4, 0.125**0.5 / 2)
    held = []
    for seed in range(8):
        posterior = sample_posterior(lambda x, _: -8 * (x[0] - 1) ** 2, priors, sampler="adaptive", seed=seed)
        held.append(exact.cdf(posterior.quantile(0.95)[0]) - exact.cdf(posterior.quantile(0.05)[0]))
    assert np.mean(held) == pytest.approx(0.9, abs=0.012)


def test_importance_sampling_stays_inside_an_edge_towards_which_the_likelihood_rises():
    def rising(x, _):
        if x[0] > 0:
            raise NoEquilibriumError("beyond the edge")
        return 4 * x[0]

    priors = {f"x{index}": Normal(0, 1) for index in range(6)}
    posterior = sample_posterior(rising, priors, moves="importance", effective_draws=1500)
    assert_recovers(posterior, [stats.truncnorm(-np.inf, -4, loc=4), *[stats.norm()] * 5])
    assert posterior.details["no_equilibrium"] < posterior.details["evaluations"] / 2


def test_the_mean_of_several_filters_is_unbiased_and_the_median_is_not():
    def skewed(theta, seed):  # its level has mean one; its median is lower for positive x
        sd = 1.5 * (theta[0] > 0)
        return sd * np.random.default_rng(seed).standard_normal() - sd**2 / 2

    mean, median = (
        sample_posterior(skewed, {"x": Normal(0.0, 1.0)}, filters=5, combine=combine, costly=True)
        for combine in ("mean", "median")
    )
    assert abs(mean.mean[0]) < 4 * mean.mc_se[0]
    assert median.mean[0] < -6 * median.mc_se[0]


def test_the_limit_on_evaluations_holds_and_the_result_says_it_is_unconverged():
    posterior = sample_posterior(noisy, PRIORS, surrogate=conjugate, max_evaluations=150)
    assert posterior.details["evaluations"] <= 150
    assert not posterior.converged


def test_the_random_walk_tunes_its_acceptance_rate():
    settings = SAMPLERS["random-walk"] | {"draws": 300, "thin": 1, "acceptance": 0.45}
    draws = sample_posterior(conjugate, PRIORS, **settings).draws
    assert (np.diff(draws[:, :, 0]) != 0).mean() == pytest.approx(0.45, abs=0.05)


@each_sampler
def test_a_model_that_never_solves_is_reported_with_its_cause(settings):
    def likelihood(theta, seed):
        raise NoEquilibriumError("the Taylor principle fails.")

    with pytest.raises(NoEquilibriumError, match=r"^0 of .* the Taylor principle fails"):
        sample_posterior(likelihood, PRIORS, **settings)


def test_progress_goes_to_standard_error_with_the_time_remaining(capsys):
    sample_posterior(conjugate, PRIORS, progress=True, effective_draws=100)
    captured = capsys.readouterr()
    assert captured.out == ""
    assert "run 2 of 2, tempering" in captured.err and "posterior draws: 100%" in captured.err
    assert "<00:00" in captured.err


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"sampler": "randomwalk"}, "Did you mean 'random-walk'"),
        ({"draws": 10}, "unknown setting of the smc sampler 'draws'. It belongs to.*'random-walk'"),
        ({"effective_draw": 10}, "Did you mean 'effective_draws'"),
        ({"core": 2}, "Did you mean 'cores'"),
        ({"effective_draws": 2.5}, "whole number"),
        ({"seed": -1}, "seed"),
        ({"fitting_rounds": -1}, "fitting_rounds"),
        ({"effective_draws": 10**10}, "the limit is"),
        ({"cores": 2, "mpi": True}, "either"),
        ({"start": {"share": 0.5}}, "no value for rate"),
        ({"start": dict.fromkeys(PRIORS, 1.0)}, "share = 1.0 lies outside"),
        ({"sampler": "random-walk", "prior_draws": 30}, "Raise prior_draws"),
        ({"sampler": "random-walk", "preliminary_draws": 30}, "at least 5002"),
        ({"checkpoint": "run.npz"}, "key"),
    ],
)
def test_bad_settings_are_refused(options, complaint):
    with pytest.raises(InputError, match=complaint):
        sample_posterior(conjugate, PRIORS, **options)


def test_the_declared_options_are_those_that_the_code_takes():
    declared = {
        "smc": SMCOptions,
        "emulator": EmulatorOptions,
        "adaptive": AdaptiveOptions,
        "random-walk": RandomWalkOptions,
    }
    for name, sampler in samplers.SAMPLERS.items():
        assert get_type_hints(declared[name]).keys() == get_type_hints(sampler).keys()
    arguments = inspect.signature(sample_posterior).parameters.values()
    keywords = {each.name: each.annotation for each in arguments if each.kind == each.KEYWORD_ONLY}
    del keywords["surrogate"], keywords["checkpoint"]
    assert get_type_hints(RunOptions) == keywords
