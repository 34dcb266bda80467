import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.api import VAR

from macrorisk.errors import InputError
from macrorisk.var.identification import (
    CorrelationBound,
    EmptyIdentifiedSetError,
    Restrictions,
    identify,
    identify_by_proxy,
    impacts,
    median_target,
    structural_shock,
)
from macrorisk.var.interacted import Interaction, fit_var, likelihood_ratio_test
from macrorisk.var.responses import ResponseDesign, bootstrap_responses, generalized_responses

IMPACT = np.array([[1.0, -0.3, 0.1], [-0.4, 1.0, 0.0], [0.2, 0.3, 0.8]])
LEVEL = Interaction("risk", "activity", difference=False)
STATES = {"low": (0, 10), "high": (90, 100)}


def economy(periods, interaction=0.25, seed=0):
    """Risk and activity are AR(1), and their product moves only spending, so responses have a closed form."""
    shocks = np.random.default_rng(seed).standard_normal((periods, 3))
    y = shocks @ IMPACT.T
    for t in range(1, periods):
        risk, activity, _ = y[t - 1]
        y[t] += [0.6 * risk, 0.8 * activity, interaction * risk * activity]
    return pd.DataFrame(y, columns=["risk", "activity", "spending"]), shocks


def test_without_interaction_it_is_the_var_of_statsmodels():
    data, _ = economy(200)
    ours, theirs = fit_var(data, 3), VAR(data.to_numpy()).fit(3)
    np.testing.assert_allclose(ours.residuals, theirs.resid, atol=1e-10)
    np.testing.assert_allclose(ours.covariance, theirs.sigma_u, atol=1e-10)
    lags = ours.coefficients[:, 1:].reshape(3, 3, 3).transpose(1, 0, 2)[::-1]
    np.testing.assert_allclose(lags, theirs.coefs, atol=1e-10)
    start = ours.histories()[:, :, :1]
    impulse = np.zeros((9, 3, 1))
    baseline, _ = ours.simulate(start, impulse)
    impulse[0, :, 0] = impacts(ours, np.eye(3)[0])
    response = ours.simulate(start, impulse)[0] - baseline
    np.testing.assert_allclose(response[:, :, 0], theirs.orth_ma_rep(8)[:, :, 0], atol=1e-10)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(1, 4), st.booleans(), st.integers(0, 1000))
def test_the_residuals_rebuild_the_data(lags, difference, seed):
    data, _ = economy(80, seed=seed)
    var = fit_var(data, lags, Interaction("risk", "activity", difference))
    paths, explosive = var.simulate(var.histories()[:, :, :1], var.residuals[:, :, None])
    np.testing.assert_allclose(paths[:, :, 0], data.to_numpy()[var.presample :], atol=1e-7)
    assert not explosive.any()


def test_a_differenced_indicator_enters_as_in_a_regression_written_out():
    data, _ = economy(150)
    product = data.risk * data.activity.diff()
    regressors = pd.concat([data.shift(2), data.shift(1), product.shift(2), product.shift(1)], axis=1)[3:]
    expected = np.linalg.lstsq(np.column_stack([np.ones(147), regressors]), data[3:])[0]
    var = fit_var(data, 2, Interaction("risk", "activity"))
    np.testing.assert_allclose(var.coefficients, expected.T, atol=1e-10)
    np.testing.assert_allclose(var.indicator(), data.activity.diff().shift(1)[3:])


def test_known_responses_are_recovered_from_simulated_data():
    data, shocks = economy(30_000)
    var = fit_var(data, 1, LEVEL)
    rotation = identify_by_proxy(var, pd.Series(shocks[:, 0]), "risk")
    design = ResponseDesign(STATES, horizon=6, paths=2)
    found = generalized_responses(var, impacts(var, rotation[None]), design, np.random.default_rng(1)).values[
        0
    ]
    steps = np.arange(6)
    risk, activity = IMPACT[0, 0] * 0.6**steps, IMPACT[1, 0] * 0.8**steps
    low, high = data.activity.quantile([0.1, 0.9])
    for state, members in enumerate([data.activity <= low, data.activity >= high]):
        start = data[members].mean()
        product = risk * (activity + start.activity * 0.8 ** (steps + 1))
        product += activity * start.risk * 0.6 ** (steps + 1)
        expected = np.column_stack([risk, activity, np.r_[IMPACT[2, 0], 0.25 * product[:-1]]])
        np.testing.assert_allclose(found[state], expected, atol=0.03)
    assert found[1, 1, 2] - found[0, 1, 2] > 1


def test_the_likelihood_ratio_test_rejects_only_a_true_interaction():
    rng = np.random.default_rng(0)
    assert likelihood_ratio_test(fit_var(economy(200)[0], 1, LEVEL), 99, rng).p_value == 0.01
    linear = [fit_var(economy(80, 0.0, seed)[0], 1, LEVEL) for seed in range(20)]
    assert 0.3 < np.mean([likelihood_ratio_test(var, 19, rng).p_value for var in linear]) < 0.7


def test_every_kept_rotation_meets_the_restrictions_and_they_close_in_on_the_truth():
    data, shocks = economy(600)
    var = fit_var(data, 1, LEVEL)
    events = {str(date): 75 for date in np.argsort(shocks[:, 0])[-6:]}
    external = pd.DataFrame({"returns": -shocks[:, 0] + np.random.default_rng(5).standard_normal(600)})
    restrictions = Restrictions("risk", events, {"returns": CorrelationBound("below", 10)}, {"activity": -1})
    kept, attrition = identify(var, restrictions, 4000, np.random.default_rng(2), external)
    bounds = attrition.set_index("restriction").bound
    for rotation in kept[:30]:
        shock = structural_shock(var, rotation)
        assert all(shock[int(date)] >= bounds[date] for date in events)
        assert shock.corr(external.returns) <= bounds["returns"]
    assert attrition.remaining.iloc[0] == 1000
    assert attrition.remaining.iloc[-1] == len(kept)
    candidates = impacts(var, kept)
    assert (candidates[:, 1] <= 0).all()
    np.testing.assert_allclose(candidates[median_target(candidates)], IMPACT[:, 0], atol=0.2)


def test_an_empty_set_names_the_restriction_that_emptied_it():
    var = fit_var(economy(100)[0], 1, LEVEL)
    with pytest.raises(EmptyIdentifiedSetError, match="sign restriction on risk"):
        identify(var, Restrictions("risk", signs={"activity": -1, "risk": -1}), 500, np.random.default_rng(0))


def test_bootstrap_bands_have_the_width_of_the_sampling_distribution():
    design, rotation, rng = ResponseDesign(STATES, 3, 1), np.eye(3)[0], np.random.default_rng(3)
    fits = [fit_var(economy(200, seed=seed)[0], 1, LEVEL) for seed in range(100)]
    sampled = [
        generalized_responses(var, impacts(var, rotation[None]), design, rng).values[0] for var in fits
    ]
    bootstrap = bootstrap_responses(fits[0], rotation, design, 100, rng)
    assert np.median(bootstrap.values.std(axis=0) / np.std(sampled, axis=0)) == pytest.approx(1, abs=0.2)


def test_explosive_samples_are_counted_and_replaced():
    var = fit_var(economy(100)[0], 1, LEVEL)
    var.coefficients[0, -1] = 0.35
    samples = var.resample(200, np.random.default_rng(0))
    assert samples.explosive > 0
    assert samples.values.shape == (200, 100, 3)
    assert np.isfinite(samples.values).all()
    var.coefficients[0, 1] = 2.0
    with pytest.raises(InputError, match="explosive"):
        var.resample(5, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data.assign(risk=data.risk.where(data.index != 7)), "risk in 7"),
        (lambda data: data[:6], "too few"),
        (lambda data: data.assign(spending=2 * data.risk), "collinear"),
        (lambda data: data.rename(columns={"risk": "risks"}), "Did you mean 'risks'"),
    ],
)
def test_bad_data_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        fit_var(change(economy(50)[0]), 1, LEVEL)
