import numpy as np
import pytest
from statsmodels.api import OLS, add_constant
from statsmodels.tsa.tsatools import lagmat

from macrorisk.analysis.hamilton import hamilton_cycle
from macrorisk.errors import InputError
from macrorisk.papers.accp2022.business_cycle import draw_shocks
from macrorisk.papers.accp2022.estimator import ModelMoments, Problem, estimate
from macrorisk.papers.accp2022.model import BENCHMARK
from macrorisk.papers.accp2022.moments import LABELS, quarterly_factors, sample_moments, scaled, stack_moments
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


def test_the_data_moments_use_the_filtered_quarters_and_the_span_of_inflation():
    values = np.random.default_rng(3).standard_normal((60, 7)).cumsum(axis=0)
    found = dict(zip(LABELS, scaled(sample_moments(values, 9, 4)), strict=True))
    assert found["mean", "inflation"] == pytest.approx(np.mean(values[12:, 5] - values[8:-4, 5]) / 100)
    assert found["sd", "interest_rate"] == pytest.approx(values[12:, 6].std() / 100)
    assert found["sd", "hours"] == pytest.approx(hamilton_cycle(values[:, 4], 9).std() / 100)


def test_quarterly_factors_give_the_moments_of_quarterly_rates():
    annual = np.random.default_rng(4).standard_normal((6, 50))
    quarterly = np.vstack([annual[:4], annual[4:] / 4])
    before, after = (stack_moments(series[4:].mean(axis=1), series) for series in (annual, quarterly))
    np.testing.assert_allclose(quarterly_factors() * before, after)


TRUTH = {"phi_K": 4.0, "rho_s": 0.6, "sigma_th": 0.15}
SETTINGS = {
    "quarters": 1000,
    "blur": 0.1,
    "weights": "standard-errors",
    "rates": "quarterly",
    "moment_weight": 1e3,
    "max_iterations": 15,
    "tolerance": 1e-3,
    "fixed": {},
    "held": ["sigma_th"],
    "starts": {"near": {"sigma_th": 0.18}},
    "bounds": {"phi_K": [1, 10], "rho_s": [0, 0.9], "sigma_th": [0.01, 0.4]},
}


@pytest.fixture(scope="module")
def evidence():
    targets = ModelMoments(BENCHMARK, draw_shocks(1000, seed_for(0, "estimation")), 8, 0.1)(TRUTH)
    draws = targets + np.random.default_rng(2).normal(0, 0.1, (5, len(targets)))
    return {
        "responses": targets[:112].reshape(2, 8, 7),
        "moments": targets[112:],
        "bootstrap_responses": draws[:, :112].reshape(5, 2, 8, 7),
        "bootstrap_moments": draws[:, 112:],
    }


def test_the_free_search_recovers_the_truth_and_the_conditional_one_keeps_the_published_value(evidence):
    means, account = estimate(evidence, SETTINGS, "benchmark", seed=0)
    conditional, free = (account[kind]["searches"]["near"] for kind in ("conditional", "free"))
    assert {name: free["parameters"][name] for name in TRUTH} == pytest.approx(TRUTH, rel=1e-3)
    assert means.set_index("parameter")["mean"]["sigma_th"] == BENCHMARK.parameters["sigma_th"]
    assert sum(account["at_published"].values()) == pytest.approx(conditional["start_objective"])


@pytest.mark.parametrize(("weights", "mean_weight"), [("standard-errors", 1 / 4), ("variances", 1)])
def test_the_unit_of_the_rates_matters_only_with_standard_errors_as_weights(evidence, weights, mean_weight):
    annual, quarterly = (
        Problem(evidence, SETTINGS | {"rates": rates, "weights": weights}, "benchmark", 0).weights
        for rates in ("annual", "quarterly")
    )
    np.testing.assert_allclose((quarterly / annual)[111:115], [1, mean_weight, mean_weight, 1])


def test_a_bootstrap_draw_replaces_the_targets_and_an_unknown_parameter_is_not_held(evidence):
    targets = Problem(evidence, SETTINGS, "benchmark", seed=0, draw=3).targets
    np.testing.assert_array_equal(targets[112:], evidence["bootstrap_moments"][3])
    with pytest.raises(InputError, match="sigma_typo"):
        Problem(evidence, SETTINGS | {"held": ["sigma_typo"]}, "benchmark", seed=0)
