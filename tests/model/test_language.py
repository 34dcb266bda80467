"""Long leads and lags, timed and correlated shocks, steady-state values, definitions and functions."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from macrorisk import Grid, Model, Rouwenhorst, girf, simulate, solve
from macrorisk.errors import ModelError, NoEquilibriumError
from macrorisk.model.unbounded import without_bounds
from macrorisk.solvers.kinks import KinkWarning

RHO, SD = 0.8, 0.1


def driven(*equations, **fields):
    """x is an AR(1), and each equation gives the variable on its left."""
    named = {text.split("=")[0].strip(): text for text in (f"x = rho*x(-1) + {SD}*e", *equations)}
    fields = {"steady_state": {"x": 0}, **fields}
    return Model("driven", list(named), {"shock": "e"}, {"rho": RHO}, named, **fields)


def impulse(solution, variable, shock=0, quarters=8):
    shocks = np.zeros((quarters, len(solution.shock_names), 2))
    shocks[0, shock, 1] = 1
    paths = solution.paths(solution.steady_state, shocks, [variable])[0][:, 0]
    return paths[:, 1] - paths[:, 0]


def test_leads_and_lags_of_any_length_on_variables_and_shocks():
    model = driven("a = x(-3)", "b = E[x(+4)]", "c = e(-2) + 5*e(+1) + 7*e(+3)")
    solution, x = solve(model), SD * RHO ** np.arange(8)
    np.testing.assert_allclose(impulse(solution, "a"), [0, 0, 0, *x[:5]], atol=1e-14)
    np.testing.assert_allclose(impulse(solution, "b"), RHO**4 * x)
    np.testing.assert_allclose(impulse(solution, "c"), np.arange(8) == 2, atol=1e-14)


def test_added_variables_stay_out_of_results_and_follow_a_variant():
    model = driven("y = x(-3) + e(-1)")
    assert model.declared_variables == ("x", "y") and len(model.variables) == 5
    assert model.equations["y"] == "y = x(-3) + e(-1)"
    assert list(simulate(solve(model), 3).columns) == ["x", "y"]
    assert set(girf(solve(model), "shock", paths=32).variable) == {"x", "y"}
    assert replace(model, equations={**model.equations, "y": "y = x(-1)"}).variables == ("x", "y")


@pytest.mark.parametrize(
    ("right", "variance"),
    [
        ("E[exp(x(+2))]", 1 + RHO**2),
        ("exp(x(+3))", 1 + RHO**2 + RHO**4),
        ("E[exp(x(+1))*exp(x(+2))]", 1 + (1 + RHO) ** 2),
        ("exp(x(+1))/exp(x(+2) - x(-1) + 0.1*e(+2))", 4 + (1 - RHO) ** 2),
        ("E[exp(x(+2))]^2", 2 * (1 + RHO**2)),
        ("later(+1)", 1 + RHO**2),
    ],
)
def test_a_long_lead_keeps_its_risk(right, variance):
    solution = solve(driven(f"y = {right}", definitions={"later": "E[exp(x(+1))]"}), "second-order")
    at_rest = solution.paths(solution.steady_state, np.zeros((1, 1, 1)), ["y"])[0].item()
    assert at_rest == pytest.approx(1 + variance * SD**2 / 2, abs=1e-12)


def test_a_lagged_expectation_uses_what_was_known_then():
    solution = solve(driven("y = x - forecast(-2)", definitions={"forecast": "E[x(+2)]"}))
    np.testing.assert_allclose(impulse(solution, "y"), [SD, SD * RHO, 0, 0, 0, 0, 0, 0], atol=1e-14)


@pytest.mark.parametrize("solver", ["linear", "occbin", "second-order", "risk-adjusted"])
@pytest.mark.parametrize("guess", [{}, {"x": 1, "y": 1, "gap": 1}])
def test_steady_state_values_and_definitions_follow_the_parameters(solver, guess):
    model = driven(
        "y = mean*level(-1) + steady_state(y)/2",
        "gap = y/steady_state(y) - 1",
        definitions={"mean": "1/(1 - rho)", "level": "1 + x"},
        steady_state={} if guess else {"x": 0, "y": "2/(1 - rho)"},
        guess=guess,
    )
    solution = solve(model, solver, {"rho": 0.5})
    np.testing.assert_allclose(impulse(solution, "y")[:3], [0, 2 * SD, SD], atol=1e-12)
    np.testing.assert_allclose(impulse(solution, "gap")[:3], [0, SD / 2, SD / 4], atol=1e-12)


def test_correlated_shocks_are_the_cholesky_factor_in_declared_order():
    model = Model(
        "correlated",
        "a b c",
        {"first": "u", "second": "v", "third": "w"},
        {"sd": 2.0, "r": -0.3},
        {"a": "a = u", "b": "b = v", "c": "c = w(-1)"},
        shock_sd={"first": "sd", "third": 0.5},
        correlations={("third", "first"): "r", ("first", "second"): 0.6},
    )
    sds = np.array([3.0, 1, 0.5])
    factor = np.linalg.cholesky(np.array([[1, 0.6, -0.3], [0.6, 1, 0], [-0.3, 0, 1]]) * np.outer(sds, sds))
    np.testing.assert_allclose(model.shock_loadings({"sd": 3.0}), factor, atol=1e-12)
    solution = solve(model, "linear", {"sd": 3.0})
    found = [[impulse(solution, name, shock)[int(name == "c")] for shock in range(3)] for name in "abc"]
    np.testing.assert_allclose(found, factor, atol=1e-12)
    with pytest.raises(NoEquilibriumError, match="cannot have these correlations"):
        solve(model, "linear", {"r": 0.9})


def functions(x):
    normal = NormalDist(1, 2)
    return abs(x - 2) + np.sign(x + 3) * x + math.erf(x + 0.3) + 3 * normal.cdf(x) + NormalDist().pdf(x - 1)


FUNCTIONS = driven(
    "y = abs(x - 2) + sign(x + 3)*x + erf(x + 0.3) + 3*normcdf(x, 1, 2) + normpdf(x - 1)",
    "z = 2*y - erf(z) - abs(z)",
    "q = z + 0.5*E[q(+1) + erf(x(+1))]",
    guess={"z": 1, "q": 1},
    grid=Grid({"x": Rouwenhorst(5)}),
)


@pytest.mark.parametrize(
    ("solver", "order"),
    [
        ("linear", 1),
        ("occbin", 1),
        ("risk-adjusted", 1),
        ("second-order", 2),
        ("fourth-order", 4),
        ("global", 13),
    ],
)
def test_the_further_functions_under_every_solver(solver, order):
    solution = solve(FUNCTIONS, solver)
    x, y, z = solution.paths(solution.steady_state, np.full((1, 1, 1), 1 / 0.6), ["x", "y", "z"])[0].ravel()
    assert abs(y - functions(x)) < 0.6 * x ** (order + 1) + 1e-12
    assert abs(z + math.erf(z) + abs(z) - 2 * y) < max(x ** (order + 1), 1e-6)


def test_a_kink_at_the_steady_state_is_pointed_out():
    with pytest.warns(KinkWarning, match="equation 'y'"):
        assert not impulse(solve(driven("y = abs(x)")), "y").any()


GROWTH = Model(
    "growth",
    "c k n y w r",
    {"technology": "e"},
    {"alpha": 0.33, "beta": 0.99, "delta": 0.025, "gamma": 5.0, "scale": 1.0},
    {
        "euler": "c^-gamma = beta*c(+1)^-gamma*(1 + r(+1) - delta)",
        "labor": "w*c^-gamma = 2/(1 - n)",
        "output": "y = scale*exp(e)*k(-1)^alpha*n^(1 - alpha)",
        "wage": "w = (1 - alpha)*y/n",
        "rent": "r = alpha*y/k(-1)",
        "resources": "c + k = y + (1 - delta)*k(-1)",
    },
    guess=dict.fromkeys("cknywr", 0.5),
)


@pytest.mark.parametrize("seed", range(12))
def test_a_steady_state_is_found_from_rough_guesses(seed):
    rng = np.random.default_rng(seed)
    guess = dict(zip("ckywr", 10 ** rng.uniform(-1.5, 1.5, 5), strict=True)) | {"n": rng.uniform(0.05, 0.95)}
    model = replace(GROWTH, guess=dict.fromkeys(guess, 0.0) if seed == 0 else guess)
    c, k, n, y, w, r = solve(model, "linear", {"scale": 1 + seed % 3}).levels
    assert r == pytest.approx(1 / 0.99 - 1 + 0.025, rel=1e-10)
    assert k / y == pytest.approx(0.33 / r) and w * c**-5 * (1 - n) == pytest.approx(2)


def test_a_steady_state_of_few_digits_is_polished_only_on_request():
    model = driven("y = sqrt(2 + x)", steady_state={"x": 0, "y": 1.41421})
    with pytest.raises(NoEquilibriumError, match="does not satisfy"):
        solve(model)
    assert solve(replace(model, steady_state_tolerance=1e-5)).levels[1] == pytest.approx(
        math.sqrt(2), abs=1e-15
    )
    with pytest.raises(NoEquilibriumError, match="does not satisfy"):
        solve(replace(model, steady_state_tolerance=1e-6))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"definitions": {"a": "b", "b": "x"}}, "definition of 'a'.*earlier"),
        ({"definitions": {"rho": "x"}}, "declares 'rho' twice"),
        ({"definitions": {"d0": "x", **{f"d{k + 1}": f"d{k}*d{k}" for k in range(40)}}}, "beyond the limit"),
        ({"shock_sd": {"shok": 1}}, "Did you mean 'shock'"),
        ({"shock_sd": {"shock": "x"}}, "s.d. or correlation of 'shock'"),
        ({"correlations": {("shock", "shock"): 0.5}}, "each pair of two shocks once"),
    ],
)
def test_a_wrong_use_is_named(fields, message):
    with pytest.raises(ModelError, match=message):
        driven(**fields)


def test_a_bound_can_be_taken_away():
    model = driven(
        "y = floored + min(rho, 1)",
        definitions={"floored": "max(-steady_state(y), E[x(+2)])"},
        steady_state={"x": 0, "y": "rho"},
    )
    free = without_bounds(model)
    assert free.definitions == {"floored": "E[x(+2)]"} and "min" in free.equations["y"]
    assert not len(free.local.constrained)


def test_ln_and_bounds_of_several_arguments():
    model = driven("y = max(-1, ln(2 + x), x - 3, min(5, x, 4))")
    assert impulse(solve(without_bounds(model)), "y")[0] == pytest.approx(SD / 2)
    assert len(model.local.constrained) == 5
