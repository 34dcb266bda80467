"""On a model with ``logs``, every filter works on the same log-linear solution."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from macrorisk import Model, likelihood, particle_filter, simulate, solve
from macrorisk.errors import DataError
from macrorisk.filters.kalman import KalmanFilter, kalman_filter
from macrorisk.filters.linear_measurement import ApproximationWarning

MODEL = Model(
    name="lognormal",
    variables="y x",
    shocks={"level": "e"},
    parameters={"rho": 0.8, "sigma": 0.3},
    equations={"law": "log(y/2) = rho*log(y(-1)/2) + sigma*e", "log": "x = log(y)"},
    steady_state={"y": 2, "x": "log(2)"},
    logs="y",
    observables="y",
)


@pytest.fixture(scope="module")
def data():
    frame = simulate(solve(MODEL), 60, burn_in=50, seed=1)
    frame.iloc[7] = np.nan
    return frame


def noisy(data, sd):
    return data + sd * np.random.default_rng(2).standard_normal(data.shape)


@pytest.mark.parametrize("name", ["kalman", "kim"])
def test_without_error_the_likelihood_is_the_lognormal_density(data, name):
    seen = data["y"].dropna()
    quarters = seen.index.to_numpy()
    covariance = 0.3**2 / (1 - 0.8**2) * 0.8 ** np.abs(quarters[:, None] - quarters)
    expected = multivariate_normal.logpdf(np.log(seen / 2), cov=covariance) - np.log(seen).sum()
    with warnings.catch_warnings(action="error"):
        assert likelihood(MODEL, data, name)(MODEL.parameter_vector(), 0) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("sd", [1e-3, 0.05, 0.2])
def test_with_error_the_kalman_filter_warns_and_is_near_the_exact_likelihood(data, sd):
    sample = noisy(data, sd)
    exact = 0.0
    x = np.log(2) + np.linspace(-2.5, 2.5, 401)
    mass = np.exp(-((x - np.log(2)) ** 2) / (2 * 0.25)) / np.sqrt(2 * np.pi * 0.25) * (x[1] - x[0])
    for y in sample["y"]:  # Quadrature over log y, on a grid around each observation.
        low, high = (0.15, 25) if np.isnan(y) else (max(y - 8 * sd, 0.05), y + 8 * sd)
        following = np.linspace(np.log(low), np.log(high), 401)
        shocks = (following[:, None] - np.log(2) - 0.8 * (x - np.log(2))) / 0.3
        mass = np.exp(-(shocks**2) / 2) / np.sqrt(2 * np.pi * 0.09) @ mass * (following[1] - following[0])
        if not np.isnan(y):
            mass *= np.exp(-(((y - np.exp(following)) / sd) ** 2) / 2) / np.sqrt(2 * np.pi * sd**2)
        exact, mass, x = exact + np.log(mass.sum()), mass / mass.sum(), following
    with pytest.warns(ApproximationWarning, match="not exact for y"):
        function = likelihood(MODEL, sample, "kalman", measurement_error={"y": sd})
    order_of_the_error = ((sd / sample["y"]) ** 2).sum()
    assert function(MODEL.parameter_vector(), 0) == pytest.approx(exact, abs=2 * order_of_the_error)


def test_the_kalman_and_particle_filters_agree_on_a_variable_in_logs(data):
    model = replace(MODEL, observables="x", measurement_error={"x": 0.4})
    solution, sample = solve(model), noisy(data, 0.4)
    with warnings.catch_warnings(action="error"):
        kalman = kalman_filter(solution, sample)
    particle = particle_filter(solution, sample, particles=20_000)
    assert type(kalman) is type(particle)
    assert kalman.log_likelihood == pytest.approx(particle.log_likelihood, abs=0.15)
    for table in ("states", "shocks", "variables", "observables"):
        ours, theirs = getattr(kalman, table), getattr(particle, table)
        assert ours.columns.equals(theirs.columns) and ours.index.equals(theirs.index)
        assert (ours - theirs).abs().mean().max() < 0.02
    np.testing.assert_allclose(KalmanFilter(model, sample).run().variables, kalman.variables["mean"])


def test_data_that_are_not_positive_need_a_measurement_error(data):
    sample = data.copy()
    sample.loc[3, "y"] = -0.1
    with pytest.raises(DataError, match=r"y is -0\.1 in quarter 3, but .* in logs"):
        KalmanFilter(MODEL, sample).run()
    with pytest.warns(ApproximationWarning):
        assert np.isfinite(KalmanFilter(MODEL, sample, {"y": 0.5}).run().log_likelihood)
