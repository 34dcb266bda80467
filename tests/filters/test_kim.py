import numpy as np
import pandas as pd
import pytest

from macrorisk import Model, solve
from macrorisk.errors import InputError
from macrorisk.filters import likelihood
from macrorisk.filters.kalman import kalman_filter
from macrorisk.filters.kim import KimFilter, kim_filter
from macrorisk.model.switching import Chain, Switching

pytestmark = pytest.mark.filterwarnings("ignore:.*not exact for level")

MODEL = Model(
    name="forward",
    variables="a x level",
    shocks={"news": "e"},
    parameters={"sigma": 0.1, "low": 0.1, "high": 0.8, "noise": 0.02},
    equations={"a": "a = 0.7*a(-1) + sigma*e", "x": "x = 0.5*E[x(+1)] + a", "level": "level = 3*exp(0.01*a)"},
    steady_state={"a": 0, "x": 0, "level": 3},
    logs="level",
    observables="x level",
    measurement_error={"x": "noise", "level": 0.01},
    solver="risk-adjusted",
    switching=Switching({"uncertainty": Chain.two_state(0.95, 0.95, sigma=("low", "high"))}),
)


@pytest.fixture(scope="module")
def history():
    solution, rng = solve(MODEL), np.random.default_rng(0)
    values = solution.paths(solution.steady_state, rng.normal(size=(300, 2, 1)))[0][:, :, 0]
    frame = pd.DataFrame(values, columns=solution.variable_names)
    frame[["x", "level"]] += rng.normal(size=(300, 2)) * [0.02, 0.01]
    frame.loc[5, "x"] = np.nan
    return frame


@pytest.mark.parametrize("error", [None, 0.05, {"level": 0.2}])
def test_identical_regimes_give_the_kalman_likelihood(history, error):
    parameters = MODEL.parameter_vector({"high": 0.1, "noise": 0.3})
    kim, kalman = (likelihood(MODEL, history, name, measurement_error=error) for name in ("kim", "kalman"))
    assert kim(parameters, 0) == pytest.approx(kalman(parameters, 0), rel=1e-9)


def test_identical_regimes_give_the_kalman_tables(history):
    changes = {"high": 0.1, "noise": 0.3}
    kim = kim_filter(solve(MODEL, parameters=changes), history[:40])
    kalman = kalman_filter(solve(MODEL, "linear", changes), history[:40])
    assert kim.log_likelihood == pytest.approx(kalman.log_likelihood, rel=1e-9)
    for table in ("states", "shocks", "variables", "observables"):
        expected = getattr(kalman, table)["mean"]
        np.testing.assert_allclose(getattr(kim, table)["mean"][expected.columns], expected, atol=1e-10)
    np.testing.assert_allclose(kim.regimes, 0.5)


def test_the_last_filtered_quarter_is_the_last_smoothed_one(history):
    filtered, smoothed = kim_filter(solve(MODEL), history[:50]), KimFilter(MODEL, history[:50]).smooth()
    np.testing.assert_allclose(filtered.regimes.iloc[-1], smoothed.regimes.iloc[-1])
    np.testing.assert_allclose(filtered.shocks["mean"].iloc[-1], smoothed.shocks.iloc[-1])
    np.testing.assert_allclose(filtered.observables["mean"].iloc[-1], smoothed.fitted.iloc[-1], rtol=1e-7)
    np.testing.assert_allclose(filtered.states["mean", "uncertainty"], filtered.regimes["high"])


def test_the_smoother_recovers_the_regimes(history):
    smoothed = KimFilter(MODEL, history).smooth()
    assert ((smoothed.chains["uncertainty", "high"] > 0.5) == history["uncertainty"]).mean() > 0.93
    np.testing.assert_allclose(smoothed.regimes.sum(axis=1), 1)
    assert (smoothed.fitted["x"] - history["x"]).std() < 0.02


def test_another_solver_is_refused(history):
    with pytest.raises(InputError, match="risk-adjusted"):
        likelihood(MODEL, history, "kim", solver="linear")
