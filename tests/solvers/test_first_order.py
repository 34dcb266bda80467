from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from macrorisk.errors import NoEquilibriumError
from macrorisk.kernels.dense import eliminate
from macrorisk.papers.art2019.model import SMALL
from macrorisk.solvers.first_order import first_order_policy, in_levels
from macrorisk.solvers.first_order.cyclic_reduction import reduce_cyclically
from macrorisk.solvers.first_order.qz import solve_by_qz

seeds = st.integers(0, 2**31)


@given(seeds, st.integers(1, 8))
def test_elimination_agrees_with_lapack(seed, size):
    augmented = np.random.default_rng(seed).standard_normal((size, size + 2))
    matrix, right = augmented[:, :size].copy(), augmented[:, size:].copy()
    assert eliminate(augmented, size, size + 2) == pytest.approx(np.linalg.det(matrix))
    np.testing.assert_allclose(augmented[:, size:], np.linalg.solve(matrix, right), rtol=1e-7)


def handed_to_qz(seed, size):
    """Check one random system, and say whether it has a solution that only QZ found."""
    rng = np.random.default_rng(seed)
    has_lag, has_lead = rng.random((2, size)) < 0.6
    lag, current, lead = rng.standard_normal((3, size, size))
    blocks = (
        0.6 * lag * has_lag,
        current + np.eye(size),
        0.6 * lead * has_lead,
        rng.standard_normal((size, 2)),
    )
    states = np.flatnonzero(has_lag)
    jacobian = np.hstack([*blocks, np.zeros((size, 1))])
    found = reduce_cyclically(jacobian, states, np.flatnonzero(has_lead))[0]
    try:
        transition, impact = solve_by_qz(jacobian)
    except NoEquilibriumError:
        assert not found
        return False
    policy = first_order_policy(jacobian, states, np.flatnonzero(has_lead), "random")
    expected = np.hstack([transition[:, states], impact])
    np.testing.assert_allclose(policy[:, : len(states) + 2], expected, rtol=1e-7, atol=1e-8)
    return not found


def test_it_solves_the_systems_that_qz_solves_unless_it_would_lose_digits():
    assert sum(handed_to_qz(seed, 1 + seed % 6) for seed in range(300)) <= 3
    assert handed_to_qz(1048576, 6)  # One of its doublings is nearly singular.


def test_a_large_model_with_a_unit_root_needs_no_qz():
    n, rng = 120, np.random.default_rng(0)
    lag, lead = np.diag(-np.linspace(1, 0.1, n)), np.zeros((n, n))
    lead[1:] = rng.standard_normal((n - 1, n)) / 100
    jacobian = np.hstack([lag, np.eye(n), lead, -np.ones((n, 1)), np.zeros((n, 1))])
    found, policy = reduce_cyclically(jacobian, np.arange(n), np.arange(n))
    assert found
    np.testing.assert_allclose(policy[:, : n + 1], np.hstack(solve_by_qz(jacobian)), atol=1e-9)
    jacobian[0, 0] = -1.00001
    assert not reduce_cyclically(jacobian, np.arange(n), np.arange(n))[0]


def test_qz_takes_over_at_a_unit_root():
    # x = x(-1) + e and p = x + p(+1) / 2, so p = 2 x.
    jacobian = np.array([[-1, 0, 1, 0, 0, 0, -1, 0], [0, 0, -1, 1, 0, -0.5, 0, 0]], dtype=float)
    states, forward = np.array([0]), np.array([1])
    assert not reduce_cyclically(jacobian, states, forward)[0]
    np.testing.assert_allclose(first_order_policy(jacobian, states, forward, "walk")[:, :2], [[1, 1], [2, 2]])


def small_system():
    return in_levels(SMALL, SMALL.parameter_vector())[1][:-1], SMALL.local.lagged, SMALL.local.leads


@given(seeds)
def test_an_equation_that_follows_from_the_others_is_refused(seed):
    jacobian, states, forward = small_system()
    rng = np.random.default_rng(seed)
    row = rng.integers(len(jacobian))
    jacobian[row] = rng.normal(size=len(jacobian) - 1) @ np.delete(jacobian, row, axis=0)
    assert not reduce_cyclically(jacobian, states, forward)[0]


@pytest.mark.parametrize("size", [1e-14, 1e14])
def test_the_units_of_one_equation_do_not_make_a_model_singular(size):
    jacobian, states, forward = small_system()
    expected = reduce_cyclically(jacobian, states, forward)[1]
    jacobian[2] *= size
    found, policy = reduce_cyclically(jacobian, states, forward)
    assert found
    np.testing.assert_allclose(policy, expected, atol=1e-9)


def test_a_passive_rule_is_diagnosed():
    jacobian = in_levels(SMALL, SMALL.parameter_vector({"phi_pi": 0.5}))[1][:-1]
    with pytest.raises(NoEquilibriumError, match="indeterminate"):
        first_order_policy(jacobian, SMALL.local.lagged, SMALL.local.leads, SMALL.name)


def test_a_steady_state_beyond_the_bound_is_diagnosed():
    with pytest.raises(NoEquilibriumError, match="beyond the bound"):
        in_levels(SMALL, SMALL.parameter_vector({"lower_bound": 1.02}))


def test_variables_in_logs_are_taken_in_levels():
    parameters = SMALL.parameter_vector()
    in_logs = in_levels(replace(SMALL, logs="c i_n"), parameters)[1]
    np.testing.assert_allclose(in_logs, in_levels(SMALL, parameters)[1], atol=1e-12)
