"""Each smoother against statsmodels, the joint normal density, enumeration or the truth."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import solve_discrete_lyapunov
from scipy.stats import multivariate_normal, norm
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from macrorisk import load_model, smooth, solve
from macrorisk.errors import FilterError, InputError
from macrorisk.filters.kim import KimFilter
from macrorisk.filters.particle import DegeneracyWarning
from macrorisk.filters.smoothers import smoother
from macrorisk.solvers.roots import UnitRootWarning
from tests.filters.test_impossible_data import FLOOR as SMALL_FLOOR
from tests.filters.test_kim import MODEL as SWITCHING
from tests.filters.test_unit_roots import DATA as TRENDING_DATA
from tests.filters.test_unit_roots import TRENDS
from tests.properties.random_models import LINEAR, NAMES, coefficients, rescaling, sample

FLOOR = load_model("examples/three_equations.py")


def wide(table, column="mean", kind="variable"):
    rows = table[table["kind"] == kind]
    return rows.pivot(index="quarter", columns="name", values=column)[rows["name"].unique()].to_numpy()


def sd(table, kind="variable"):
    return (wide(table, "q95", kind) - wide(table, "q05", kind)) / (2 * norm.ppf(0.95))


def trajectories(solution, data, name, error=None, draws=4000, **options):
    draw = smoother(solution.model, solution.solver, data, name, error, **options)
    return draw(solution, draws, np.random.default_rng(0))


def by_statsmodels(data, transition, impact, design, error, start):
    reference = KalmanSmoother(
        len(design),
        len(transition),
        impact.shape[1],
        design=design,
        obs_cov=error**2 * np.eye(len(design)),
        transition=transition,
        selection=impact,
        state_cov=np.eye(impact.shape[1]),
        tolerance=0,
    )
    reference.bind(np.ascontiguousarray(data))
    reference.initialize(start)
    result = reference.smooth()
    variances = np.maximum(result.smoothed_state_cov.diagonal(), 0)
    shock_variances = np.maximum(result.smoothed_state_disturbance_cov.diagonal(), 0)
    return result.smoothed_state.T, variances, result.smoothed_state_disturbance.T[:-1], shock_variances[:-1]


def random_case(seed, quarters=14):
    rng = np.random.default_rng(seed)
    solution = solve(LINEAR, "linear", coefficients(rng))
    data = sample(solution, rng, quarters)
    return solution, data.mask(rng.random(data.shape) < 0.2), rng


@settings(derandomize=True, deadline=None, max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([0.0, 0.3]), st.sampled_from([None, 10.0]))
def test_the_kalman_smoother_agrees_with_statsmodels(seed, error, initial_variance):
    solution, data, _ = random_case(seed)
    transition, impact = solution.transition, solution.impact
    variance = solve_discrete_lyapunov(transition, impact @ impact.T)
    if initial_variance:
        variance = initial_variance * np.eye(5)
        solution = solve(LOOSE, "linear", solution.parameters)
    start = Initialization(5, "known", constant=np.zeros(5), stationary_cov=variance)
    means, variances, shocks, shock_variances = by_statsmodels(
        data, transition, impact, np.eye(5)[[2, 4]], error, start
    )
    table = smooth(solution, data, measurement_error={"k": error, "q": error})
    np.testing.assert_allclose(wide(table), means, atol=1e-7)
    np.testing.assert_allclose(sd(table) ** 2, variances, atol=1e-7)
    np.testing.assert_allclose(wide(table, kind="shock")[1:], shocks, atol=1e-7)
    np.testing.assert_allclose(sd(table, "shock")[1:] ** 2, shock_variances, atol=1e-7)


LOOSE = replace(LINEAR, initial_variance=10.0)


@pytest.mark.parametrize("rho_g", [0.5, 1.0])
@pytest.mark.parametrize("error", [0.0, 0.4])
def test_so_does_its_diffuse_start(rho_g, error):
    data = TRENDING_DATA.copy()
    data.iloc[[0, 2, 9]], data.loc[1, "y"] = np.nan, np.nan
    start, diffuse = Initialization(3), 2 if rho_g == 1 else 1
    start.set((0, diffuse), "diffuse")
    start.set((diffuse, 3), "stationary")
    transition = np.array([[1, 1, 0], [0, rho_g, 0], [0, 0, 0.9]])
    design = np.array([[1, 0, 1], [0.7, 0, 0.1]])
    means, variances, *_ = by_statsmodels(data, transition, np.diag([0.5, 0.2, 1]), design, error, start)
    options = {"parameters": {"rho_g": rho_g}, "measurement_error": {"y": error, "c": error}}
    table = smooth(TRENDS, data, variables=["level", "g", "cycle"], **options)
    np.testing.assert_allclose(wide(table), means, atol=1e-7)
    np.testing.assert_allclose(sd(table) ** 2, variances, atol=1e-7)


def test_a_trend_that_the_data_do_not_reveal_has_no_band():
    with pytest.warns(UnitRootWarning, match="trend in p, "):
        table = smooth(TRENDS, TRENDING_DATA, variables=["p", "cycle"])
    assert np.isinf(sd(table)[:, 0]).all() and np.isfinite(sd(table)[:, 1]).all()
    np.testing.assert_allclose(np.diff(wide(table)[:, 0]), wide(table)[1:, 1])


@pytest.mark.parametrize("model", [LINEAR, LOOSE, TRENDS], ids=["stationary", "loose", "trending"])
def test_the_kalman_draws_have_the_exact_means_and_spreads(model):
    solution, data, _ = random_case(3)
    names = ["level", "g", "cycle"] if model is TRENDS else NAMES
    solution = solve(model, "linear", None if model is TRENDS else solution.parameters)
    found = trajectories(solution, TRENDING_DATA if model is TRENDS else data, "kalman", 0.1, 20_000)
    draws, (low, high) = found.draws(names), found.quantiles(names, [norm.cdf(-1), norm.cdf(1)])
    np.testing.assert_allclose(draws.mean(axis=2), found.means(names), atol=1e-9)
    np.testing.assert_allclose(draws.std(axis=2), (high - low) / 2, rtol=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_units_do_not_matter(seed):
    solution, data, rng = random_case(seed)
    units, changes = rescaling(rng, decades=8)
    expected = smooth(solution, data, measurement_error=0.1)
    found = smooth(
        LINEAR, data * units[[2, 4]], parameters=solution.parameters | changes, measurement_error=0.1
    )
    np.testing.assert_allclose(wide(found) / units, wide(expected), atol=1e-7)
    np.testing.assert_allclose(sd(found) / units, sd(expected), atol=1e-7)


def test_data_without_a_density_are_refused():
    data = pd.DataFrame(np.ones((4, 3)), columns=["a", "b", "k"])
    with pytest.raises(FilterError, match="stochastic singularity"):
        smooth(replace(LINEAR, observables="a b k"), data)


@pytest.mark.parametrize("quarters", [12, 300])
def test_the_particle_smoother_agrees_with_the_kalman_smoother_from_the_first_quarter_on(quarters):
    """Capital has no shock of its own."""
    solution, data, _ = random_case(5, quarters)
    exact = smooth(solution, data, measurement_error=0.1)
    found = smooth(solution, data, measurement_error=0.1, filter="particle", particles=128, draws=512)
    for kind in ("variable", "shock"):
        errors = (wide(found, kind=kind) - wide(exact, kind=kind)) / sd(exact, kind)
        assert np.sqrt((errors**2).mean()) < 0.08 and np.abs(errors).max() < 0.3
        assert (sd(found, kind) / sd(exact, kind))[:6].mean() == pytest.approx(1, abs=0.06)


def test_it_says_when_its_filters_fail_it():
    solution, data, _ = random_case(5, 40)
    with pytest.warns(DegeneracyWarning):
        smooth(solution, data, measurement_error=1e-4, filter="particle", method="bootstrap", draws=32)


@pytest.fixture(scope="module")
def slump():
    """The OccBin solution, shocks with a long spell at the bound, and the variables that they give."""
    solution, shocks = solve(FLOOR, "occbin"), np.random.default_rng(4).normal(size=(40, 3, 1))
    shocks[10:18, 0] -= 2.0
    values = solution.paths(solution.steady_state, shocks)[0][:, :, 0]
    return solution, shocks[:, :, 0], pd.DataFrame(values, columns=solution.variable_names)


def test_the_particle_smoother_recovers_the_shocks_at_the_bound(slump):
    solution, shocks, truth = slump
    data = truth[list(FLOOR.observables)] + 0.1 * np.random.default_rng(0).normal(size=(40, 3))
    data["rate"] = data["rate"].clip(lower=0.0)
    errors = dict.fromkeys(FLOOR.observables, 0.1)
    table = smooth(
        solution, data, filter="particle", measurement_error=errors, draws=256, variables=["at_bound"]
    )
    bound = truth["at_bound"].to_numpy() == 1
    assert bound.sum() >= 8 and wide(table)[truth["notional"] < -0.5].mean() > 0.9
    assert wide(table)[~bound].mean() < 0.1
    inside = (wide(table, "q05", "shock") <= shocks) & (shocks <= wide(table, "q95", "shock"))
    assert inside[bound].mean() > 0.75 and inside.mean() > 0.8
    assert np.corrcoef(wide(table, kind="shock")[bound, :2].ravel(), shocks[bound, :2].ravel())[0, 1] > 0.95


def test_at_the_bound_it_agrees_with_quadrature():
    """gap = 0.8 gap(-1) + e is hidden, and rate = max(0, 1 + gap + 0.2 u) has an error of 0.2."""
    rates, grid, draws = (
        np.array([1.2, 0.1, -0.1, 0.0, 0.1, 1.5, 0.0]),
        np.linspace(-9, 9, 721),
        norm.ppf(np.arange(0.5, 400) / 400),
    )
    fits = norm.pdf(rates[:, None, None], np.maximum(0, 1 + grid[:, None] + 0.2 * draws), 0.2).mean(axis=2)
    moves, forward, backward = (
        norm.pdf(grid[:, None] - 0.8 * grid),
        [norm.pdf(grid, 0, 1 / 0.6)],
        [np.ones(721)],
    )
    for earlier, later in zip(fits[:-1], fits[:0:-1], strict=True):
        forward.append(moves @ (forward[-1] * earlier))
        backward.append((backward[-1] * later) @ moves)
    reached = (np.array(forward) * fits * backward[::-1]).cumsum(axis=1)
    reached /= reached[:, -1:]
    model, data = replace(SMALL_FLOOR, observables="rate"), pd.DataFrame({"rate": rates})
    options = {"filter": "particle", "solver": "occbin", "measurement_error": {"rate": 0.2}, "particles": 128}
    table = smooth(model, data, variables=["gap"], draws=2048, **options)
    np.testing.assert_allclose(wide(table)[:, 0], np.diff(reached) @ grid[1:], atol=0.08)
    np.testing.assert_allclose(wide(table, "q05")[:, 0], grid[(reached < 0.05).sum(axis=1)], atol=0.2)


def test_the_inversion_smoother_returns_the_shocks_themselves(slump):
    solution, shocks, truth = slump
    shocks = np.where((truth[["at_bound"]].to_numpy() == 1) & [False, False, True], 0.0, shocks)
    values = solution.paths(solution.steady_state, shocks[:, :, None])[0][:, :, 0]
    truth = pd.DataFrame(values, columns=solution.variable_names)
    last = np.flatnonzero((truth["at_bound"] == 1) & (shocks[:, 2] != 0)).min(initial=len(truth))
    table = smooth(solution, truth[:last], variables=["notional"])
    assert truth["at_bound"][:last].sum() >= 4 and not sd(table).any()
    np.testing.assert_allclose(wide(table, kind="shock"), shocks[:last], atol=1e-7)
    np.testing.assert_allclose(wide(table)[:, 0], truth["notional"][:last], atol=1e-7)


def test_the_kim_smoother_agrees_with_an_enumeration_of_the_regimes():
    """x = a / 0.65 is observed with an error, and a's shock has an s.d. of 0.1 or 0.8. Kim's is not exact."""
    model = replace(SWITCHING, observables="x", measurement_error={"x": 0.1})
    y, past = np.array([0.1, 0.0, 1.6, 0.4, 0.3, 0.25]), 9
    weights, means, turbulent = [], [], []
    lags = np.subtract.outer(np.arange(past, past + 6), np.arange(past + 6))
    decay = np.where(lags >= 0, 0.7**lags, 0) / 0.65
    for (*before,) in itertools.product([0, 1], repeat=9):  # The three quarters before the data count too.
        path = np.r_[[before[0]] * (past - 3), before]
        loading = decay * np.array([0.1, 0.8])[path]
        covariance = loading @ loading.T + 0.01 * np.eye(6)
        prior = np.prod(np.where(np.diff(path)[past - 3 :], 0.05, 0.95))
        weights.append(prior * multivariate_normal(cov=covariance).pdf(y))
        means.append((loading.T @ np.linalg.solve(covariance, y))[past:])
        turbulent.append(path[past:])
    data = pd.DataFrame({"x": y})
    table = smooth(model, data, variables=["uncertainty"], draws=16_000)
    np.testing.assert_allclose(wide(table)[:, 0], np.average(turbulent, 0, weights), atol=0.07)
    shocks = wide(table, kind="shock")[1:, 0]  # The first rests on a start that Kim takes to be normal.
    np.testing.assert_allclose(shocks, np.average(means, 0, weights)[1:], atol=0.02)
    np.testing.assert_allclose(
        wide(table)[:, 0], KimFilter(model, data).smooth().regimes.iloc[:, 1], atol=0.03
    )


@pytest.mark.filterwarnings("ignore:.*not exact for level")
def test_with_equal_regimes_it_is_the_kalman_smoother():
    data = pd.DataFrame({"x": [0.1, np.nan, -0.2, 0.3], "level": [3.0, 3.01, 2.99, 3.0]})
    options = {"parameters": {"high": 0.1, "noise": 0.1}, "variables": ["a", "level"]}
    kim, kalman = (smooth(SWITCHING, data, filter=name, draws=8000, **options) for name in ("kim", "kalman"))
    np.testing.assert_allclose(wide(kim), wide(kalman), atol=1e-7)
    np.testing.assert_allclose(sd(kim), sd(kalman), rtol=0.06)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"filter": "kalmen"}, "Did you mean 'kalman'"),
        ({"filter": "inversion"}, "uses the occbin solver"),
        ({"particles": 64}, "the kalman smoother: unknown option 'particles'"),
        ({"solver": "occbin"}, "pass its model"),
        ({"posterior": "draws.nc"}, "Posterior.load"),
        ({"draws": 0}, "draws must be"),
        ({"draws": 10**10}, "limit"),
        ({"variables": ["kk"]}, "Did you mean 'k'"),
    ],
)
def test_wrong_options_are_named(options, message):
    solution, data, _ = random_case(0)
    with pytest.raises(InputError, match=message):
        smooth(solution, data, **options)
