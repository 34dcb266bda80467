from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk.errors import InputError, ModelError, NoEquilibriumError
from macrorisk.model.declaration import Model
from macrorisk.papers.art2019.model import SMALL
from macrorisk.solvers import solve

CAPPED = Model(
    name="capped",
    variables="x d p",
    shocks={"news": "e"},
    parameters={"rho": 0.8, "beta": 0.9, "cap": 1.0},
    equations={
        "process": "x = rho*x(-1) + e",
        "dividend": "d = min(cap, x)",
        "price": "p = d + beta*E[p(+1)]",
    },
    steady_state={"x": 0, "d": 0, "p": 0},
)


def by_backward_recursion(model, lagged, shocks, horizon=60):
    """Today's deviations by Guerrieri and Iacoviello's own algorithm, with a matrix for each quarter."""
    n, linear = len(model.variables), solve(model, "linear")
    point = model.local.steady_point(model.parameter_vector())
    regimes = [
        np.split(model.local.jacobian(point, bit)[:n], [n, 2 * n, 3 * n, -1], axis=1) for bit in (0, 1)
    ]
    notional, binds = model.variables.index("i_n"), np.zeros(horizon, dtype=int)
    for _ in range(30):
        rules = [(linear.transition, np.zeros(n))]
        for regime in binds[::-1]:
            lag, current, lead, shock, constant = regimes[regime]
            inverse = -np.linalg.inv(current + lead @ rules[0][0])
            rules.insert(0, (inverse @ lag, inverse @ (constant[:, 0] + lead @ rules[0][1])))
        path = [rules[0][0] @ lagged + rules[0][1] + inverse @ shock @ shocks]
        for transition, intercept in rules[1:horizon]:
            path.append(transition @ path[-1] + intercept)
        updated = (np.array(path)[:, notional] + linear.levels[notional] <= 1).astype(int)
        if (updated == binds).all():
            return path[0], binds
        binds = updated
    raise AssertionError("the reference found no regimes")


@settings(max_examples=25)
@given(st.floats(-3, 3), st.floats(-2, 7), st.floats(-3, 3))
def test_it_agrees_with_the_backward_recursion(technology, premium, monetary):
    solution, levels = solve(SMALL, "occbin"), solve(SMALL, "linear").levels
    shocks = np.array([[technology, premium, monetary], [1.0, 0.5, -1.0]])
    paths, lagged = (
        solution.paths(solution.steady_state, shocks[:, :, None])[0][:, :, 0],
        np.zeros(len(levels)),
    )
    for values, shock in zip(paths, shocks, strict=True):
        lagged, binds = by_backward_recursion(SMALL, lagged, shock)
        np.testing.assert_allclose(values[:-1], levels + lagged, atol=1e-9)
        assert values[-1] == binds[0]


@given(st.floats(-5, 20))
def test_a_capped_dividend_has_its_present_value(shock):
    solution = solve(CAPPED, "occbin")
    quarters = np.arange(400)
    price = 0.9**quarters @ np.minimum(1, shock * 0.8**quarters)
    assert solution.step(solution.steady_state, [[shock]])[1][2, 0] == pytest.approx(price, abs=1e-9)


def test_a_distant_bound_leaves_the_linear_solution():
    shocks = np.random.default_rng(0).standard_normal((30, 3, 70))
    solutions = [solve(SMALL, name, {"lower_bound": 0.5}) for name in ("occbin", "linear")]
    piecewise, linear = (own.paths(own.steady_state, shocks, SMALL.variables)[0] for own in solutions)
    np.testing.assert_allclose(piecewise, linear, atol=1e-9)


def test_a_failed_search_reports_its_quarter():
    solution = solve(CAPPED, "occbin", horizon=5)
    with pytest.raises(
        NoEquilibriumError, match=r"regime search failed in quarter 3.*horizon \(5 quarters\)"
    ):
        solution.paths(solution.steady_state, np.array([0.0, 0.0, 50.0])[:, None, None])


def test_what_it_cannot_do_is_refused():
    with pytest.raises(InputError, match="horizon"):
        solve(CAPPED, "occbin", horizon=1)
    twice = replace(CAPPED, equations={**CAPPED.equations, "price": "p = max(-5, d + beta*E[p(+1)])"})
    with pytest.raises(ModelError, match="one max or min"):
        solve(twice, "occbin")
