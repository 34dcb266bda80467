"""Moments and variance shares of variables that are very persistent or very small."""

import pandas as pd
import pytest

from macrorisk import Model, fevd, moments, particle_filter, solve

MODEL = Model(
    name="slow-and-small",
    variables="x b w tiny",
    shocks={"first": "e", "second": "u"},
    parameters={"d": 0.5, "unit": 1.0},
    equations={
        "x": "x = 0.9*x(-1) + 0.1*e",
        "b": "b = 0.2*u",
        "w": "w = d*w(-1) + (1 - d)*E[x(+1)^2]",
        "tiny": "tiny = unit*(x + b)",
    },
    steady_state=dict.fromkeys(["x", "b", "w"], 0),
    observables="x",
)
MEAN_SQUARE = 0.01 / 0.19


def test_the_burn_in_follows_the_slowest_root():
    solution = solve(MODEL, "second-order", {"d": 0.999})
    assert moments(solution, variables=["w"], paths=256)["mean"][0] == pytest.approx(MEAN_SQUARE, rel=0.02)
    with pytest.warns(UserWarning, match="mean or variance of w was still changing"):
        moments(solution, variables=["w"], paths=256, burn_in=500)


def test_particles_start_where_a_state_of_second_order_has_settled():
    solution, data = solve(MODEL, "second-order", {"d": 0.99}), pd.DataFrame({"x": [0.0]})
    filtered = particle_filter(solution, data, measurement_error={"x": 100.0}, variables=["w"])
    assert filtered.variables["mean"]["w"].iloc[0] == pytest.approx(MEAN_SQUARE, rel=0.025)


@pytest.mark.parametrize("unit", [1.0, 1e-11, 1e-20])
def test_a_tiny_variable_keeps_its_shares_and_autocorrelation(unit):
    solution = solve(MODEL, "linear", {"unit": unit})
    shares = fevd(solution, horizons=[1], variables=["tiny"], paths=1024)["share"]
    assert list(shares) == pytest.approx([0.2, 0.8])
    expected = 0.9 * MEAN_SQUARE / (MEAN_SQUARE + 0.04)
    assert moments(solution, variables=["tiny"], paths=64)["autocorr"][0] == pytest.approx(expected, abs=0.02)
