"""Rescaling an equation, a variable or an observable changes no verdict and no result."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk import fevd, likelihood, moments, solve
from macrorisk.errors import FilterError, NoEquilibriumError
from macrorisk.papers.art2019.model import MEDIUM
from macrorisk.solvers.first_order import first_order_policy, in_levels, unit_root_variables
from macrorisk.solvers.first_order.qz import solve_by_qz
from tests.properties.random_models import CURVED, LINEAR, NAMES, coefficients, path, rescaling, sample

generators = st.integers(0, 2**31).map(np.random.default_rng)
SOLVERS = ("linear", "occbin", "second-order", "third-order", "risky", "risk-adjusted")
VERDICTS = {
    "indeterminate": {"c7": 1.5},
    "no stable solution": {"rho_a": 1.001},
}


@settings(max_examples=30)
@given(generators, st.sampled_from([2, 4, 14]))
def test_solutions(rng, decades):
    values, (units, scales), shocks = coefficients(rng), rescaling(rng, decades), rng.normal(size=(10, 2))
    for solver in SOLVERS:
        expected = path(solve(CURVED, solver, values), shocks)
        found = path(solve(CURVED, solver, values | scales), shocks) / units
        # The risky solver's tolerance is absolute for a variable within four decades of one.
        np.testing.assert_allclose(found, expected, atol=1e-6 if solver == "risky" else 1e-8, rtol=0)


@settings(max_examples=20)
@given(generators, st.sampled_from(list(VERDICTS)))
def test_refusals(rng, verdict):
    values = coefficients(rng) | rescaling(rng)[1] | VERDICTS[verdict]
    for solver in SOLVERS:
        with pytest.raises(NoEquilibriumError, match=verdict):
            solve(LINEAR, solver, values)


@settings(max_examples=40)
@given(generators, st.booleans(), st.booleans())
def test_a_medium_scale_model(rng, redundant, rounded_zeros):
    n, local = len(MEDIUM.variables), MEDIUM.local
    jacobian = in_levels(MEDIUM, MEDIUM.parameter_vector())[1][:n]
    transition, impact = solve_by_qz(jacobian)
    first, second, third = sorted(rng.choice(n, 3, replace=False))
    if rounded_zeros:
        jacobian[:, local.lagged] += 1e-18 * rng.normal(size=(n, len(local.lagged)))
    if redundant:
        jacobian[second] = 0.3 * jacobian[first] - 1.7 * jacobian[third]
    factors, units = 10 ** rng.uniform(-12, 12, (2, n, 1))
    jacobian *= factors
    jacobian[:, : 3 * n] /= np.tile(units.T, 3)
    if redundant:
        labels = ", ".join(repr(list(MEDIUM.equations)[row]) for row in (first, second, third))
        with pytest.raises(NoEquilibriumError, match=f"one of the equations {labels} follows"):
            first_order_policy(jacobian, local.lagged, local.leads, MEDIUM)
    else:
        policy, states = first_order_policy(jacobian, local.lagged, local.leads, MEDIUM), local.lagged
        np.testing.assert_allclose(
            policy[:, : len(states)] * units[states].T / units, transition[:, states], atol=1e-7
        )
        np.testing.assert_allclose(solve_by_qz(jacobian)[1] / units, impact, atol=1e-9)


@settings(max_examples=30)
@given(generators, st.booleans())
def test_likelihoods(rng, unit_root):
    values, (units, scales) = coefficients(rng) | ({"rho_a": 1.0} if unit_root else {}), rescaling(rng)
    data, observed = sample(solve(LINEAR, "linear", values), rng), units[[2, 4]]
    for name in ("kalman",) if unit_root else ("kalman", "kim", "particle"):
        errors = dict(zip("kq", 0.3 * observed, strict=True))
        plain = likelihood(LINEAR, data, name, measurement_error={"k": 0.3, "q": 0.3})
        scaled = likelihood(LINEAR, data * observed, name, measurement_error=errors)
        # The first observation only reveals the trend, so its density does not change with its unit.
        jacobian = len(data) * np.log(observed).sum() - unit_root * np.log(observed[0])
        found = scaled(LINEAR.parameter_vector(values | scales), 0) + jacobian
        assert found == pytest.approx(plain(LINEAR.parameter_vector(values), 0), abs=1e-6)


@settings(max_examples=40)
@given(generators, st.sampled_from(["kalman", "kim"]))
def test_more_observables_than_shocks_are_refused(rng, name):
    values, model = coefficients(rng) | rescaling(rng)[1], THREE_OBSERVED
    solution = solve(model, "linear", values)
    data = sample(solution, rng, 5).assign(p=0.0)
    with pytest.raises(FilterError, match=r"quarter [23]:.*stochastic singularity"):
        likelihood(model, data, name)(model.parameter_vector(values), 0)


THREE_OBSERVED = replace(LINEAR, observables="k q p")


@settings(max_examples=15)
@given(generators)
def test_which_variables_have_a_unit_root(rng):
    values = coefficients(rng) | rescaling(rng)[1] | {"rho_b": 1.0}
    for solver in set(SOLVERS) - {"risky"}:
        assert unit_root_variables(solve(LINEAR, solver, values)) == list(NAMES[1:])
    with pytest.raises(NoEquilibriumError, match="unit root"):
        solve(LINEAR, "risky", values)


@settings(max_examples=3)
@given(generators)
def test_moments_and_variance_shares(rng):
    values, scales = coefficients(rng), rescaling(rng, 20)[1]
    plain, scaled = (solve(CURVED, "linear", each) for each in (values, values | scales))
    tables = [moments(each, quarters=50, paths=64, burn_in=50).autocorr for each in (plain, scaled)]
    np.testing.assert_allclose(*tables, atol=1e-8)
    np.testing.assert_allclose(*(fevd(each, "delta", paths=32).share for each in (plain, scaled)), atol=1e-7)
