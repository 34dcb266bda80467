"""Data that the model cannot have produced are refused, or draw a warning."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from macrorisk import Model, likelihood
from macrorisk.data.quarterly import DataWarning
from macrorisk.errors import DataError, FilterError
from macrorisk.filters.measurement import Measurement
from tests.bounded_models import CORRIDOR

CAPITAL = Model(
    name="capital",
    variables="z i k j",
    shocks={"first": "e", "second": "u", "third": "w"},
    parameters={"sigma": 0.3, "keep": 0.975},
    equations={
        "other": "z = 0.5*z(-1) + w",
        "investment": "i = 0.9*i(-1) + sigma*(e + 0.3*u)",
        "capital": "k = keep*k(-1) + 0.025*i(-1)",
        "collinear": "j = 0.2*j(-1) + 0.7*e + 0.21*u",
    },
    steady_state=dict.fromkeys("zikj", 0),
)
SAMPLE = pd.DataFrame({"z": 0.1, "i": [1.0, 0.8, 1.1], "k": [0.5, 0.513, 0.52], "j": [0.3, 0.1, 0.2]})


@pytest.mark.parametrize("sigma", [1e-12, 0.01, 0.3, 0.7, 1, 1e9])
@pytest.mark.parametrize(("name", "keep"), [("kalman", 0.975), ("kalman", 1.0), ("kim", 0.975)])
@pytest.mark.parametrize(("observed", "involved"), [("i z k", "i, k"), ("z i j", "i, j")])
def test_singularity_that_appears_in_the_second_quarter_is_named(observed, involved, name, keep, sigma):
    model = replace(CAPITAL, observables=observed)
    with pytest.raises(FilterError, match=rf"quarter 2: .* among {involved} \(stochastic singularity"):
        likelihood(model, SAMPLE, name)(model.parameter_vector({"sigma": sigma, "keep": keep}), 0)


def test_a_tables_dates_are_checked_as_a_files_are():
    model, parameters = replace(CAPITAL, observables="i z"), CAPITAL.parameter_vector()
    dated = SAMPLE.set_axis(pd.date_range("2019-10-01", periods=3, freq="QS"))
    for name in ("kalman", "kim", "particle"):
        with pytest.raises(DataError, match="no row for 2020Q1"):
            likelihood(model, dated.iloc[[0, 2]], name)
    assert likelihood(model, dated[::-1])(parameters, 0) == likelihood(model, SAMPLE)(parameters, 0)
    assert Measurement(model, dated[::-1]).index.equals(dated.index)


FLOOR = Model(
    name="floor",
    variables="gap notional rate annual",
    shocks={"demand": "e", "policy": "u"},
    parameters={"least": 0.0},
    equations={
        "gap": "gap = 0.8*gap(-1) + e",
        "rule": "notional = 1 + gap + 0.2*u",
        "floor": "rate = max(least, notional)",
        "annual": "annual = 2 - 4*rate",
    },
    steady_state={"gap": 0},
    observables="gap rate",
)
BELOW = pd.DataFrame({"gap": [-0.5, -1.5, -1.8], "rate": [0.6, -0.75, -0.75], "annual": [-0.4, 2, 2.5]})


@pytest.mark.parametrize("name", ["kalman", "inversion", "kim", "particle"])
def test_data_beyond_the_bound_draw_a_warning(name):
    with pytest.warns(
        DataWarning, match="rate is beyond .* 'floor' in 2 of the quarters, first in quarter 2"
    ):
        likelihood(FLOOR, BELOW, name)


def test_so_does_a_function_of_the_bounded_variable():
    with pytest.warns(DataWarning, match="annual is beyond .* first in quarter 3 with 2.5"):
        Measurement(replace(FLOOR, observables="annual"), BELOW)


def test_so_do_both_sides_of_a_corridor():
    for rate in (0.2, 1.7):
        with pytest.warns(DataWarning, match="rate is beyond the bound of equation 'corridor'"):
            Measurement(CORRIDOR, pd.DataFrame({"gap": [0.0], "rate": [rate]}))


def test_data_at_the_bound_or_within_their_error_do_not():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        Measurement(FLOOR, BELOW.assign(rate=[0.6, 0.0, float("nan")]))
        Measurement(CORRIDOR, pd.DataFrame({"gap": 0.0, "rate": [0.5, 1.0, 1.5]}))
        Measurement(FLOOR, BELOW, {"rate": 0.3})
        Measurement(replace(FLOOR, parameters={"least": -0.75}), BELOW)


def at_a_floor_of(least, values):
    data = pd.DataFrame({"gap": [0.5, -1.5, -2.0, 0.2], "rate": [1.2, *values, 1.5]})
    return likelihood(replace(FLOOR, parameters={"least": least}), data, "inversion")(np.array([least]), 0)


def test_data_in_single_precision_are_at_the_bound():
    expected = norm.logpdf([0.5, -1.9, -0.8, 1.8]).sum() + norm.logpdf([-0.3, 0.3], scale=0.2).sum()
    with warnings.catch_warnings():
        warnings.simplefilter("error", DataWarning)
        assert at_a_floor_of(0.1, [float(np.float32(0.1))] * 2) == pytest.approx(expected)
        assert at_a_floor_of(2 / 3, [0.66666667] * 2) == pytest.approx(expected)


def test_data_that_the_inversion_filter_may_take_for_slack_draw_a_warning():
    with pytest.warns(DataWarning, match="2 of the quarters, first in quarter 2, rate is a rounding error"):
        at_a_floor_of(2 / 3, [0.6667] * 2)
    curved = replace(
        FLOOR, equations={**FLOOR.equations, "annual": "annual = exp(rate) - 1"}, observables="gap annual"
    )
    with pytest.warns(DataWarning, match="annual is at a bound that linearizing moves"):
        likelihood(curved, pd.DataFrame({"gap": [0.5, -2.0], "annual": [2.0, 0.0]}), "inversion")
