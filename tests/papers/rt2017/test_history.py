"""A simulated history stands in for the filtered one, so its shocks and its uncertainty are known."""

import numpy as np
import pandas as pd
import pytest

from macrorisk.papers.rt2017.economies import solve_economy
from macrorisk.papers.rt2017.filtered_series import counterfactuals
from macrorisk.papers.rt2017.history import decompose_runs, retrace
from macrorisk.papers.rt2017.terms import Terms, estimate

QUARTERS = pd.period_range("2000Q1", periods=8, freq="Q", name="quarter")


@pytest.fixture(scope="module")
def solution():
    return solve_economy("baseline", {}, {"e_i": 3, "vol_g": 5, "vol_s": 3, "s": 13, "mp": 13})


@pytest.fixture(scope="module")
def history(solution):
    shocks = np.random.default_rng(3).standard_normal((len(QUARTERS), 5, 1))
    shocks[2:5, solution.shock_row("risk-premium")] = 4
    names = [*solution.state_names, "macro_uncertainty", "at_bound"]
    values = solution.paths(solution.steady_state, shocks, names)[0][..., 0]
    return pd.DataFrame(values, QUARTERS, names), shocks[..., 0].T


def test_retracing_recovers_the_shocks_through_a_spell_at_the_bound(solution, history):
    states, shocks = history
    assert states["at_bound"].any()
    np.testing.assert_allclose(retrace(solution, states)[1][:, 1:], shocks[:, 1:], atol=1e-6)


def test_the_counterfactual_with_all_shocks_is_the_history_itself(solution, history):
    paths = counterfactuals(solution, history[0])
    np.testing.assert_allclose(paths["all shocks"][1:], 100 * history[0]["macro_uncertainty"][1:], rtol=1e-6)
    assert paths["no volatility shocks"][:2].std() < 0.1 * paths["growth volatility only"][:2].std()


def test_growth_uncertainty_has_its_closed_form(solution):
    """From rest, var_t g(t+j) sums rho^(2(j-i)) E[sigma(t+i)^2] over i, with a lognormal sigma."""
    rest = dict(zip(solution.state_names, solution.steady_state, strict=True))
    medians = pd.DataFrame([rest] * 4).assign(run=range(4), quarter="2000Q1")
    terms = Terms(decompose_runs(solution, medians, paths=10_000, seed=0))
    p, steps = solution.parameters, np.arange(24)
    spread = p["sigma_vol_g"] ** 2 * np.cumsum(p["rho_vol_g"] ** (2 * steps))
    variances = np.convolve(p["sigma_g"] ** 2 * np.exp(2 * spread), p["rho_g"] ** (2 * steps))[:24]
    value, se = estimate(lambda x: x["growth uncertainty"].iloc[0], terms.runs())
    assert value == pytest.approx(-100 * variances.sum() / p["g_bar"] ** 2 / (2 * p["gamma"]), rel=0.02)
    assert 0 < se < 0.02 * -value
