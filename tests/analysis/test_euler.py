"""The decomposition against closed forms: c and inflation are AR(1), in a linear solution."""

import numpy as np
import pytest

from macrorisk.analysis.euler import EulerEquation, decompose
from macrorisk.errors import InputError
from macrorisk.model.declaration import Model
from macrorisk.solvers import solve

GAMMA, RHO, SIGMA, PASS_THROUGH = 3.0, 0.8, 0.05, 0.5
EQUATION = EulerEquation("c", "rate", {"c": GAMMA, "pi": 1.0})
HORIZONS = np.arange(1, 7)


@pytest.fixture(scope="module")
def solution():
    """``rate`` makes the lognormal Euler equation hold exactly. ``level`` is lognormal, hence skewed."""
    model = Model(
        name="endowment",
        variables="c pi rate level",
        shocks={"output": "e"},
        parameters={"gamma": GAMMA, "rho": RHO, "sigma": SIGMA, "b": PASS_THROUGH},
        equations={
            "output": "c = rho*c(-1) + sigma*e",
            "prices": "pi = b*c",
            "rate": "rate = (gamma + b)*rho*c - gamma*c - ((gamma + b)*sigma)^2/2",
            "level": "level = exp(10*c)",
        },
        steady_state={"c": 0},
        logs="level",
    )
    return solve(model)


@pytest.fixture(scope="module")
def terms(solution):
    states, shocks = np.array([[0.0, 0.1]]), np.array([[0.0, -1.0]])
    return decompose(solution, EQUATION, states, shocks, horizon=6, paths=40_000).xs(1, level="origin")


def test_the_printed_form_sums_multistep_variances_and_the_iterated_form_one_step_variances(terms):
    variances = {"printed": SIGMA**2 * np.cumsum(RHO ** (2 * HORIZONS - 2)), "iterated": np.full(6, SIGMA**2)}
    weights = {"var c": GAMMA / 2, "var pi": PASS_THROUGH**2 / (2 * GAMMA), "cov c pi": PASS_THROUGH}
    for form, variance in variances.items():
        for term, weight in weights.items():
            np.testing.assert_allclose(terms.loc[form, term], -weight * variance.cumsum(), rtol=0.03)


def test_the_expectation_decays_from_the_current_level(terms):
    level = RHO * 0.1 - SIGMA
    np.testing.assert_allclose(terms["level"], level)
    np.testing.assert_allclose(terms.loc["printed", "expectation"], level * RHO**HORIZONS)


def test_only_the_iterated_form_adds_up(terms):
    risk = terms.filter(regex="var|cov").sum(axis=1)
    assert (terms.loc["iterated", "remainder"] / risk["iterated"]).abs().max() < 0.02
    assert terms.loc[("printed", 6), "remainder"] > 0.4 * -risk["printed", 6]


def test_skewness_is_that_of_a_lognormal_variable(solution):
    equation, origin = EulerEquation("c", "rate", {"c": GAMMA, "level": -2.0}), np.zeros((1, 1))
    terms = decompose(solution, equation, origin, origin, horizon=1, paths=400_000)
    spread = np.exp((10 * SIGMA) ** 2)
    third_moment = spread**1.5 * (spread - 1) ** 2 * (spread + 2)
    np.testing.assert_allclose(terms["skew level"], (-2.0) ** 3 * third_moment / (6 * GAMMA), rtol=0.05)


def test_wrong_requests_are_refused(solution):
    origin = np.zeros((1, 1))
    with pytest.raises(InputError, match="loading"):
        EulerEquation("c", "rate", {"pi": 1.0})
    with pytest.raises(InputError, match="unknown variable 'rates'"):
        decompose(solution, EulerEquation("c", "rates", {"c": 1.0}), origin, origin)
    with pytest.raises(InputError, match="even number"):
        decompose(solution, EQUATION, origin, origin, paths=11)
