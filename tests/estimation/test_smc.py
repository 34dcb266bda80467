import math

import numpy as np
import pytest
from scipy import stats

from benchmarks import hard_posteriors
from macrorisk.errors import InputError, NoEquilibriumError
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.priors import Flat, Gamma, Normal
from macrorisk.estimation.samplers import chosen_sampler
from macrorisk.estimation.sampling import sample_posterior
from tests.estimation.known_posteriors import LOG_Z, PRIORS, conjugate, exact_marginals, noisy

QUICK = {"population": 200, "effective_draws": 1500}


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("name", ["two_modes", "banana", "funnel"])
def test_hard_posteriors_converge_to_the_truth(name, seed):
    case = getattr(hard_posteriors, name)()
    posterior = sample_posterior(case.log_likelihood, case.priors, seed=seed)
    assert posterior.verdict().startswith("Converged: 2 independent runs")
    assert len(posterior.draws) == 2
    assert case.is_met_by(posterior), case.errors(posterior)


@pytest.mark.filterwarnings("ignore:.*ignores the bound")
def test_the_tutorial_agrees_with_plain_importance_sampling():
    case = hard_posteriors.tutorial(draws=20_000)
    for seed in range(2):
        posterior = sample_posterior(case.log_likelihood, case.priors, seed=seed, costly=True)
        assert posterior.converged and case.is_met_by(posterior), case.errors(posterior)


def test_fifty_correlated_parameters():
    size, rng = 50, np.random.default_rng(0)
    design = rng.standard_normal((size, size)) * np.geomspace(1, 6, size)[:, None] / 8
    observed = design @ np.full(size, 1.0)
    posterior = sample_posterior(
        lambda theta, seed: -0.5 * (errors := design @ theta - observed) @ errors,
        {f"x{index}": Normal(0.0, 1.0) for index in range(size)},
        effective_draws=2000,
        costly=True,
    )
    covariance = np.linalg.inv(np.eye(size) + design.T @ design)
    log_z = stats.multivariate_normal(cov=np.eye(size) + design @ design.T).logpdf(observed)
    assert posterior.converged
    assert np.abs((posterior.mean - covariance @ design.T @ observed) / posterior.mc_se).max() < 4
    assert posterior.sd == pytest.approx(np.sqrt(np.diag(covariance)), rel=0.06)
    assert posterior.log_marginal_likelihood == pytest.approx(
        log_z + size / 2 * math.log(2 * math.pi), abs=0.1
    )


def test_standard_errors_are_honest_with_a_noisy_likelihood():
    runs = [
        sample_posterior(noisy, PRIORS, seed=seed, population=100, effective_draws=400) for seed in range(8)
    ]
    truth = np.array([marginal.mean() for marginal in exact_marginals()])
    of_means = np.array([(each.mean - truth) / each.mc_se for each in runs])
    of_log_z = np.array(
        [(each.log_marginal_likelihood - LOG_Z) / each.log_marginal_likelihood_se for each in runs]
    )
    assert 0.7 < np.sqrt(np.mean(of_means**2)) < 1.4
    assert 0.4 < np.sqrt(np.mean(of_log_z**2)) < 1.7


def test_prior_mass_without_an_equilibrium_has_a_likelihood_of_zero():
    def rarely(theta, seed):
        if theta[0] < 2:
            raise NoEquilibriumError("indeterminate.")
        return 0.0

    posterior = sample_posterior(rarely, {"x": Normal(0, 1), "y": Normal(0, 1)}, **QUICK)
    assert posterior.converged
    assert posterior.log_marginal_likelihood == pytest.approx(stats.norm.logsf(2), abs=0.06)
    assert "a likelihood of zero on 98% of the prior" in posterior.evidence()


def test_truncated_and_ordered_priors_are_normalized():
    priors = {
        "cut": Normal(0, 1, lower=1),
        "flat": Flat(-2, 5),
        "low": Gamma(2, 1, upper=3),
        "middle": Gamma(2, 1, above="low"),
        "high": Gamma(1, 1, above="middle"),
    }
    posterior = sample_posterior(lambda theta, seed: -3.0, priors, **QUICK)
    assert posterior.log_marginal_likelihood == pytest.approx(-3, abs=0.06)


def test_a_surrogate_that_rules_out_half_of_the_posterior_leaves_it_whole():
    def half(theta, seed):
        return conjugate(theta, seed) if theta[3] > 0.5 else -math.inf

    posterior = sample_posterior(conjugate, PRIORS, surrogate=half, **QUICK)
    assert (
        posterior.converged and posterior.details["evaluations"] < posterior.details["surrogate_evaluations"]
    )
    assert posterior.log_marginal_likelihood == pytest.approx(LOG_Z, abs=0.08)
    assert posterior.sd[3] == pytest.approx(exact_marginals()[3].std(), rel=0.08)
    assert posterior.details["surrogate_marginal_likelihood"][0] == pytest.approx(
        LOG_Z - math.log(2), abs=0.1
    )


def test_a_useless_surrogate_gives_way_to_the_prior():
    priors = {"x": Normal(0, 1)}

    def positive(theta, seed):
        return 0.0 if theta[0] > 0 else -math.inf

    far = sample_posterior(
        positive, priors, surrogate=lambda theta, seed: -1e6 * (theta[0] + 2) ** 2, **QUICK
    )
    with pytest.warns(UserWarning, match="the surrogate is not used, since only 0 of"):
        absent = sample_posterior(positive, priors, surrogate=lambda theta, seed: -math.inf, **QUICK)
    for posterior in (far, absent):
        assert posterior.details["method"] == "tempered SMC"
        assert posterior.log_marginal_likelihood == pytest.approx(math.log(0.5), abs=0.06)


def test_runs_that_settle_in_different_modes_start_again_and_never_pass():
    draws = np.array([-2.0, 2.0])[:, None, None] + 0.01 * np.random.default_rng(0).standard_normal(
        (2, 500, 1)
    )
    settings = {"population": 50, "effective_draws": 400, "max_evaluations": 20_000}

    def near(theta, seed):  # Nothing lies between the wells, so a bridge cannot leave the one it starts in.
        return -0.5 * ((abs(theta[0]) - 2) / 0.01) ** 2

    posterior = sample_posterior(near, {"x": Normal(0, 2)}, surrogate=Posterior(("x",), draws), **settings)
    assert posterior.details["attempts"] > 1 and posterior.details["population"] > 50
    assert posterior.verdict().startswith("NOT CONVERGED") and "unreliable" in posterior.evidence()
    assert posterior.details["evaluations"] <= 20_000


@pytest.mark.parametrize("budget", [50, 400, 3000])
def test_a_small_budget_holds_and_is_named_as_the_cause(budget):
    def sharp(theta, seed):
        return -1e6 * (theta - 0.5) @ (theta - 0.5)

    priors = {f"x{index}": Normal(0, 1) for index in range(30)}
    posterior = sample_posterior(sharp, priors, sampler="smc", max_evaluations=budget)
    assert posterior.details["evaluations"] <= budget + 20
    assert "NOT CONVERGED" in posterior.verdict() and "lets the tempering finish" in posterior.verdict()
    assert np.isfinite(posterior.summary()["mean"]).all()


@pytest.mark.parametrize(
    ("options", "sampler"),
    [
        ({}, "smc"),
        ({"effective_draws": 100, "runs": 3, "max_evaluations": 50_000, "start": None}, "smc"),
        ({"sampler": "smc", "max_evaluations": 100}, "smc"),
        *(({name: 1}, "adaptive") for name in ("moves", "chains", "start", "runs", "max_evaluations")),
    ],
)
def test_what_only_the_adaptive_sampler_does_selects_it(options, sampler):
    assert chosen_sampler(options) == sampler


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"sampler": "smc", "runs": 1}, "runs must be a whole number of at least 2"),
        ({"sampler": "smc", "start": dict.fromkeys(PRIORS, 0.5)}, "whole prior"),
        ({"population": 10**9}, "the limit is"),
        ({"population": 100, "moves": "auto"}, "belongs to the sampler 'smc'"),
        ({"surrogate": Posterior(("share",), np.full((2, 9, 1), 0.5))}, "no draws of rate"),
        ({"surrogate": Posterior(tuple(PRIORS), np.full((2, 9, 5), 2.0))}, "rule out"),
        ({"surrogate": Posterior(tuple(PRIORS), np.full((1, 9, 5), 0.5))}, "2 independent runs cannot"),
        (
            {"surrogate": Posterior(tuple(PRIORS), np.full((2, 9, 5), 0.5)), "runs": 1},
            "only the sampler 'smc'",
        ),
    ],
)
def test_bad_settings_are_refused(options, complaint):
    with pytest.raises(InputError, match=complaint):
        sample_posterior(conjugate, PRIORS, **options)
