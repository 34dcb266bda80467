from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from benchmarks import dynare
from benchmarks.dynare_likelihoods import dynare_likelihoods
from macrorisk import Model, filters
from macrorisk.errors import FilterError, InputError, NoEquilibriumError
from macrorisk.filters.inversion import InversionFilter, inversion_filter
from macrorisk.papers.art2019.model import SMALL
from macrorisk.solvers import solve
from tests.bounded_models import CORRIDOR, TAX, TWO_BOUNDS

likelihood = partial(filters.likelihood, filter="inversion")


def recession(seed):
    """Variables, shocks and starting states of a sample with a spell and no policy shock at the bound."""
    solution = solve(SMALL, "occbin")
    shocks = 0.5 * np.random.default_rng(seed).standard_normal((24, 3))
    shocks[6:11, 1] += 1.3
    shocks[5:, 2] = 0
    states, rows = [solution.steady_state[:, None]], []
    for shock in shocks:
        state, values = solution.step(states[-1], shock[:, None])
        states.append(state)
        rows.append(values[:, 0])
    return pd.DataFrame(rows, columns=solution.variable_names), shocks, states


@settings(max_examples=20)
@given(st.integers(0, 1000))
def test_it_recovers_the_shocks_and_their_density(seed):
    data, shocks, states = recession(seed)
    inverted = InversionFilter(SMALL, data).run()
    assert data["at_bound"].any()
    np.testing.assert_allclose(inverted.shocks, shocks, atol=1e-7)
    np.testing.assert_allclose(inverted.variables, data, atol=1e-7)

    solution, expected = solve(SMALL, "occbin"), 0.0
    rows = solution.variable_rows(SMALL.observables)
    for state, shock, at_bound in zip(states, shocks, data["at_bound"], strict=False):
        up, down = (
            solution.step(state, shock[:, None] + step * np.eye(3))[1][rows] for step in (1e-6, -1e-6)
        )
        kept = 2 if at_bound else 3
        expected += norm.logpdf(shock[:kept]).sum() - np.linalg.slogdet((up - down)[:kept, :kept] / 2e-6)[1]
    assert inverted.log_likelihood == pytest.approx(expected, abs=1e-4)


def test_the_bounded_observable_is_found_in_any_order_and_units():
    data = recession(0)[0]
    annualized = replace(SMALL, observables="interest_rate output_growth inflation")
    observations = 3 * len(data) - data["at_bound"].sum()
    expected = InversionFilter(SMALL, data).run().log_likelihood - observations * np.log(400)
    assert InversionFilter(annualized, data).run().log_likelihood == pytest.approx(expected)


def test_a_missing_rate_counts_as_one_at_the_bound():
    data = recession(0)[0]
    censored = data.assign(i=data["i"].mask(data["at_bound"] > 0))
    assert likelihood(SMALL, censored)(SMALL.parameter_vector(), 0) == likelihood(SMALL, data)(
        SMALL.parameter_vector(), 0
    )


def test_a_failed_regime_search_reports_its_quarter():
    data = recession(0)[0].set_axis(pd.period_range("2007Q1", periods=24, freq="Q"))
    with pytest.raises(FilterError, match=r"failed in 200[89]Q\d: OccBin's regime search"):
        InversionFilter(SMALL, data, horizon=2).run()


def test_a_dead_shock_is_named():
    with pytest.raises(FilterError, match=r"quarter 1: the shocks do not move"):
        InversionFilter(SMALL, recession(0)[0]).run({"sigma_z": 0.0})


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (replace(SMALL, observables="yg pi"), {}, r"3 shocks .* and 2 observables \(yg, pi\)"),
        (SMALL, {"measurement_error": 0.05}, "no measurement error"),
        (SMALL, {"measurement_error": {"pi": 0.001}}, "no measurement error"),
        (SMALL, {"solver": "global"}, "occbin solver"),
        (SMALL, {"dropped_shock": "monetry"}, "Did you mean 'monetary'"),
    ],
)
def test_bad_requests_are_refused(model, options, message):
    with pytest.raises(InputError, match=message):
        likelihood(model, recession(0)[0], **options)


def test_other_missing_observations_are_refused():
    data = recession(0)[0]
    data.loc[3, "pi"] = np.nan
    with pytest.raises(InputError, match="missing in quarter 4"):
        InversionFilter(SMALL, data).run()


def censored_sample(model, bounded, seed=0, quarters=80):
    """Data, shocks and their log density. ``bounded`` has each bounded observable's shock and its limits."""
    solution, rng = solve(model, "occbin"), np.random.default_rng(seed)
    state, rows, drawn, density = solution.steady_state, [], [], 0.0
    observed = solution.variable_rows(model.observables)
    while len(rows) < quarters:
        shock = 2.5 * rng.standard_normal(len(model.shocks))
        shock[1:] *= rng.random(len(shock) - 1) < 0.5
        try:
            following, values = solution.step(state, shock[:, None])
        except NoEquilibriumError:  # Equations that jump with the regime leave some shocks without one.
            continue
        row = dict(zip(solution.variable_names, values[:, 0], strict=True))
        held = {name: k for name, (k, *limits) in bounded.items() if np.isclose(row[name], limits).any()}
        if shock[list(held.values())].any():
            continue
        up, down = (solution.step(state, shock[:, None] + h * np.eye(len(shock)))[1] for h in (1e-7, -1e-7))
        kept = [m for m, name in enumerate(model.observables) if name not in held]
        free = [k for k in range(len(shock)) if k not in held.values()]
        slopes = (up - down)[observed][np.ix_(kept, free)] / 2e-7
        density += norm.logpdf(shock[free]).sum() - np.linalg.slogdet(slopes)[1]
        state, rows, drawn = following[:, 0], [*rows, row], [*drawn, shock]
    return pd.DataFrame(rows), np.array(drawn), density


LINEAR_TWO_BOUNDS = replace(TWO_BOUNDS, parameters={**TWO_BOUNDS.parameters, "cost": 0.0})
BOTH = {"rate": (1, 0.5), "spending": (2, 1.4)}
AT_REST = replace(
    CORRIDOR, equations={**CORRIDOR.equations, "corridor": "rate = 0.8 + max(0.2, notional - 1)"}
)


@pytest.mark.parametrize(
    ("model", "bounded", "dropped"),
    [
        (LINEAR_TWO_BOUNDS, BOTH, None),
        (TWO_BOUNDS, BOTH, {"rate": "monetary", "spending": "fiscal"}),
        (CORRIDOR, {"rate": (1, 0.5, 1.5)}, None),
        (AT_REST, {"rate": (1, 1.0)}, None),
        (TAX, {"tax": (1, 0.0)}, "rate"),
    ],
    ids=["two bounds", "two that interact", "corridor", "binding at rest", "product"],
)
def test_it_recovers_the_shocks_with_every_kind_of_bound(model, bounded, dropped):
    data, shocks, density = censored_sample(model, bounded)
    assert all(
        np.isclose(data[name], limit).any() for name, (_, *limits) in bounded.items() for limit in limits
    )
    inverted = InversionFilter(model, data, dropped).run()
    np.testing.assert_allclose(inverted.shocks, shocks, atol=1e-7)
    np.testing.assert_allclose(inverted.variables, data, atol=1e-7)
    assert inverted.log_likelihood == pytest.approx(density, abs=1e-5)


@pytest.mark.skipif(not dynare.available(), reason=dynare.ABSENT)
def test_dynare_has_the_same_likelihood_with_two_bounds():
    data = censored_sample(LINEAR_TWO_BOUNDS, BOTH, quarters=40)[0]
    blanked = data.assign(
        **{name: data[name].mask(np.isclose(data[name], at)) for name, (_, at) in BOTH.items()}
    )
    assert blanked[list(BOTH)].isna().any().all()
    (theirs,), _ = dynare_likelihoods(LINEAR_TWO_BOUNDS, blanked, [{}], None, tolerance=1e-10)
    assert InversionFilter(LINEAR_TWO_BOUNDS, data).run().log_likelihood == pytest.approx(theirs, abs=1e-6)


def test_a_dropped_shock_that_leaves_too_few_is_explained():
    with pytest.raises(FilterError, match=r"'profit' set to zero at the bound. Another dropped_shock"):
        InversionFilter(TAX, censored_sample(TAX, {"tax": (1, 0.0)})[0]).run()
    with pytest.raises(InputError, match="a shock for each observable"):
        InversionFilter(
            TWO_BOUNDS, pd.DataFrame({"gap": [-3.0], "rate": 0.5, "spending": 1.4}), "fiscal"
        ).run()


MIXED = Model(
    name="mixed",
    variables="x y z",
    shocks={"first": "e", "second": "u", "third": "v"},
    parameters={"per_x": 1.0, "per_y": 1.0, "per_z": 1.0, "apart": 1.0, "noise": 0.0},
    equations={
        "x": "x = 0.5*x(-1) + per_x*(0.1*e + 0.7*u)",
        "y": "y = 0.5*y(-1) + per_y*(0.1*e + (0.7 + apart)*u)/0.3",
        "z": "z = 0.5*z(-1) + per_z*(v + 0.1*e + 0.7*u)",
    },
    steady_state={"x": 0, "y": 0, "z": 0},
    observables="x y z",
    measurement_error={"y": "noise"},
)
MIXED_DATA = pd.DataFrame(np.random.default_rng(0).standard_normal((5, 3)), columns=["x", "y", "z"])


@given(st.lists(st.integers(-30, 30), min_size=3, max_size=3))
def test_collinear_shocks_are_named_and_others_pass_at_every_scale(exponents):
    units = 10.0 ** np.array(exponents)
    scales, inversion = (
        dict(zip(MIXED.parameters, units, strict=False)),
        InversionFilter(MIXED, MIXED_DATA * units),
    )
    expected = InversionFilter(MIXED, MIXED_DATA).run().log_likelihood - 5 * np.log(units).sum()
    assert inversion.run(scales).log_likelihood == pytest.approx(expected)
    with pytest.raises(
        FilterError, match=r"combination of x, y is known .* 'first', 'second' cannot be told"
    ):
        inversion.run(scales | {"apart": 0.0})


def test_an_observable_that_no_shock_moves_is_named():
    with pytest.raises(FilterError, match="no shock moves y"):
        InversionFilter(MIXED, MIXED_DATA).run({"per_y": 0.0})


@pytest.mark.parametrize(("unit", "size"), [(1.0, 1.0), (1.0, 0.0), (1e20, 1.0), (1e-20, 0.0)])
def test_so_is_one_that_only_rounding_moves(unit, size):
    cancelling = "z = per_z*(0.3*y - x - apart*u + (0.1 + 0.2 - 0.3)*x) + (apart - 1)*v"
    model = replace(MIXED, equations={**MIXED.equations, "z": cancelling})
    with pytest.raises(FilterError, match="no shock moves z"):
        InversionFilter(model, MIXED_DATA * [1, 1, size * unit]).run({"per_z": unit})


def test_a_declared_measurement_error_is_never_dropped():
    noisy, vector = {"noise": 2.0}, MIXED.parameter_vector({"noise": 2.0})
    for attempt in (
        lambda: likelihood(MIXED, MIXED_DATA)(vector, 0),
        lambda: likelihood(replace(MIXED, measurement_error={"y": 0.1}), MIXED_DATA),
        lambda: InversionFilter(MIXED, MIXED_DATA).run(noisy),
        lambda: inversion_filter(solve(MIXED, "occbin", noisy), MIXED_DATA),
    ):
        with pytest.raises(InputError, match="no measurement error, and there is one on y"):
            attempt()
    exact = likelihood(MIXED, MIXED_DATA)(MIXED.parameter_vector(), 0)
    for waived in (0, {"y": 0.0}):
        assert likelihood(MIXED, MIXED_DATA, measurement_error=waived)(vector, 0) == exact
