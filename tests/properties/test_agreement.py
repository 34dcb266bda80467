"""On random small models, solvers agree with one another and filters with the joint normal density."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from macrorisk import likelihood, solve
from tests.properties.random_models import (
    CURVED,
    LINEAR,
    NAMES,
    ON_A_GRID,
    coefficients,
    joint_normal_density,
    path,
    sample,
)

generators = st.integers(0, 2**31).map(np.random.default_rng)
LOGNORMAL = replace(CURVED, logs=NAMES)  # Then the second order and the risk adjustment are the same.


@settings(max_examples=25)
@given(generators)
def test_every_local_solver_gives_a_linear_model_the_same_path(rng):
    values, shocks = coefficients(rng), rng.normal(size=(12, 2))
    expected = path(solve(LINEAR, "linear", values), shocks)
    for solver in ("occbin", "second-order", "third-order", "risky", "risk-adjusted"):
        np.testing.assert_allclose(path(solve(LINEAR, solver, values), shocks), expected, atol=1e-10)


@settings(max_examples=5)
@given(generators)
def test_so_does_the_global_solver(rng):
    values, shocks = coefficients(rng) | {"c0": 0.0}, rng.normal(size=(12, 2))
    found = path(solve(ON_A_GRID, "global", values, tolerance=1e-10), shocks)
    np.testing.assert_allclose(found, path(solve(LINEAR, "linear", values), shocks), atol=1e-7)


@settings(max_examples=15)
@given(generators)
def test_the_solvers_agree_on_a_curved_models_slopes_and_on_the_effect_of_risk(rng):
    values, shocks, calm = coefficients(rng), rng.normal(size=(6, 2)), np.zeros((60, 2))
    second, adjusted = (solve(LOGNORMAL, solver, values) for solver in ("second-order", "risk-adjusted"))
    np.testing.assert_allclose(path(second, calm)[-1], path(adjusted, calm)[-1], atol=1e-10)
    assert abs(path(second, calm)[-1, 3] - 1) > 1e-7
    slopes = 0.05 * path(solve(LINEAR, "linear", values), shocks)
    for solution in (second, adjusted, solve(CURVED, "occbin", values)):
        found = np.log(path(solution, 1e-4 * shocks) / path(solution, -1e-4 * shocks)) / 2e-4
        np.testing.assert_allclose(found, slopes, atol=1e-9)


@settings(max_examples=25)
@given(generators, st.sampled_from([0.0, 0.3]), st.sampled_from([0.0, 0.25]))
def test_the_kalman_and_kim_filters_give_the_joint_normal_density(rng, error, missing):
    values = coefficients(rng)
    solution = solve(LINEAR, "linear", values)
    data = sample(solution, rng).mask(rng.random((8, 2)) < missing)
    for name in ("kalman", "kim"):
        function = likelihood(LINEAR, data, name, measurement_error={"k": error, "q": error})
        found = function(LINEAR.parameter_vector(values), 0)
        assert found == pytest.approx(joint_normal_density(solution, data, error), abs=1e-6)


@settings(max_examples=10)
@given(generators)
def test_the_inversion_filter_gives_the_density_from_the_steady_state(rng):
    values = coefficients(rng)
    solution = solve(LINEAR, "linear", values)
    data = sample(solution, rng, 4)
    effects = np.column_stack(
        [path(solution, shock.reshape(4, 2), ["k", "q"]).ravel() for shock in np.eye(8)]
    )
    shocks = np.linalg.solve(effects, data.to_numpy().ravel())
    expected = multivariate_normal(np.zeros(8)).logpdf(shocks) - np.linalg.slogdet(effects)[1]
    assert likelihood(LINEAR, data, "inversion")(LINEAR.parameter_vector(values), 0) == pytest.approx(
        expected
    )


@settings(max_examples=6)
@given(generators)
def test_the_particle_filter_estimates_the_joint_normal_density(rng):
    values = coefficients(rng)
    solution = solve(LINEAR, "linear", values)
    data = sample(solution, rng)
    function = likelihood(LINEAR, data, "particle", measurement_error={"k": 0.3, "q": 0.3})
    estimates = np.array([function(LINEAR.parameter_vector(values), seed) for seed in range(16)])
    assert estimates.std() < 0.2
    gap = logsumexp(estimates) - np.log(16) - joint_normal_density(solution, data, 0.3)
    assert abs(gap) < estimates.std() + 0.01  # Four standard errors, and what the burn-in leaves.
