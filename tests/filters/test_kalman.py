from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter as Reference

from macrorisk.errors import FilterError, InputError
from macrorisk.filters import likelihood
from macrorisk.filters.kalman import KalmanFilter, kalman_filter
from macrorisk.filters.kalman import reference as plain
from macrorisk.papers.art2019.model import SMALL
from macrorisk.solvers import solve

# Data from the linear solution stray beyond the bound.
pytestmark = pytest.mark.filterwarnings("ignore:i is beyond the bound")


def simulated(solution, seed):
    shocks = np.random.default_rng(seed).standard_normal((80, 3, 1))
    return pd.DataFrame(solution.paths(solution.steady_state, shocks)[0][:, :, 0], columns=SMALL.variables)


@settings(max_examples=30)
@given(
    st.integers(0, 1000), st.floats(0.3, 0.9), st.sampled_from([0.0, 0.05]), st.sampled_from([0.0, 0.02, 0.4])
)
def test_it_agrees_with_statsmodels(seed, habit, share, missing):
    solution = solve(SMALL, "linear", {"h": habit})
    data = simulated(solution, seed)[list(SMALL.observables)]
    data = data.mask(np.random.default_rng(seed).random(data.shape) < missing)
    n, rows = len(SMALL.variables), solution.variable_rows(SMALL.observables)
    # The shocks join the state, to be filtered too. Scaling avoids statsmodels' absolute tolerances.
    reference = Reference(
        3,
        n + 3,
        3,
        design=1000 * np.eye(n + 3)[rows],
        obs_cov=np.diag(share * (1000 * data).var()),
        transition=np.pad(solution.transition, (0, 3)),
        selection=np.vstack([solution.impact, np.eye(3)]),
        state_cov=np.eye(3),
        tolerance=0,
    )
    reference.bind(np.ascontiguousarray(1000 * (data - solution.levels[rows])))
    reference.initialize_stationary()
    expected = reference.filter()
    value = expected.llf + data.count().sum() * np.log(1000)

    filtered = KalmanFilter(SMALL, data, share).run({"h": habit})
    assert filtered.log_likelihood == pytest.approx(value, abs=1e-8, rel=0)
    fast = likelihood(SMALL, data, "kalman", measurement_error=share)(SMALL.parameter_vector({"h": habit}), 0)
    assert fast == pytest.approx(value, abs=1e-8, rel=0)
    np.testing.assert_allclose(filtered.variables - solution.levels, expected.filtered_state[:n].T, atol=1e-8)
    np.testing.assert_allclose(filtered.shocks, expected.filtered_state[n:].T, atol=1e-8)


@settings(max_examples=15)
@given(st.integers(0, 1000), st.floats(0.3, 0.9), st.sampled_from([0.01, 0.3]), st.sampled_from([0.0, 0.3]))
def test_the_kernel_agrees_with_its_plain_twin(seed, habit, share, missing):
    solution = solve(SMALL, "linear", {"h": habit})
    data = simulated(solution, seed)[list(SMALL.observables)]
    data = data.mask(np.random.default_rng(seed).random(data.shape) < missing)
    space, rows = solution.state_space, solution.variable_rows(SMALL.observables)
    deviations, sd = (data - space.centre[rows]).to_numpy(), np.sqrt(share * data.var().to_numpy())
    value, means, covariances = plain.kalman_filter(
        space.loading, space.impact, space.states, rows, deviations, sd
    )

    fast = likelihood(SMALL, data, "kalman", measurement_error=share)
    assert fast(SMALL.parameter_vector({"h": habit}), 0) == pytest.approx(value, abs=1e-8, rel=0)
    filtered = kalman_filter(solution, data, measurement_error=share, variables=SMALL.variables)
    np.testing.assert_allclose(filtered.variables["mean"], space.centre + means, atol=1e-9)
    spreads = (filtered.variables[0.95] - filtered.variables[0.5]) / 1.6448536269514722
    np.testing.assert_allclose(spreads**2, covariances.diagonal(axis1=1, axis2=2), rtol=1e-7, atol=1e-15)


def test_stochastic_singularity_is_named():
    data = simulated(solve(SMALL, "linear"), 0)
    with pytest.raises(FilterError, match=r"quarter 1:.*predicts one observable exactly.* pi, inflation"):
        KalmanFilter(replace(SMALL, observables="pi inflation"), data).run()


def test_other_solvers_and_standardized_observables_are_refused():
    data = simulated(solve(SMALL, "linear"), 0)
    with pytest.raises(InputError, match="linear solver"):
        likelihood(SMALL, data, "kalman", solver="global")
    with pytest.raises(InputError, match="standardized"):
        likelihood(replace(SMALL, standardized="pi"), data, "kalman")
