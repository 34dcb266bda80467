"""Models of kinds that users write, on which every solver must give the same answer or the same refusal."""

from dataclasses import replace
from math import comb

import numpy as np
import pytest

from macrorisk import Grid, Model, Uniform, fevd, girf, moments, solve
from macrorisk.errors import InputError, NoEquilibriumError
from macrorisk.solvers.first_order import first_order_policy
from tests.properties.random_models import CURVED

RECURSIVE = Model(
    name="recursive-utility",
    variables="c k z V EV",
    shocks={"technology": "e"},
    parameters={"beta": 0.99, "r": 1 / 3, "gamma": 5.0, "alpha": 0.33, "delta": 0.025},
    equations={
        "value": "V^r = (1 - beta)*c^r + beta*EV^(r/(1 - gamma))",
        "expected value": "EV = E[V(+1)^(1 - gamma)]",
        "euler": """1 = E[beta*(c(+1)/c)^(r - 1)*(V(+1)^(1 - gamma)/EV)^(1 - r/(1 - gamma))
            * (alpha*exp(z(+1))*k^(alpha - 1) + 1 - delta)]""",
        "resources": "c + k = exp(z)*k(-1)^alpha + (1 - delta)*k(-1)",
        "technology": "z = 0.9*z(-1) + 0.01*e",
    },
    steady_state={
        "z": 0,
        "k": "(alpha/(1/beta - 1 + delta))^(1/(1 - alpha))",
        "c": "k^alpha - delta*k",
        "V": "c",
        "EV": "c^(1 - gamma)",
    },
)


@pytest.mark.parametrize("solver", ["linear", "occbin", "second-order", "risk-adjusted"])
@pytest.mark.parametrize("gamma", [40, 100])
def test_risk_aversion_leaves_the_first_order_alone(solver, gamma):
    solution = solve(RECURSIVE, solver, {"gamma": gamma})
    up, down = solution.paths(solution.steady_state, np.array([[[1.0, -1.0]]]), ["c"])[0].ravel()
    assert (up - down) / 2 == pytest.approx(0.0045715, rel=1e-4)


WALRAS = Model(
    name="walras",
    variables="c y n w profit",
    shocks={"technology": "e"},
    parameters={"alpha": 0.33},
    equations={
        "output": "y = exp(0.01*e)*n^(1 - alpha)",
        "wage": "w = (1 - alpha)*y/n",
        "profit": "profit = y - w*n",
        "resources": "c = y",
        "budget": "c = w*n + profit",
    },
    steady_state={"n": "1/3", "y": "n^(1 - alpha)"},
)


@pytest.mark.parametrize("solver", ["linear", "occbin", "second-order", "risky", "risk-adjusted"])
@pytest.mark.parametrize("alpha", [0.3, 0.33])
def test_a_redundant_equation_is_named(solver, alpha):
    with pytest.raises(
        NoEquilibriumError, match=r"equations ('profit', 'resources', 'budget'|no. 3, no. 4, no. 5)"
    ):
        solve(WALRAS, solver, {"alpha": alpha})


def lag_polynomial(coefficients):
    """The Jacobian of y = sum of coefficients[k] y(-1-k) + e, with a variable for each lag."""
    n = len(coefficients)
    return np.hstack(
        [-np.vstack([coefficients, np.eye(n - 1, n)]), np.eye(n), np.zeros((n, n)), -np.eye(n, 2)]
    )


@pytest.mark.parametrize("repeats", [2, 3, 4, 5])
@pytest.mark.parametrize("others", [[], [0.9], [-1, 1j, -1j]])
def test_repeated_unit_roots_solve(repeats, others):
    coefficients = -np.poly([1] * repeats + others)[1:].real
    n = len(coefficients)
    policy = first_order_policy(lag_polynomial(coefficients), np.arange(n), np.arange(0), "trend")
    responses = [(np.linalg.matrix_power(policy[:, :n], h) @ policy[:, n])[0] for h in range(6)]
    np.testing.assert_allclose(policy[0, :n], coefficients, atol=1e-12)
    assert others or responses == pytest.approx([comb(h + repeats - 1, h) for h in range(6)])


@pytest.mark.parametrize("roots", [[1.0001, 0.9999], [1.00001, 1.00001], [1, 1, 1.001]])
def test_roots_that_are_merely_near_one_still_explode(roots):
    with pytest.raises(NoEquilibriumError, match="no stable solution"):
        first_order_policy(lag_polynomial(-np.poly(roots)[1:]), np.arange(len(roots)), np.arange(0), "trend")


LOSS = Model(
    name="power-loss",
    variables="loss d",
    shocks={"shock": "e"},
    parameters={"n": 2.0, "s": 1.0},
    equations={"loss": "loss = E[(d(+1)/s)^n] + 0.9*E[loss(+1)]", "law": "d = 0.5*d(-1) + e"},
    steady_state={"loss": 0, "d": 0},
)


def test_a_parameter_may_be_the_power_of_a_variable_that_rests_at_zero():
    assert solve(LOSS, "second-order").means(["loss"])[0] == pytest.approx(10 / 0.75)
    assert solve(LOSS, "fourth-order", {"n": 4}).means(["loss"])[0] == pytest.approx(10 * 3 / 0.75**2)
    assert solve(LOSS, "risk-adjusted").mean("loss") == pytest.approx(10)  # The conditional variance alone.
    with pytest.raises(NoEquilibriumError, match="order 2 are not finite"):
        solve(LOSS, "second-order", {"n": 1.5})


@pytest.mark.parametrize(
    "solver", ["linear", "occbin", "second-order", "third-order", "risky", "risk-adjusted"]
)
@pytest.mark.parametrize("logs", ["", "a"])
@pytest.mark.parametrize("entry", [{"a": 0.98}, {"log(a)": np.log(0.98)}])
def test_a_named_state_means_the_same_under_every_solver(solver, logs, entry):
    model = replace(CURVED, logs=logs, states={"slump": lambda solution: solution.state(entry)})
    solution = solve(model, solver, {"rho_a": 0.8})
    assert solution.step(solution.state("slump"), np.zeros((2, 1)))[1][0, 0] == pytest.approx(
        0.98**0.8, abs=1e-4
    )
    assert girf(solution, "supply", state="slump", paths=32).response[0] == pytest.approx(0.05, abs=0.002)
    with pytest.raises(InputError, match="unknown state variable 'q'"):
        solution.state({"q": 1.0})


def test_a_global_solution_whose_steady_state_is_at_the_bound_has_moments():
    model = Model(
        name="kink",
        variables="x y v",
        shocks={"shock": "e"},
        parameters={},
        equations={"law": "x = 0.6*x(-1) + 0.8*e", "kink": "y = max(0, x)", "value": "v = y + 0.5*E[v(+1)]"},
        steady_state={"x": 0, "v": 0},
        grid=Grid(axes={"x": Uniform(9, 4.0)}),
    )
    solution = solve(model, "global")
    table = moments(solution, variables=["y"], quarters=100, burn_in=20)
    assert table["mean"][0] == pytest.approx(1 / np.sqrt(2 * np.pi), abs=4 * table.mean_se[0])
    assert fevd(solution, variables=["y"], paths=256).share.tolist() == [1, 1, 1]
