import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from macrorisk.analysis.forecasts import crps, forecast, quarters_at_bound
from macrorisk.errors import InputError
from macrorisk.model.declaration import Model
from macrorisk.solvers import solve

FLOORED = Model(
    name="floored",
    variables="x rate",
    shocks={"news": "e"},
    parameters={"rho": 0.5},
    equations={"process": "x = 0.5*(1 - rho) + rho*x(-1) + e", "floor": "rate = max(0, x)"},
    steady_state={"x": 0.5},
)


@given(st.lists(st.floats(-5, 5), min_size=1, max_size=12), st.floats(-6, 6))
def test_the_score_is_its_defining_integral(draws, outcome):
    edges = np.sort([*draws, outcome])
    heights = [(np.mean(np.array(draws) <= left) - (left >= outcome)) ** 2 for left in edges[:-1]]
    assert crps(draws, outcome) == pytest.approx(np.diff(edges) @ heights, abs=1e-12)


def test_an_autoregression_is_forecast_by_its_normal_distribution():
    draws = forecast(solve(FLOORED, "linear"), {"x": 4.5}, horizon=2, variables=["x"], draws=40_000)[-1, 0]
    mean, sd, z = 1.5, np.sqrt(1.25), 0.7
    expected = sd * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - 1 / np.sqrt(np.pi))
    assert draws.mean() == pytest.approx(mean, abs=0.02)
    assert crps(draws, mean + z * sd) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("solver", "notional"), [("occbin", None), ("linear", "x")])
def test_spells_without_persistence_are_geometric(solver, notional):
    solution = solve(FLOORED, solver, {"rho": 0.0})
    lengths = quarters_at_bound(solution, np.array([[0.5, -3.0]]), notional=notional, draws=20_000)
    chance = norm.cdf(-0.5)
    np.testing.assert_allclose(lengths.mean(axis=1), chance / (1 - chance), atol=0.02)


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="finite"):
        crps([1.0, np.nan], 0.0)
    with pytest.raises(InputError, match="draws"):
        forecast(solve(FLOORED, "linear"), draws=0)
