"""Decompositions, counterfactuals, forecasts and posterior bands, against recursions and closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import macrorisk as mr
from macrorisk.analysis.linear_moments import linear_moments
from macrorisk.errors import InputError
from tests.filters.test_impossible_data import FLOOR
from tests.filters.test_smoothers import LOOSE, random_case, wide
from tests.properties.random_models import CURVED, LINEAR, NAMES

pytestmark = pytest.mark.filterwarnings("ignore::macrorisk.solvers.ignored_bounds.IgnoredBoundWarning")

# gap = 0.8 gap(-1) + e, notional = 1 + gap + 0.2 u, rate = max(0, notional)
QUARTERS = pd.period_range("2008Q1", periods=4, freq="Q")
SLUMP = pd.DataFrame({"gap": [0.5, -0.8, -2.0, -1.5], "rate": [1.7, 0.1, 0.0, 0.0]}, QUARTERS)


def cube(table, column="contribution"):
    """(quarter, variable, source), in the table's own order."""
    return table[column].to_numpy().reshape(table["quarter"].nunique(), table["variable"].nunique(), -1)


@settings(derandomize=True, deadline=None, max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([LINEAR, LOOSE]))
def test_a_linear_history_is_the_shocks_times_their_responses(seed, model):
    solution, data, _ = random_case(seed)
    solution = mr.solve(model, "linear", solution.parameters)
    table, smoothed = mr.history(solution, data), mr.smooth(solution, data)
    assert list(table) == ["quarter", "variable", "source", "contribution"]
    assert list(table["source"][:4]) == ["supply", "demand", "initial", "interaction"]
    parts, effect = cube(table), np.zeros((5, 2))
    for quarter, shocks in enumerate(wide(smoothed, kind="shock")):
        effect = solution.transition @ effect + solution.impact * shocks
        np.testing.assert_allclose(parts[quarter, :, :2], effect, atol=1e-9)
    np.testing.assert_allclose(parts.sum(axis=2), wide(smoothed), atol=1e-9)
    np.testing.assert_allclose(parts[..., 3], 0, atol=1e-12)


def test_the_bound_shows_in_the_interaction():
    table = mr.history(FLOOR, SLUMP, filter="inversion", variables=["rate"])
    assert table["quarter"].iloc[0] == QUARTERS[0]
    demand, policy = [0.5, -0.8, -1.0, -1.0], [0.2, -0.1, 0.0, 0.0]
    np.testing.assert_allclose(
        cube(table)[:, 0], np.column_stack([demand, policy, np.zeros((4, 2))]), atol=1e-9
    )
    # Demand alone would pass the floor by 0.2, where policy's lift of 0.5 is partly spent.
    one = mr.history(
        FLOOR, pd.DataFrame({"gap": [-1.2], "rate": [0.3]}), filter="inversion", variables=["rate"]
    )
    np.testing.assert_allclose(one["contribution"], [-1.0, 0.5, 0.0, -0.2], atol=1e-9)


@pytest.mark.filterwarnings("ignore:.*not exact for")
@pytest.mark.parametrize(
    ("model", "solver"), [(CURVED, "second-order"), (replace(CURVED, logs="k p"), "linear")]
)
def test_a_nonlinear_history_adds_up(model, solver):
    solution, data, _ = random_case(1, 8)
    options = {"solver": solver, "parameters": solution.parameters, "measurement_error": 0.2, "draws": 64}
    table, smoothed = (analysis(model, 1 + 0.05 * data, **options) for analysis in (mr.history, mr.smooth))
    np.testing.assert_allclose(cube(table).sum(axis=2), wide(smoothed) - 1, atol=1e-10)
    assert 0 < np.abs(cube(table)[..., 3]).max() < 0.2 * np.abs(cube(table)).max()


def test_correlated_shocks_contribute_their_own_values():
    model = replace(
        FLOOR, observables="gap notional", shock_sd={"demand": 3.0}, correlations={("demand", "policy"): 0.6}
    )
    data = pd.DataFrame({"gap": [0.0, 1.0], "notional": [1.0, 2.5]})
    np.testing.assert_allclose(wide(mr.smooth(model, data), kind="shock")[1], [1.0, 2.5])
    np.testing.assert_allclose(cube(mr.history(model, data, variables=["notional"]))[1, 0, 1], 0.5)


@pytest.mark.parametrize(
    ("change", "rate"),
    [
        ({"without_bound": True}, [1.7, 0.1, -1.0, -0.5]),
        ({"without_shocks": ["demand"]}, [1.2, 0.9, 1.0, 1.0]),
        ({"changes": {"least": 0.5}}, [1.7, 0.5, 0.5, 0.5]),
        ({"without_bound": True, "without_shocks": "policy"}, [1.5, 0.2, -1.0, -0.5]),
    ],
)
def test_counterfactuals(change, rate):
    table = mr.counterfactual(FLOOR, SLUMP, filter="inversion", variables=["rate"], **change)
    np.testing.assert_allclose(table["actual"], SLUMP["rate"], atol=1e-9)
    np.testing.assert_allclose(table["counterfactual"], rate, atol=1e-9)
    np.testing.assert_allclose(table[["difference", "q05", "q95"]].T, [rate - SLUMP["rate"]] * 3, atol=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({}, "needs a change"),
        ({"without_shocks": ["demnd"]}, "Did you mean 'demand'"),
        ({"changes": {"lest": 1}}, "Did you mean 'least'"),
        ({"without_bound": True}, "linear solver ignores the bound already"),
    ],
)
def test_a_counterfactual_that_is_none_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        mr.counterfactual(FLOOR, SLUMP, **change)


def test_a_forecast_has_the_probability_of_the_bound():
    table = mr.forecast(FLOOR, SLUMP, filter="inversion", horizon=6, variables=["gap"])
    assert list(table) == ["quarter", "variable", "mean", "q05", "q50", "q95"]
    assert [str(table["quarter"].iloc[k]) for k in (0, -1)] == ["2009Q1", "2010Q2"]
    decay = 0.8 ** np.arange(1, 7)
    mean, variance = -1.5 * decay, (1 - decay**2) / 0.36
    gap, at_bound = (table[table["variable"] == name] for name in ("gap", "at_bound"))
    np.testing.assert_allclose(gap["mean"], mean, atol=1e-9)
    np.testing.assert_allclose(gap["q95"], norm.ppf(0.95, mean, np.sqrt(variance)), atol=0.06)
    np.testing.assert_allclose(at_bound["mean"], norm.cdf(0, 1 + mean, np.sqrt(variance + 0.04)), atol=0.01)


@pytest.mark.parametrize("name", ["kalman", "particle"])
def test_a_forecast_is_the_smoother_on_empty_quarters(name):
    """So it includes the doubt about the last state."""
    solution, data, _ = random_case(2)
    errors = {"measurement_error": {"k": 2.0, "q": 2.0}}
    expected = mr.smooth(solution, data.reindex(range(17)), **errors).query(
        "quarter > 14 and kind == 'variable'"
    )
    table = mr.forecast(solution, data, horizon=3, filter=name, **errors)
    assert list(table["quarter"]) == list(expected["quarter"])
    width = (expected["q95"] - expected["q05"]).to_numpy()
    for column, tolerance in (("mean", 1e-9 if name == "kalman" else 0.03), ("q05", 0.04), ("q95", 0.04)):
        assert np.abs((table[column].to_numpy() - expected[column]) / width).max() < tolerance


def test_linear_moments_agree_with_simulated_ones():
    solution = random_case(4)[0]
    exact, simulated = linear_moments(solution, NAMES), mr.moments(solution, paths=256)
    for column in ("mean", "sd", "autocorr"):
        assert (np.abs(exact[column] - simulated[column]) < 5 * simulated[f"{column}_se"]).all()


# rho_a is uniform on (0.2, 0.8), and a = rho_a a(-1) + e.
POSTERIOR = mr.Posterior(("rho_a",), np.linspace(0.2, 0.8, 400).reshape(2, 200, 1), {"fixed": {"c0": 0.0}})
UNCERTAIN = {"posterior": POSTERIOR, "posterior_draws": 40}
BAND = np.array([0.23, 0.77])


def test_a_posterior_gives_bands_to_responses_moments_and_shares():
    solution = mr.solve(LINEAR)
    responses = mr.girf(solution, "supply", horizon=2, variables=["a", "b"], **UNCERTAIN)
    expected = [[1, 1, 1], [0.5, *BAND], [0, 0, 0], [0, 0, 0]]  # b would move but for the fixed c0.
    np.testing.assert_allclose(responses[["response", "q05", "q95"]], expected, atol=0.01)
    table = mr.moments(solution, variables=["a"], **UNCERTAIN)
    np.testing.assert_allclose(table[["autocorr_q05", "autocorr_q95"]].iloc[0], BAND, atol=0.02)
    shares = mr.fevd(solution, horizons=[8], variables=["k"], **UNCERTAIN).iloc[0]
    ends = [
        mr.fevd(mr.solve(LINEAR, None, {"rho_a": rho, "c0": 0}), horizons=[8], variables=["k"], paths=64)
        for rho in BAND
    ]
    np.testing.assert_allclose([shares["q05"], shares["q95"]], [end["share"][0] for end in ends], atol=0.01)


def test_and_to_what_is_found_from_data():
    model, data = replace(LINEAR, observables="a b"), pd.DataFrame({"a": [10.0, 20.0], "b": [0.0, 0.0]})
    shock = mr.smooth(model, data, **UNCERTAIN).query("quarter == 2 and name == 'supply'").iloc[0]
    np.testing.assert_allclose(
        [shock["mean"], shock["q95"], shock["q05"]], 20 - 10 * np.r_[0.5, BAND], atol=0.1
    )
    parts = mr.history(model, data, variables=["a"], **UNCERTAIN).query("source == 'initial'").iloc[0]
    np.testing.assert_allclose([parts["q05"], parts["q95"]], 10 * BAND**2, atol=0.15)
    ahead = mr.forecast(model, data, horizon=1, variables=["a"], **UNCERTAIN).iloc[0]
    assert ahead["mean"] == pytest.approx(10, abs=0.05) and ahead["q95"] == pytest.approx(15.6, abs=0.2)
    held = mr.forecast(model, data, horizon=1, variables=["a"], parameters={"rho_a": 0.1}, **UNCERTAIN)
    assert held["mean"][0] == pytest.approx(2.0)


def test_draws_without_an_equilibrium_are_counted_or_refused():
    def responses(highest):
        posterior = mr.Posterior(("rho_a",), np.linspace(0, highest, 20).reshape(1, 20, 1))
        return mr.girf(mr.solve(LINEAR), "supply", horizon=1, posterior=posterior, posterior_draws=20)

    with pytest.warns(UserWarning, match="2 of 20 posterior draws are left out"):
        responses(1.1)
    with pytest.raises(mr.NoEquilibriumError, match="more than 5 of 20 posterior draws fail"):
        responses(3.0)


def test_a_posterior_brings_its_solver_and_measurement_error():
    details = {"solver": "occbin", "filter": "inversion", "measurement_error": None}
    posterior = mr.Posterior(("least",), np.zeros((1, 4, 1)), details)
    assert "at_bound" in set(mr.forecast(FLOOR, SLUMP, posterior=posterior, posterior_draws=2)["variable"])
    noisy = replace(posterior, details={"filter": "kalman", "measurement_error": 0.5})
    table = mr.smooth(FLOOR, SLUMP, variables=["gap"], posterior=noisy, posterior_draws=2)
    np.testing.assert_allclose(
        table["mean"], mr.smooth(FLOOR, SLUMP, variables=["gap"], measurement_error=0.5)["mean"]
    )


def test_a_prefiltered_mean_comes_back():
    model, data = replace(FLOOR, observables="gap", prefilter=True), pd.DataFrame({"gap": [9.0, 10.0, 11.0]})
    np.testing.assert_allclose(wide(mr.smooth(model, data, variables=["gap", "rate"]))[:, 0], data["gap"])
    assert mr.forecast(model, data, horizon=1, variables=["gap"])["mean"][0] == pytest.approx(10.8)


def test_a_response_without_later_shocks_is_one_path():
    table = mr.girf(
        mr.solve(FLOOR, "occbin"), "demand", size=-2, horizon=5, variables=["rate"], later_shocks=False
    )
    np.testing.assert_allclose(table["response"], np.maximum(-1, -2 * 0.8 ** np.arange(5)))
