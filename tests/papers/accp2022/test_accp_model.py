import numpy as np
import pytest
import symengine as se
from scipy.optimize import minimize

from benchmarks import dynare
from macrorisk.analysis.girf import girf
from macrorisk.analysis.moments import moments
from macrorisk.model.dynare import export
from macrorisk.model.symbolic import symbol, without_expectations
from macrorisk.papers.accp2022.business_cycle import STATES, Simulation, draw_shocks
from macrorisk.papers.accp2022.model import BENCHMARK, CHANNELS, calvo, price_cost
from macrorisk.papers.accp2022.two_period import Firm
from macrorisk.solvers import solve


@pytest.fixture(scope="module")
def risky():
    return solve(BENCHMARK, tolerance=1e-11)


def responses_by_state(solution):
    simulation = Simulation(solution, draw_shocks(20_000, 0))
    return [simulation.responses(simulation.membership(bounds), 12) for bounds in STATES.values()]


def test_the_steady_state_meets_its_calibration_targets(risky):
    point = dict(zip(BENCHMARK.point_names, risky.system.point, strict=True))
    hours, eta, sigma, felicity = (point[name] for name in ("N", "eta", "sigma", "G"))
    assert (1 - hours) / hours * (1 - eta * (1 - sigma)) / sigma == pytest.approx(2)
    share = felicity / (felicity + (1 - sigma) * point["u_0"])
    assert eta / (1 - point["b"]) * (sigma + point["alpha"] * (1 - sigma) * share) == pytest.approx(10)
    assert calvo(price_cost(0.7, 6.0, 0.99), 6.0, 0.99) == pytest.approx(0.7)


@pytest.mark.skipif(not dynare.available(), reason=dynare.ABSENT)
def test_the_standard_third_order_equals_dynare():
    shocks = draw_shocks(500, 1)
    script = "result.path = simult_(M_, options_, oo_.dr.ys, oo_.dr, given.shocks, 3);"
    theirs = dynare.run_dynare(export(BENCHMARK), script, arrays={"shocks": shocks})["path"][:, 1:]
    solution = solve(BENCHMARK, "third-order")
    ours = solution.stepper.path(solution.steady_state, shocks, solution.variable_rows())[1]
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-8)


def test_only_the_risky_solution_has_state_dependence(risky):
    recession, expansion = responses_by_state(solve(BENCHMARK, "third-order"))
    np.testing.assert_allclose(recession["investment"], expansion["investment"], atol=1e-9)
    recession, expansion = responses_by_state(risky)
    assert recession["investment"].min() < 1.2 * expansion["investment"].min() < 0


def test_the_risky_solution_reduces_to_the_standard_one_as_risk_vanishes():
    def gap(scale):
        small = {name: scale * BENCHMARK.parameters[name] for name in ("sigma_a", "sigma_Z", "sigma_th")}
        standard, adjusted = (solve(BENCHMARK, solver, small) for solver in ("third-order", "risky"))
        of_x = standard.layout.policy.positions(standard.layout.arguments.monomials)
        return np.abs(standard.policy - adjusted.policy)[:, of_x].max()

    assert gap(1e-3) == pytest.approx(gap(1e-2) / 100, rel=0.02)


def test_the_risky_solution_meets_conditions_12_to_15_by_finite_differences(risky):
    symbolic, states = BENCHMARK.symbolic, risky.system.states
    constants = [symbol(name) for name in BENCHMARK.point_names[: -len(BENCHMARK.variables)]]
    arguments = [*symbolic.lagged, *symbolic.current, *symbolic.leads, *symbolic.shocks, *constants]
    equations = se.Lambdify(arguments, list(map(without_expectations, symbolic.residuals.values())))
    point = np.r_[risky.policy[states, 0], np.zeros(4)]

    def residuals(x, future):
        today = risky.unpruned(x[:, None])[:, 0]
        tomorrow = risky.unpruned(np.r_[today[states], future][:, None])[:, 0]
        yesterday = today.copy()
        yesterday[states] = x[:-4]
        levels = (np.where(risky.system.in_logs, np.exp(y), y) for y in (yesterday, today, tomorrow))
        return equations(np.concatenate([*levels, x[-4:], risky.system.point[: len(constants)]]))

    def series(function):
        """The first four Taylor coefficients, from a stencil of nine points."""
        steps = np.linspace(-1, 1, 9)
        return np.polynomial.polynomial.polyfit(steps, [function(step / 4) for step in steps], 8)[:4] * [
            [1],
            [4],
            [16],
            [64],
        ]

    def risk(x):
        return sum(series(lambda size, axis=axis: residuals(x, size * axis))[2] for axis in np.eye(4))

    typical = np.r_[0.03, 0.02, 0.03, 0.001, 1.0, 0.01, 0.2, np.ones(4)]
    for direction in np.random.default_rng(0).standard_normal((2, 11)) * typical:
        certain = series(lambda step, v=direction: residuals(point + step * v, np.zeros(4)))
        offset = series(lambda step, v=direction: risk(point + step * v))
        assert (np.abs(certain[:2]).max(axis=1) > 1e-3).all()
        np.testing.assert_allclose(certain[:2] + offset[:2], 0, atol=1e-7)
        np.testing.assert_allclose(certain[2:], 0, atol=1e-7)


def test_a_discount_factor_of_its_own_leaves_the_solution_alone(risky):
    ours, variant = (responses_by_state(solution)[0] for solution in (risky, solve(CHANNELS)))
    np.testing.assert_allclose(variant["output"], ours["output"], atol=1e-6)


def test_the_generic_analyses_agree_with_the_closed_forms(risky):
    table = moments(risky, quarters=200, paths=256, burn_in=300).set_index("variable")
    for name in ("inflation", "interest_rate"):
        assert table["mean"][name] == pytest.approx(risky.means([name])[0], abs=4 * table.mean_se[name])
    states = risky.state("recession")
    simulated = girf(risky, "uncertainty", state=states, horizon=5, variables=["output"]).response
    exact = 100 * risky.responses("uncertainty", states, horizon=5, variables=["output"])[:, 0]
    np.testing.assert_allclose(simulated, exact, rtol=0.03)


def test_the_firms_first_order_conditions_give_the_maximum():
    firm = Firm(spread=0.1, theta=6, phi_P=163, beta=0.994)
    searched = minimize(lambda prices: -firm.profit(*prices), [1, 1], method="Nelder-Mead", tol=1e-12).x
    np.testing.assert_allclose(firm.best_prices(), searched, atol=1e-7)
    ratio = (1.1**6 + 0.9**6) / (1.1**5 + 0.9**5)
    np.testing.assert_allclose(Firm(0.1, 6, 0, 0.994).best_prices(), [1, ratio])
