from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter as Reference

from macrorisk import Model, likelihood, moments, particle_filter, solve
from macrorisk.errors import FilterError
from macrorisk.filters.kalman import kalman_filter
from macrorisk.filters.kim import kim_filter
from macrorisk.solvers.first_order import unit_root_variables
from macrorisk.solvers.roots import UnitRootWarning

# With rho_g = 1 the trend has a double unit root. Prices have one of their own, and move nothing.
TRENDS = Model(
    name="trends",
    variables="level g cycle y c growth p square",
    shocks={"level": "e", "slope": "u", "cycle": "w"},
    parameters={"rho_g": 0.5, "rho": 0.9},
    equations={
        "level": "level = level(-1) + g(-1) + 0.5*e",
        "slope": "g = rho_g*g(-1) + 0.2*u",
        "cycle": "cycle = rho*cycle(-1) + w",
        "output": "y = level + cycle",
        "consumption": "c = 0.7*level + 0.1*cycle",
        "growth": "growth = level - level(-1) + cycle^2",
        "prices": "p = p(-1) + cycle",
        "square": "square = p^2",
    },
    steady_state={"level": 0, "g": 0, "cycle": 0, "p": 0},
    observables="y c",
)
DATA = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 2)).cumsum(axis=0) + 50, columns=["y", "c"])


def by_statsmodels(data, rho_g, error):
    """The state is (level, g, cycle), and the first one or two are diffuse."""
    reference = Reference(
        2,
        3,
        design=[[1, 0, 1], [0.7, 0, 0.1]],
        obs_cov=error**2 * np.eye(2),
        transition=[[1, 1, 0], [0, rho_g, 0], [0, 0, 0.9]],
        selection=np.eye(3),
        state_cov=np.diag([0.25, 0.04, 1]),
        tolerance=0,
    )
    reference.bind(np.ascontiguousarray(data))
    diffuse = 2 if rho_g == 1 else 1
    start = Initialization(3)
    start.set((0, diffuse), "diffuse")
    start.set((diffuse, 3), "stationary")
    reference.initialize(start)
    return reference.filter()


@pytest.mark.parametrize("rho_g", [0.5, 1.0])
@pytest.mark.parametrize("error", [0.0, 0.4])
@pytest.mark.parametrize("gaps", [False, True])
def test_the_diffuse_kalman_filter_agrees_with_statsmodels(rho_g, error, gaps):
    data = DATA.copy()
    if gaps:
        data.iloc[[0, 2, 9]], data.loc[1, "y"] = np.nan, np.nan
    expected = by_statsmodels(data, rho_g, error)
    # statsmodels also counts the revealing observations' loadings on the trends, which have units.
    loadings = expected.forecasts_error_diffuse_cov.diagonal()
    value = expected.llf + np.log(loadings[loadings > 1e-9]).sum() / 2
    assert gaps or value == pytest.approx(expected.llf)

    errors = {"y": error, "c": error}
    function = likelihood(TRENDS, data, "kalman", measurement_error=errors)
    assert function(TRENDS.parameter_vector({"rho_g": rho_g}), 0) == pytest.approx(value, abs=1e-8)
    filtered = kalman_filter(
        solve(TRENDS, "linear", {"rho_g": rho_g}), data, measurement_error=errors
    ).variables
    names, known = ["level", "g", "cycle"], slice(expected.nobs_diffuse - 1, None)
    np.testing.assert_allclose(filtered["mean"][names][known], expected.filtered_state.T[known], atol=1e-8)
    spreads = (filtered[0.95] - filtered[0.5])[names][known] / norm.ppf(0.95)
    np.testing.assert_allclose(spreads**2, expected.filtered_state_cov.diagonal()[known], atol=1e-8)
    assert (filtered[0.95, "p"] == np.inf).all()  # Nothing reveals the price level.


CYCLE, OBSERVED = replace(TRENDS, observables="cycle"), pd.DataFrame({"cycle": [0.5, 0.9, 0.2]})
EXACT = norm.logpdf([0.5, 0.9, 0.2], [0, 0.45, 0.81], [0.19**-0.5, 1, 1]).sum()


@pytest.mark.parametrize("name", ["kalman", "kim", "particle"])
def test_unit_roots_that_no_observable_inherits_are_left_out(name):
    error = {"cycle": 0.01} if name == "particle" else None
    value = likelihood(CYCLE, OBSERVED, name, measurement_error=error)(CYCLE.parameter_vector(), 0)
    assert value == pytest.approx(EXACT, abs=0.1 if error else 1e-10)


def test_the_growth_of_a_trend_can_be_observed():
    model, data = replace(TRENDS, observables="growth"), pd.DataFrame({"growth": [0.3]})
    for name in ("kalman", "kim"):
        value = likelihood(model, data, name)(model.parameter_vector(), 0)
        assert value == pytest.approx(norm.logpdf(0.3, 0, np.sqrt(0.25 + 0.04 / 0.75)))


def test_the_kim_filter_gives_no_level_for_a_trend():
    with pytest.warns(UnitRootWarning, match="level, y, c, p without"):
        filtered = kim_filter(solve(CYCLE, "risk-adjusted"), OBSERVED)
    assert filtered.log_likelihood == pytest.approx(EXACT)
    assert filtered.variables["mean", "p"].isna().all()
    np.testing.assert_allclose(filtered.variables["mean", "cycle"], OBSERVED.cycle)


@pytest.mark.parametrize("name", ["kim", "particle"])
def test_filters_without_a_diffuse_start_say_so(name):
    with pytest.raises(FilterError, match=r"unit root.* the observed y, c"):
        likelihood(TRENDS, DATA, name, measurement_error=0.1)(TRENDS.parameter_vector(), 0)


def test_a_trend_cannot_be_standardized():
    with pytest.raises(FilterError, match="y cannot be standardized"):
        particle_filter(solve(replace(TRENDS, standardized="y")), DATA, measurement_error=0.1, burn_in=5)


@pytest.mark.parametrize("solver", ["linear", "occbin", "second-order", "risk-adjusted"])
def test_only_stationary_variables_have_moments(solver):
    trending = ["level", "y", "c", "p", *["square"] * (solver == "second-order")]
    with pytest.warns(UnitRootWarning, match=f"leaves {', '.join(trending)} without"):
        table = moments(solve(TRENDS, solver), quarters=200, burn_in=100).set_index("variable")
    assert table.index[table.isna().any(axis=1)].tolist() == trending
    assert table.loc[trending].isna().all(axis=None)
    assert table.sd["cycle"] == pytest.approx(0.19**-0.5, abs=4 * table.sd_se["cycle"])


def test_only_stationary_variables_have_closed_form_means():
    second, adjusted = solve(TRENDS, "second-order"), solve(TRENDS, "risk-adjusted")
    np.testing.assert_allclose(second.means(["cycle", "growth"]), [0, 1 / 0.19], atol=1e-12)
    assert adjusted.mean("growth") == pytest.approx(0)
    with pytest.warns(UnitRootWarning, match="leaves p, square without a mean"):
        assert np.isnan(second.means(["p", "square"])).all()
    with pytest.warns(UnitRootWarning, match="leaves y without a mean"):
        assert np.isnan(adjusted.mean("y"))


@pytest.mark.parametrize("gap", [1e-5, 1e-6, 1e-7, 1e-8])
def test_a_root_near_one_is_told_from_a_unit_root_beside_it(gap):
    values = {"rho_g": 1 - gap}
    assert unit_root_variables(solve(TRENDS, "linear", values)) == ["level", "y", "c", "p"]
    assert likelihood(CYCLE, OBSERVED)(CYCLE.parameter_vector(values), 0) == pytest.approx(EXACT)


PERSISTENT = Model(
    name="persistent",
    variables="y x",
    shocks={"shock": "e"},
    parameters={"rho": 0.9999, "rho_x": 0.0},
    equations={"y": "y = rho*y(-1) + x", "x": "x = rho_x*x(-1) + e"},
    steady_state={"y": 0, "x": 0},
    observables="y",
    measurement_error={"y": 0.5},
)


@pytest.mark.parametrize(("rho", "rho_x", "level", "error"), [(0.9995, 0, 60, 5), (0.97, 0.97, 280, 40)])
def test_particles_start_from_the_ergodic_distribution(rho, rho_x, level, error):
    data, values = pd.DataFrame({"y": level + np.array([0, 0.8, -0.1])}), np.array([rho, rho_x])
    exact = likelihood(PERSISTENT, data, "kalman", measurement_error={"y": error})(values, 0)
    function = likelihood(PERSISTENT, data, "particle", measurement_error={"y": error}, particles=4096)
    assert function(values, 0) == pytest.approx(exact, abs=0.25)


def test_particles_say_when_they_cannot():
    with pytest.raises(FilterError, match="too persistent"):
        particle_filter(solve(PERSISTENT, "linear", {"rho": 0.999999}), pd.DataFrame({"y": [1.0]}))
