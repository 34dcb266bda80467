from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks import dynare
from macrorisk.errors import InputError, ModelError, NoEquilibriumError
from macrorisk.model.declaration import Model
from macrorisk.model.dynare import dynare_names, export
from macrorisk.papers.art2019.model import SMALL
from macrorisk.solvers import solve
from macrorisk.solvers.first_order import linear_state_space
from tests.bounded_models import BORROWER, CORRIDOR, TAX, TWO_BOUNDS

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
    """Today's deviations and regime by Guerrieri and Iacoviello's algorithm: a matrix for each quarter."""
    n, model = len(model.variables), in_levels(model)
    point, steady = (
        model.local.steady_point(model.parameter_vector()),
        linear_state_space(model, model.parameter_vector()),
    )
    bits = 2 ** np.arange(len(model.local.constrained))
    jacobians = [model.local.jacobian(point, regime) for regime in range(2 * bits[-1])]
    blocks = [np.split(jacobian[:n], [n, 2 * n, 3 * n, -1], axis=1) for jacobian in jacobians]
    regimes = np.zeros(horizon, dtype=int)
    for _ in range(30):
        rules = [(steady.loading @ np.eye(n)[steady.states], np.zeros(n))]
        for regime in regimes[::-1]:
            lag, current, lead, shock, constant = blocks[regime]
            inverse = -np.linalg.inv(current + lead @ rules[0][0])
            rules.insert(0, (inverse @ lag, inverse @ (constant[:, 0] + lead @ rules[0][1])))
        path = [lagged, rules[0][0] @ lagged + rules[0][1] + inverse @ shock @ shocks]
        for transition, intercept in rules[1:]:
            path.append(transition @ path[-1] + intercept)
        points = [np.concatenate([*path[h : h + 3], shocks * (h == 0), [1]]) for h in range(horizon)]
        updated = np.array([(jacobians[r][n:] @ x <= 0) @ bits for r, x in zip(regimes, points, strict=True)])
        if (updated == regimes).all():
            return path[1], regimes[0]
        regimes = updated
    raise AssertionError("the reference found no regimes")


@cache
def in_levels(model):
    return replace(model, logs=())


def assert_follows_the_backward_recursion(model, shocks):
    """Returns the regime of each quarter."""
    solution, lagged, regimes = solve(model, "occbin"), np.zeros(len(model.variables)), []
    levels = model.local.steady_point(model.parameter_vector())[-len(lagged) :]
    paths = solution.paths(solution.steady_state, shocks[:, :, None])[0][:, :, 0]
    for values, shock in zip(paths, shocks, strict=True):
        lagged, regime = by_backward_recursion(model, lagged, shock)
        np.testing.assert_allclose(values[:-1], levels + lagged, atol=1e-9)
        assert values[-1] == (regime != 0)
        regimes.append(regime)
    return regimes


@settings(max_examples=25)
@given(st.floats(-3, 3), st.floats(-2, 7), st.floats(-3, 3))
def test_it_agrees_with_the_backward_recursion(technology, premium, monetary):
    assert_follows_the_backward_recursion(
        SMALL, np.array([[technology, premium, monetary], [1.0, 0.5, -1.0]])
    )


@pytest.mark.parametrize(
    ("model", "regimes"), [(TAX, 2), (BORROWER, 2), (CORRIDOR, 3), (TWO_BOUNDS, 4)], ids=str
)
def test_so_do_products_complementarity_and_two_bounds(model, regimes):
    shocks = 1.5 * np.random.default_rng(0).standard_normal((60, len(model.shocks)))
    assert len(set(assert_follows_the_backward_recursion(model, shocks))) == regimes


@pytest.mark.skipif(not dynare.available(), reason=dynare.ABSENT)
@pytest.mark.parametrize(
    "model", [replace(TAX, parameters={"mean": -0.2}), in_levels(BORROWER), CORRIDOR, TWO_BOUNDS], ids=str
)
def test_dynare_simulates_the_exported_model_alike(model):
    shocks, names = (
        1.5 * np.random.default_rng(0).standard_normal((25, len(model.shocks))),
        dynare_names(model),
    )
    periods = " ".join(map(str, range(1, 26)))
    surprises = "".join(
        f"var {names[shock]}; periods {periods}; values {' '.join(f'({x})' for x in row)};\n"
        for shock, row in zip(model.shocks.values(), shocks.T, strict=True)
    )
    commands = f"shocks(surprise);\n{surprises}end;\n"
    commands += "options_.order = 1;\noccbin_setup; occbin_solver(simul_periods=25);"
    theirs = dynare.run_dynare(export(model, commands=commands), "result.y = oo_.occbin.simul.piecewise;")
    solution = solve(model, "occbin")
    ours = solution.paths(solution.steady_state, shocks[:, :, None])[0][:, :, 0]
    assert 0 < ours[:, -1].mean() < 1
    np.testing.assert_allclose(ours[:, :-1], theirs["y"], atol=1e-9)


@given(st.floats(-8, 8), st.floats(-3, 3), st.sampled_from([1.0, -1.0]))
def test_a_bound_in_a_product_has_each_regimes_own_slopes(e, u, mean):
    solution = solve(TAX, "occbin", {"mean": mean})
    profit, tau, tax, at_bound = solution.step(solution.steady_state, [[e], [u]])[1][:, 0]
    assume(abs(profit) > 1e-9)
    assert at_bound == (profit < 0)
    assert tax == pytest.approx(0 if at_bound else 0.3 * profit + mean * (tau - 0.3), abs=1e-12)


def test_a_regime_that_determines_nothing_is_no_solution():
    equations = {"process": "x = rho*x(-1) + e", "dividend": "d = x/3", "price": "min(p, cap/7) = 0.3*d/0.7"}
    solution = solve(replace(CAPPED, equations=equations), "occbin")
    with pytest.raises(NoEquilibriumError, match="regime search failed"):
        solution.step(solution.steady_state, [[5.0]])


@given(st.floats(-5, 20))
def test_a_capped_dividend_has_its_present_value(shock):
    solution = solve(CAPPED, "occbin")
    quarters = np.arange(400)
    price = 0.9**quarters @ np.minimum(1, shock * 0.8**quarters)
    assert solution.step(solution.steady_state, [[shock]])[1][2, 0] == pytest.approx(price, abs=1e-9)


@pytest.mark.filterwarnings("ignore:.*ignores the bound")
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
    thrice = replace(
        CAPPED, equations={**CAPPED.equations, "price": "p = min(9, max(-5, d + beta*E[p(+1)]))"}
    )
    with pytest.raises(ModelError, match="two of max and min"):
        solve(thrice, "occbin")
