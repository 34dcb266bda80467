import numpy as np
import pandas as pd
import pytest

from macrorisk import Model, solve
from macrorisk.errors import InputError
from macrorisk.filters import likelihood
from macrorisk.filters.kim import KimFilter
from macrorisk.model.switching import Chain, Switching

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


def test_the_smoother_recovers_the_regimes(history):
    smoothed = KimFilter(MODEL, history).smooth()
    assert ((smoothed.chains["uncertainty", "high"] > 0.5) == history["uncertainty"]).mean() > 0.93
    np.testing.assert_allclose(smoothed.regimes.sum(axis=1), 1)
    assert (smoothed.fitted["x"] - history["x"]).std() < 0.02


def test_another_solver_is_refused(history):
    with pytest.raises(InputError, match="risk-adjusted"):
        likelihood(MODEL, history, "kim", solver="linear")
