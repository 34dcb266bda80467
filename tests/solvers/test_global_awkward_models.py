"""The global solvers on models whose units, shocks or curvature differ from those of the papers."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from macrorisk import Grid, Model, NoEquilibriumError, Rouwenhorst, Uniform, solve
from macrorisk.errors import ModelError
from macrorisk.solvers.global_solver import solver
from macrorisk.solvers.global_solver.iteration import Outcome

LOSS = Model(
    name="loss",
    variables="loss d",
    shocks={"shock": "e"},
    parameters={"beta": 0.9, "unit": 1.0, "target": 0.0, "base": 0.0},
    equations={"loss": "loss = unit*(base + (d - target)^2) + beta*E[loss(+1)]", "law": "d = 0.5*d(-1) + e"},
    steady_state={"d": 0, "loss": "unit*(base + target^2)/(1 - beta)"},
    solver="global",
    grid=Grid({"d": Rouwenhorst(9)}),
)

# Growth with a floor under investment. A variable x is in units of 1/per_x, and equations have factors.
SCALED = Model(
    name="scaled",
    variables="c k mu z",
    shocks={"technology": "e"},
    parameters=dict.fromkeys(["per_c", "per_k", "per_mu", "per_z", "euler", "floor"], 1.0) | {"sigma": 0.02},
    equations={
        "euler": """euler*((c/per_c)^(-2) - mu/per_mu) = euler*0.96*E[
            (c(+1)/per_c)^(-2)*(0.33*exp(z(+1)/per_z)*(k/per_k)^(-0.67) + 0.9) - 0.9*mu(+1)/per_mu]""",
        "resources": "c/per_c + k/per_k = exp(z/per_z)*(k(-1)/per_k)^0.33 + 0.9*k(-1)/per_k",
        "floor": "floor*min((k - 0.9*k(-1) - 0.09*k_bar)/per_k, mu/per_mu) = 0",
        "technology": "z = 0.9*z(-1) + sigma*per_z*e",
    },
    steady_state={
        "k_bar": "per_k*(0.33/(1/0.96 - 0.9))^(1/0.67)",
        "k": "k_bar",
        "c": "per_c*((k/per_k)^0.33 - 0.1*k/per_k)",
        "mu": 0,
        "z": 0,
    },
    solver="global",
    grid=Grid({"z": Rouwenhorst(5), "k": Uniform(21, "0.3*k")}, unknowns=("c", "mu")),
)


@pytest.mark.parametrize("memory", [10, 0])
@pytest.mark.parametrize(
    "parameters",
    [{}, {"unit": 1e12}, {"unit": 1e-40}, {"base": 1.0}, {"target": 1e-8}, {"target": 1.0, "beta": 0.99}],
    ids=str,
)
def test_a_quadratic_loss_has_its_closed_form(parameters, memory):
    solution = solve(LOSS, parameters=parameters, memory=memory, tolerance=1e-8)
    beta, unit, target, base = solution.parameters.values()
    d = solution.space.values["d"]
    loss = (d**2 + beta / (1 - beta)) / (1 - beta / 4) - 2 * target * d / (1 - beta / 2)
    np.testing.assert_allclose(solution.policies[:, 0] / unit, loss + (base + target**2) / (1 - beta), 1e-5)
    assert not memory or solution.diagnostics["sweeps"] < 60


def test_where_acceleration_fails_plain_iteration_takes_over(monkeypatch):
    expected = solve(SCALED, memory=0).policies
    monkeypatch.setattr(solver, "iterate", lambda *_: Outcome(7, 1.0, 0, "it stalled"))
    np.testing.assert_array_equal(solve(SCALED).policies, expected)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.lists(st.integers(-12, 12), min_size=6, max_size=6))
@example([0, 0, 0, 0, -30, 0])
def test_units_change_neither_the_solution_nor_the_work(exponents):
    factors = dict(zip(SCALED.parameters, 10.0 ** np.array(exponents), strict=False))
    plain, scaled = solve(SCALED), solve(SCALED, parameters=factors)
    assert 0.05 < plain.diagnostics["share_at_bound"] < 0.5
    policies = scaled.policies / [factors["per_c"], factors["per_mu"]]
    np.testing.assert_allclose(policies, plain.policies, atol=1e-5)
    assert scaled.diagnostics["sweeps"] == pytest.approx(plain.diagnostics["sweeps"], abs=3)
    with pytest.raises(NoEquilibriumError):
        solve(SCALED, parameters=factors, max_sweeps=4)


@pytest.mark.parametrize("exponents", [(1, -2, 3, 2, -1, 2), (-9, 7, 11, -8, 12, -12), (6, 6, -12, 9, -7, 5)])
def test_units_do_not_change_the_cloud_solution(exponents):
    factors = dict(zip(SCALED.parameters, 10.0 ** np.array(exponents), strict=False))
    shocks = np.random.default_rng(0).standard_normal((100, 1, 64))
    solutions = solve(SCALED, "cloud"), solve(SCALED, "cloud", factors)
    plain, scaled = (each.paths(each.steady_state, shocks, ["c", "at_bound"])[0] for each in solutions)
    np.testing.assert_allclose(scaled[:, 0] / factors["per_c"], plain[:, 0], rtol=2e-4)
    assert 0.05 < scaled[:, 1].mean() == pytest.approx(plain[:, 1].mean(), abs=0.005)


def test_the_bound_is_not_blamed_for_a_grid_that_is_too_narrow():
    grid = replace(SCALED.grid, axes={**SCALED.grid.axes, "k": Uniform(21, "0.005*k")})
    with pytest.raises(NoEquilibriumError, match="fails without max and min too") as failure:
        solve(replace(SCALED, grid=grid))
    assert "too persistent" not in str(failure.value)


@pytest.mark.parametrize(
    ("second", "response"),
    [
        ("b = 0.5*b(-1) + 0.6*e + 0.8*u", 1.6 / 0.55),
        ("b = 0.5*b(-1) + 0.6*e", 1.6 / 0.55),
        ("b = 0.5*b(-1) + u + a(-1)", 1 / 0.55 + 0.9 / 0.55**2),
    ],
)
def test_the_remedy_for_shared_shocks_and_exogenous_lags_works(second, response):
    model = Model(
        name="correlated",
        variables="p a b r",
        shocks={"first": "e", "second": "u"},
        parameters={},
        equations={
            "price": "p = 0.9*E[p(+1)] + a + b + r",
            "first": "a = 0.5*a(-1) + e",
            "second": second,
            "revision": "r = a - 0.5*a(-1) - e",
        },
        steady_state={"p": 0, "a": 0, "b": 0, "r": 0},
        solver="global",
        grid=Grid({"a": Uniform(5, 6), "b": Uniform(5, 12)}),
    )
    for _ in range(2):
        try:
            solution = solve(model, tolerance=1e-9)
            break
        except ModelError as error:
            added = {shock: Rouwenhorst(5) for shock in re.findall(r"'(\w)': Rouwenhorst\(5\)", str(error))}
            model = replace(model, grid=Grid({**model.grid.axes, **added}))
    else:
        solution = solve(model, tolerance=1e-9)
    assert "e" in model.grid.axes
    assert solution.step(solution.steady_state, [[1.0], [0.0]])[1][0, 0] == pytest.approx(response)
