"""Both global solvers say when they are in doubt, and why they find nothing."""

import re
from dataclasses import replace

import numpy as np
import pytest

from macrorisk import Model, NoEquilibriumError, solve
from macrorisk.errors import ModelError
from macrorisk.solvers.global_solver.cloud import search
from macrorisk.solvers.global_solver.cloud.iteration import NoFixedPoint
from macrorisk.solvers.global_solver.trust import AccuracyWarning
from tests.cloud_models import BORROWING, IRREVERSIBLE, WELFARE


def toy(equations, **steady_state):
    return Model(
        name="toy",
        variables=list(steady_state),
        shocks={"shock": "e"},
        parameters={"rho": 0.9, "sigma": 0.1},
        equations={"law": "x = rho*x(-1) + sigma*e", **equations},
        steady_state=steady_state,
    )


@pytest.mark.parametrize(
    ("solver", "options"),
    [("tensor", {}), ("tensor", {"memory": 0, "max_sweeps": 20_000}), ("cloud", {})],
    ids=str,
)
@pytest.mark.parametrize("beta", [0.99, 0.995, 0.999])
def test_slow_convergence_does_not_pass_for_convergence(solver, options, beta):
    quarters = np.arange(50_000)
    variances = 0.007**2 * (1 - 0.81**quarters) / (1 - 0.81)
    cost_of_risk = (beta**quarters * np.expm1(variances / 2)).sum()
    solution = solve(WELFARE, solver, {"beta": beta}, **options)
    welfare = solution.step(solution.steady_state, np.zeros((1, 1)))[1][1, 0]
    assert -welfare - 1 / (1 - beta) == pytest.approx(cost_of_risk, rel=2e-3)


@pytest.mark.parametrize("solver", ["tensor", "cloud"])
def test_a_state_far_outside_is_warned_of(solver, recwarn):
    solution = solve(IRREVERSIBLE, solver)
    solution.state({"k": 1.05 * solution.steady_state[0], "a": -0.1})
    assert not recwarn
    with pytest.warns(AccuracyWarning, match="k = 0.4 is well outside the (grid|cloud)"):
        solution.state({"k": 0.4})


@pytest.mark.parametrize("unit", [1e-6, 100.0, 20_000.0, 1e9])
def test_the_tensor_solvers_bound_does_not_depend_on_the_units_of_its_arguments(unit):
    shocks = np.random.default_rng(0).standard_normal((150, 1, 64))
    solutions = [solve(BORROWING, "tensor", {"unit": each}) for each in (1.0, unit)]
    plain, scaled = (each.paths(each.steady_state, shocks, ["c", "at_bound"])[0] for each in solutions)
    np.testing.assert_allclose(scaled[:, 0] / unit, plain[:, 0], rtol=2e-5)
    assert scaled[:, 1].mean() == pytest.approx(plain[:, 1].mean(), abs=0.01)


def test_a_unit_root_that_feeds_back_is_named():
    with pytest.raises(NoEquilibriumError, match="unit root in x feeds back"):
        solve(WELFARE, "cloud", {"rho": 1.0})


def test_a_fold_and_the_scale_reached_are_reported():
    """p - p^2 = x + E[p(+1)]/10 has no root once the right side is over 1/4, near x = 0.21."""
    model = toy({"price": "p - p^2 = x + 0.1*E[p(+1)]"}, x=0, p=0)
    with pytest.raises(NoEquilibriumError, match="fold") as failure:
        solve(model, "cloud")
    scale, distance = re.search(
        r"at (\d+)% of.*x starts over ([\d.]+) ergodic s.d. above", str(failure.value)
    ).groups()
    sd = 0.1 / np.sqrt(1 - 0.81)
    assert float(distance) == pytest.approx(0.22 / 0.9 / sd, abs=0.2)
    assert 2 < 0.22 / (sd * int(scale) / 100) < 6


def test_reversal_is_reported():
    """With inertia in inflation, the determinant of a spell at the bound changes sign."""
    equations = {
        "demand": "y = E[y(+1)] - (i - E[pi(+1)]) + x",
        "prices": "pi = 0.5*E[pi(+1)] + 0.49*pi(-1) + 0.1*y",
        "rule": "i = max(-0.05, 1.5*pi + 0.5*y)",
    }
    with pytest.raises(NoEquilibriumError, match=r"reverse their sign in spells of \d quarters"):
        solve(toy(equations, x=0, y=0, pi=0, i=0), "cloud")


def test_a_solution_that_is_no_better_than_a_local_one_is_warned_of():
    """p is sigma^2, which the linear solution nearly has. A straight line cannot fit E[x(+1)^2]."""
    model = toy({"variance": "p = E[x(+1)^2] - (rho*x)^2"}, x=0, p=0)
    with pytest.warns(AccuracyWarning) as caught:
        solve(model, "cloud", degree=1)
    assert "no more accurate than the linear one" in str(caught[0].message)
    assert re.search(r"Euler errors of \d+%", str(caught[1].message))
    assert solve(model, "cloud").diagnostics["euler_error"] < 1e-6


def test_a_narrowed_cloud_is_warned_of(monkeypatch):
    settle = search.Search.settle

    def only_narrow(self, *arguments, width, **options):
        if width > 0.7:
            raise NoFixedPoint("too wide")
        return settle(self, *arguments, width=width, **options)

    monkeypatch.setattr(search.Search, "settle", only_narrow)
    with pytest.warns(AccuracyWarning, match="70% of the usual width"):
        assert solve(IRREVERSIBLE, "cloud").diagnostics["width"] == 0.7


def test_what_cannot_be_factored_and_a_missing_grid_have_remedies():
    with pytest.raises(ModelError, match="mixes a lead with a lag"):
        solve(toy({"price": "p = E[sqrt(1 + x(+1) + x(-1))]"}, x=0, p=1), "cloud")
    with pytest.raises(ModelError, match="cloud solver needs none"):
        solve(replace(WELFARE, grid=None), "tensor")
