from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from macrorisk import filters
from macrorisk.errors import FilterError, InputError
from macrorisk.filters.inversion import InversionFilter
from macrorisk.papers.art2019.model import SMALL
from macrorisk.solvers import solve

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
        (replace(SMALL, observables="yg pi"), {}, "3 shocks and 2 observables"),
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
