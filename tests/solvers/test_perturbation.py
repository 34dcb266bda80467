from itertools import product
from math import factorial

import numpy as np
import pytest
import symengine as se
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import dynare
from macrorisk.errors import InputError, NoEquilibriumError
from macrorisk.model.declaration import Model
from macrorisk.model.dynare import export
from macrorisk.solvers import solve
from macrorisk.solvers.perturbation.accuracy import euler_errors, visited_arguments
from macrorisk.solvers.perturbation.layout import layout_for
from macrorisk.solvers.perturbation.polynomials import Basis
from macrorisk.solvers.perturbation.sylvester import Sylvester
from macrorisk.solvers.perturbation.tape import Tape

# claim = exp(2 rho x + 2 sd^2), and equivalent is its square root. The stock is explosive if sd is large.
LOGNORMAL = Model(
    name="lognormal",
    variables="x claim equivalent stock",
    shocks={"dividend": "e"},
    parameters={"rho": 0.5, "sd": 0.1},
    equations={
        "x": "x = rho*x(-1) + sd*e",
        "claim": "claim = max(0.5, E[exp(2*x(+1))])",
        "equivalent": "equivalent = sqrt(E[exp(2*x(+1))])",
        "stock": "stock = 0.9*stock(-1)*claim + x",
    },
    steady_state={"x": 0, "stock": 0},
)
GROWTH = Model(
    name="growth",
    variables="c k z",
    shocks={"technology": "e", "depreciation": "u"},
    parameters={"alpha": 0.3, "beta": 0.96, "delta": 0.1, "gamma": 3.0, "sd": 0.03},
    equations={
        "euler": "1 = E[beta*(c(+1)/c)^(-gamma)*(alpha*exp(z(+1))*k^(alpha - 1) + 1 - delta)]",
        "resources": "c + k = exp(z)*k(-1)^alpha + (1 - delta + sd*u/3)*k(-1)",
        "technology": "z = 0.8*z(-1) + sd*e",
    },
    steady_state={"z": 0, "k": "(alpha/(1/beta - 1 + delta))^(1/(1 - alpha))", "c": "k^alpha - delta*k"},
    logs="c",
)
ORDERS = {"second-order": 2, "third-order": 3, "fourth-order": 4}


def gauss_hermite(dimensions, points):
    nodes, weights = np.polynomial.hermite_e.hermegauss(points)
    picks = np.array(list(product(range(points), repeat=dimensions))).T
    return nodes[picks], (weights / weights.sum())[picks].prod(axis=0)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(0.5, 2), st.floats(0.5, 2), st.floats(-3, 3))
def test_the_tape_gives_the_derivatives_of_computer_algebra(a, b, power):
    x, y, p = se.symbols("x y p")
    expression = (x + 2 * y) ** p / y + se.log(x * y + 1) * se.exp(-x) - p * (x - 1) ** 3 + x**y
    basis, tape = Basis([1, 1], 4), Tape([expression], [x, y], [p])
    inputs = basis.variables([0, 1])
    inputs[:, 0] = a, b
    (found,) = tape.expand(tape.scalars(np.array([power])), inputs, basis)
    for monomial, coefficient in zip(basis.monomials, found, strict=True):
        derivative = expression
        for variable in monomial:
            derivative = derivative.diff((x, y)[variable])
        repeats = factorial(monomial.count(0)) * factorial(monomial.count(1))
        assert coefficient * repeats == pytest.approx(
            float(derivative.subs({x: a, y: b, p: power})), abs=1e-9
        )


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 10_000), st.integers(1, 4), st.integers(0, 3))
def test_the_sylvester_solution_satisfies_its_equation_at_any_point(seed, states, degree):
    rng = np.random.default_rng(seed)
    forward, transition = 0.3 * rng.standard_normal((3, 3)), 0.3 * rng.standard_normal((states, states))
    basis = Basis([1] * states, 3)
    span, point = basis.span(degree), rng.standard_normal(states)
    right_side = rng.standard_normal((3, span.stop - span.start))
    x = Sylvester(forward, transition, basis, np.ones(len(forward)), 2.0 ** np.arange(len(transition))).solve(
        right_side, degree
    )
    today, tomorrow = basis.evaluate(point)[span], basis.evaluate(transition @ point)[span]
    np.testing.assert_allclose(x @ today + forward @ x @ tomorrow, right_side @ today, atol=1e-9)


@pytest.mark.parametrize(("solver", "order"), ORDERS.items())
def test_a_lognormal_expectation_has_its_known_taylor_series(solver, order):
    solution = solve(LOGNORMAL, solver)
    lagged, shock = 0.3, -1.2
    found = solution.unpruned(np.array([[lagged], [0.0], [shock]]))[:, 0]
    x = 0.5 * lagged + 0.1 * shock
    for row, (linear, risk) in {1: (x, 0.02), 2: (x / 2, 0.01)}.items():
        terms = (
            linear**i * risk**j / (factorial(i) * factorial(j))
            for i, j in product(range(5), repeat=2)
            if i + 2 * j <= order
        )
        assert found[row] == pytest.approx(sum(terms), abs=1e-13)


@pytest.mark.parametrize("solver", ["third-order", "risky"])
def test_a_third_moment_raises_the_claim_by_its_term_in_the_series(solver):
    normal, skewed = (solve(LOGNORMAL, solver, skewness={"dividend": third}) for third in (0.0, 1.5))
    rest = np.zeros((3, 1))
    assert (skewed.unpruned(rest) - normal.unpruned(rest))[1, 0] == pytest.approx(0.2**3 * 1.5 / 6, rel=1e-6)


def test_pruning_is_the_textbook_recursion():
    solution = solve(LOGNORMAL, "third-order", linearized=["claim"])
    shocks = np.random.default_rng(0).standard_normal(40)
    x = first = second = third = 0.0
    expected = []
    for shock in shocks:  # The linearized claim is 1 + x, so stock = 0.9 stock(-1) (1 + x) + x.
        x = 0.5 * x + 0.1 * shock
        first, second, third = 0.9 * first + x, 0.9 * (second + first * x), 0.9 * (third + second * x)
        expected.append(first + second + third)
    found = solution.paths(solution.steady_state, shocks[:, None, None], ["stock"])[0]
    np.testing.assert_allclose(found.ravel(), expected, atol=1e-13)


@pytest.mark.parametrize("solver", [*ORDERS, "risky"])
def test_one_long_path_equals_the_compiled_step_on_many(solver):
    solution = solve(GROWTH, solver)
    shocks = np.random.default_rng(1).standard_normal((37, 2, 70))
    start = 0.01 * np.arange(len(solution.state_names))
    many, finals = solution.paths(start, shocks)
    one, final = solution.paths(start, shocks[:, :, 66:67])
    np.testing.assert_allclose(one, many[:, :, 66:67], atol=1e-12)
    np.testing.assert_allclose(final, finals[:, 66:67], atol=1e-12)


@pytest.mark.parametrize("solver", ["third-order", "fourth-order", "risky"])
def test_closed_form_responses_equal_exact_quadrature(solver):
    solution = solve(GROWTH, solver, {"sd": 0.1})
    start = 0.2 * np.cos(np.arange(len(solution.state_names)))
    nodes, weights = gauss_hermite(6, 3)
    shocks = nodes.reshape(3, 2, -1).copy()
    baseline = solution.paths(start, shocks, ["k"])[0] @ weights
    np.testing.assert_allclose(solution.forecasts(start, horizon=3, variables=["k"]), baseline, atol=1e-12)
    shocks[0, 0] = 2.5
    expected = solution.paths(start, shocks, ["k"])[0] @ weights - baseline
    found = solution.responses("technology", start, size=2.5, horizon=3, variables=["k"])
    np.testing.assert_allclose(found, expected, atol=1e-12)


def test_closed_form_means_equal_simulated_ones():
    solution = solve(GROWTH, "risky", {"sd": 0.1})
    half = np.random.default_rng(2).standard_normal((400, 2, 1000))
    simulated = solution.paths(solution.steady_state, np.dstack([half, -half]), ["k"])[0][150:].mean()
    mean, point = solution.means(["k"])[0], solution.policy[1, 0]
    assert mean - point == pytest.approx(simulated - point, rel=0.03)


def test_euler_errors_fall_with_the_order_and_equal_a_direct_integral():
    solutions = [solve(GROWTH, solver) for solver in ORDERS]
    arguments = visited_arguments(solutions[0], np.random.default_rng(3).standard_normal((50, 2)))
    errors = [euler_errors(solution, arguments)["euler"] for solution in solutions]
    assert (np.diff(np.log(np.abs(errors).mean(axis=1))) < -1).all()
    nodes, weights = gauss_hermite(2, 9)
    log_c, k, z = solutions[0].unpruned(arguments[:, -1:])[:, 0]
    next_log_c, _, next_z = solutions[0].unpruned(np.vstack([np.tile([[k], [z]], 81), nodes]))
    payoff = 0.96 * np.exp(-3 * (next_log_c - log_c)) * (0.3 * np.exp(next_z) * k**-0.7 + 0.9)
    assert errors[0][-1] == pytest.approx(1 - payoff @ weights, abs=1e-8)


def test_only_the_risky_solution_depends_on_the_scale_of_an_equation():
    for solver, depends in {"fourth-order": False, "risky": True}.items():
        plain, scaled = (solve(GROWTH, solver, multipliers=scale).policy for scale in ({}, {"euler": "c^4"}))
        assert (np.abs(plain - scaled).max() > 1e-8) == depends


def test_risk_can_break_the_blanchard_kahn_condition():
    assert solve(LOGNORMAL, "risky", {"sd": 0.2}).policy[3, 2] == pytest.approx(0.9 * (1 + 2 * 0.2**2))
    with pytest.raises(NoEquilibriumError, match=r"adjusted for risk.*Blanchard-Kahn"):
        solve(LOGNORMAL, "risky", {"sd": 0.3})


def test_a_warm_start_changes_the_work_and_not_the_solution():
    cold = solve(GROWTH, "risky", {"sd": 0.1001}, tolerance=1e-11)
    near = solve(GROWTH, "risky", {"sd": 0.1}, tolerance=1e-11)
    warm = solve(GROWTH, "risky", {"sd": 0.1001}, tolerance=1e-11, start=near)
    np.testing.assert_allclose(warm.policy, cold.policy, atol=1e-9)
    assert warm.diagnostics["iterations"] < cold.diagnostics["iterations"]


def test_a_model_needs_neither_states_nor_leads():
    static = Model("static", "y", {"noise": "e"}, {}, {"y": "y = exp(e)"})
    for solver in ("third-order", "risky"):
        solution = solve(static, solver)
        assert solution.step(np.zeros((0, 2)), np.ones((1, 2)))[1][0, 1] == pytest.approx(
            1 + 1 + 1 / 2 + 1 / 6
        )
        assert solution.means()[0] == pytest.approx(1.5)
        assert solution.responses("noise", horizon=2)[:, 0] == pytest.approx([1 + 1 / 6, 0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"linearized": ["eular"]}, "Did you mean 'euler'"),
        ({"skewness": {"tech": 1}}, "unknown shock"),
        ({"multipliers": {"euler": "c(+1)"}}, "current or lagged"),
        ({"tolerance": 0}, "positive tolerance"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(GROWTH, "risky", **options)


def test_an_expansion_too_large_is_refused_before_it_is_built():
    with pytest.raises(InputError, match="limit is 50,000"):
        layout_for(60, (0.0,) * 5, 4)


@pytest.mark.skipif(not dynare.available(), reason=dynare.ABSENT)
def test_the_fourth_order_equals_dynare():
    shocks = np.random.default_rng(4).standard_normal((30, 2))
    mod = export(GROWTH, commands="stoch_simul(order=4, irf=0, nomoments, nofunctions, periods=10, drop=0);")
    script = "result.path = simult_(M_, options_, oo_.dr.ys, oo_.dr, given.shocks, 4);"
    path = dynare.run_dynare(mod, script, arrays={"shocks": shocks})["path"]
    found = solve(GROWTH, "fourth-order").unpruned(np.vstack([path[1:, :-1], shocks.T]))
    np.testing.assert_allclose(found, path[:, 1:], atol=1e-10)
