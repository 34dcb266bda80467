import numpy as np
import pytest
from statsmodels.api import OLS, add_constant
from statsmodels.tsa.tsatools import lagmat

from macrorisk.analysis.hamilton import hamilton_cycle
from macrorisk.papers.accp2022.business_cycle import draw_shocks
from macrorisk.papers.accp2022.estimator import ModelMoments, Problem
from macrorisk.papers.accp2022.model import BENCHMARK
from macrorisk.papers.accp2022.moments import LABELS, scaled, stack_moments
from macrorisk.seeds import seed_for


def test_hamiltons_filter_is_the_residual_of_its_regression():
    series = np.random.default_rng(0).standard_normal(80).cumsum()
    lags = lagmat(series, 11, trim="both")[:, 7:]
    np.testing.assert_allclose(
        hamilton_cycle(series), OLS(series[11:], add_constant(lags)).fit().resid, atol=1e-10
    )


def test_scaled_moments_are_standard_deviations_and_correlations():
    series = np.random.default_rng(1).standard_normal((6, 5000)).cumsum(axis=0)
    series[:, 1:] += 0.5 * series[:, :-1].copy()
    found = dict(zip(LABELS, scaled(stack_moments(np.array([1.0, 2.0]), series)), strict=True))
    assert found["mean", "interest_rate"] == 2
    assert found["sd", "hours"] == pytest.approx(series[3].std())
    assert found["correlation with output", "investment"] == pytest.approx(np.corrcoef(series)[0, 2])
    assert found["autocorrelation", "inflation"] == pytest.approx(0.5 / 1.25, abs=0.03)


def test_the_estimator_recovers_parameters_from_the_models_own_targets():
    truth = {"phi_K": 4.0, "rho_s": 0.6, "sigma_th": 0.15}
    settings = {"quarters": 1000, "blur": 0.1, "weights": "standard-errors", "moment_weight": 1e3}
    settings |= {"max_iterations": 15, "tolerance": 1e-3}
    settings["bounds"] = {"phi_K": [1, 10], "rho_s": [0, 0.9], "sigma_th": [0.01, 0.4]}
    targets = ModelMoments(BENCHMARK, draw_shocks(1000, seed_for(0, "estimation")), 8, 0.1)(truth)
    draws = targets + np.random.default_rng(2).normal(0, 0.1, (5, len(targets)))
    evidence = {
        "responses": targets[:112].reshape(2, 8, 7),
        "moments": targets[112:],
        "bootstrap_responses": draws[:, :112].reshape(5, 2, 8, 7),
        "bootstrap_moments": draws[:, 112:],
    }
    problem = Problem(evidence, settings, "benchmark", seed=0)
    estimate = problem.search(BENCHMARK.parameters)
    assert {name: estimate.parameters[name] for name in truth} == pytest.approx(truth, rel=1e-3)
    assert sum(problem.objective(BENCHMARK.parameters).values()) == pytest.approx(estimate.start_objective)
    np.testing.assert_array_equal(Problem(evidence, settings, "benchmark", seed=0, draw=3).targets, draws[3])
