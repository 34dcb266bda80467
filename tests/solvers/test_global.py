from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk import Grid, Model, NoEquilibriumError, Rouwenhorst, Uniform, load_model, solve
from macrorisk.analysis.simulation import simulate
from macrorisk.errors import InputError, ModelError, StorageError
from macrorisk.solvers.global_solver.direct import euler_errors
from macrorisk.solvers.global_solver.quadrature import rouwenhorst
from macrorisk.solvers.global_solver.solution import load_solution
from tests.toy_models import GROWTH

NIG, RT = load_model("nig2018"), load_model("rt2017")
THIN = {"e_i": 2, "vol_g": 3, "vol_s": 3}


def growth_policy(solution):
    _, z, k = np.meshgrid(*solution.space.values.values(), indexing="ij")
    return (1 - 0.36 * solution.parameters["beta"]) * np.exp(z) * k**0.36


def test_the_growth_model_has_its_closed_form():
    solution = solve(GROWTH, tolerance=1e-9)
    assert solution.policy_names[0] == "c"
    np.testing.assert_allclose(solution.policies[..., 0], growth_policy(solution), rtol=1e-8)
    paths = simulate(solution, 500)
    np.testing.assert_allclose(paths.c, (1 - 0.36 * 0.95) * paths.y, rtol=5e-4)


@pytest.mark.parametrize("timing", ["v", "v(-1)"])
def test_a_risk_premium_has_its_closed_form(timing):
    """p = E[exp(-gamma x(+1))], where a two-state chain scales the shock of x, a quarter late or at once."""
    model = Model(
        name="toy-bond",
        variables="p x v",
        shocks={"level": "e_x", "volatility": "e_v"},
        parameters={"gamma": 10.0},
        equations={
            "volatility": "v = 0.6*v(-1) + 0.4*e_v",
            "level": f"x = 0.5*x(-1) + 0.01*exp({timing})*e_x",
            "price": "p = E[exp(-gamma*(x(+1) - x))]",
        },
        grid=Grid({"x": Uniform(41, 0.2), "v": Rouwenhorst(2)}, degree=3),
    )
    solution = solve(model, "global")
    risk = np.exp(50 * (0.01 * np.exp([-0.5, 0.5])) ** 2)
    expected = np.array([[0.8, 0.2], [0.2, 0.8]]) @ risk if timing == "v" else risk
    np.testing.assert_allclose(
        solution.policies[..., 0], np.outer(expected, np.exp(5 * solution.space.values["x"])), 5e-6
    )


def test_conditional_standard_deviations_are_those_of_the_step():
    solution = solve(GROWTH, points={"z": 7})
    v, z, k = solution.space.values.values()
    variance = solution.space.chains["v"] @ (0.02 * np.exp(v)) ** 2
    np.testing.assert_allclose(solution.policies[:, 3, 7, 1], 2 * np.sqrt(variance), rtol=1e-9)
    np.testing.assert_allclose(solution.policies[:, 3, 7, 2], np.sqrt(variance), rtol=0.01)
    assert (z[3], k[7]) == pytest.approx((0, solution.space.steady["k"]))


def test_with_tiny_shocks_it_is_the_linear_solution():
    tiny = {"sigma_a": 1e-5, "sigma_beta": 1e-5}
    paths = [simulate(solve(NIG, solver, tiny), 100, variables=["gdp"]) for solver in ("global", "linear")]
    np.testing.assert_allclose(*paths, atol=2e-3 * paths[1].gdp.std())


def test_acceleration_and_warm_starts_find_the_fixed_point_of_plain_iteration():
    plain = solve(NIG, memory=0, tolerance=1e-9)
    coarse = solve(NIG, parameters={"phi_pi": 2}, points={"a": 11, "b": 31})
    for options in ({}, {"start": coarse}):
        fast = solve(NIG, tolerance=1e-9, **options)
        np.testing.assert_allclose(fast.policies, plain.policies, rtol=1e-7)
        assert fast.diagnostics["sweeps"] < plain.diagnostics["sweeps"] / 2
    rates = simulate(plain, 2000, variables=["i", "at_bound"])
    assert rates.i.min() == 1 and ((rates.i == 1) == (rates.at_bound == 1)).all()


def test_direct_residuals_on_nodes_shrink_with_the_grid():
    grids = ({"g": n, "s": n, "mp": n} | THIN for n in (7, 13, 25))
    coarse, middle, fine = (
        euler_errors(solve(RT, points=grid), "nodes", count=300).abs().mean() for grid in grids
    )
    assert coarse.euler < 1e-3
    assert (middle < coarse / 2).all() and (fine < middle / 2).all()


def test_the_direct_algorithm_has_no_residual_on_nodes_and_agrees():
    points = {"a": 15, "b": 61}
    direct = solve(NIG, points=points, algorithm="direct", tolerance=1e-7)
    assert euler_errors(direct, "nodes", count=200).euler.abs().max() < 1e-6
    np.testing.assert_allclose(solve(NIG, points=points).policies, direct.policies, rtol=2e-3)
    assert euler_errors(direct, "between").euler.abs().mean() > euler_errors(direct).euler.abs().mean() > 1e-8


@pytest.mark.parametrize(("memory", "cause"), [(10, "It solves without its bound"), (0, "collapsed economy")])
def test_shocks_too_large_for_an_equilibrium_are_reported(memory, cause):
    with pytest.raises(NoEquilibriumError, match=cause):
        solve(NIG, parameters={"sigma_beta": 0.0025, "sigma_a": 0.0057}, memory=memory)


def test_a_grid_that_is_too_narrow_is_reported():
    grid = replace(GROWTH.grid, axes={**GROWTH.grid.axes, "k": Uniform(15, "0.01*k")})
    with pytest.raises(NoEquilibriumError, match="off the grid, mostly along 'k'"):
        solve(replace(GROWTH, grid=grid))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"axes": {"z": Uniform(5, 0.2), "v": Rouwenhorst(3)}}, r"depends on k\(-1\)"),
        ({"axes": {**GROWTH.grid.axes, "z": Rouwenhorst(5)}}, "'z' does not follow a linear AR"),
        ({"unknowns": ["y"]}, "follow from no single equation: c, k"),
        ({"conditional_sd": {"u": "sqrt(c + c(+1))"}}, "does not split"),
    ],
)
def test_wrong_hints_are_explained(change, message):
    with pytest.raises(ModelError, match=message):
        solve(replace(GROWTH, grid=replace(GROWTH.grid, **change)))


def test_bounds_that_the_grid_cannot_respect_are_refused():
    with pytest.raises(ModelError, match="i has a bound"):
        solve(replace(NIG, grid=replace(NIG.grid, unknowns=("c", "i"))))
    with pytest.raises(ModelError, match="looks ahead"):
        solve(replace(NIG, equations={**NIG.equations, "policy": "i = max(1, i_bar*E[pi(+1)]^phi_pi)"}))


def test_a_huge_grid_is_refused_with_its_size():
    with pytest.raises(InputError, match=r"10,000,000,000 grid nodes need about [\d,.]+ GB"):
        solve(NIG, points={"a": 100_000, "b": 100_000})


def test_a_stored_solution_steps_like_the_original(tmp_path):
    solution = solve(GROWTH, parameters={"beta": 0.9}, points={"k": 9})
    solution.save(tmp_path / "solution.npz")
    assert simulate(load_solution(tmp_path / "solution.npz", GROWTH)).equals(simulate(solution))
    solve(NIG).save(tmp_path / "nig.npz")
    with pytest.raises(StorageError, match="another steady state"):
        load_solution(tmp_path / "nig.npz", replace(NIG, steady_state={**NIG.steady_state, "n": 0.5}))
    with pytest.raises(StorageError, match="other equations"):
        load_solution(tmp_path / "solution.npz", NIG)


def test_format_version_1_opens():
    solution = load_solution(
        Path(__file__).parents[1] / "compatibility/stored/global_solution_v1.npz", GROWTH
    )
    assert solution.parameters["beta"] == 0.9
    np.testing.assert_allclose(solution.policies[..., 0], growth_policy(solution), rtol=1e-4)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(2, 15), st.floats(-0.9, 0.99))
def test_rouwenhorst_chains_match_the_conditional_moments(points, rho):
    chain, x = rouwenhorst(points, rho), np.linspace(-1, 1, points) * np.sqrt((points - 1) / (1 - rho**2))
    np.testing.assert_allclose(
        [chain.sum(1), chain @ x, chain @ x**2], [np.ones(points), rho * x, 1 + (rho * x) ** 2], atol=1e-9
    )
