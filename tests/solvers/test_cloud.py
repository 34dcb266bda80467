"""The cloud solver against closed forms and the tensor solver."""

import io
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from macrorisk import Model, euler_errors, likelihood, load_model, load_solution, simulate, solve
from macrorisk.analysis.parameter_draws import solve_again
from macrorisk.cli.main import main
from macrorisk.errors import InputError, NoEquilibriumError, StorageError
from macrorisk.solvers.global_solver.cloud import CloudSolution, nodes
from macrorisk.solvers.global_solver.cloud.diagnosis import nearest_fold
from macrorisk.solvers.global_solver.cloud.equations import equations_at
from macrorisk.solvers.global_solver.cloud.iteration import NoFixedPoint
from macrorisk.solvers.global_solver.cloud.linear import Linear
from macrorisk.solvers.global_solver.cloud.search import Search
from tests.cloud_models import BORROWING, IRREVERSIBLE, TWO_FLOORS
from tests.toy_models import GROWTH

EXAMPLE = load_model(Path(__file__).parents[2] / "examples/three_equations.py")


def shocks_for(model, quarters=150, paths=128):
    return np.random.default_rng(0).standard_normal((quarters, len(model.shocks), paths))


def paths_of(solution, variables, **sizes):
    return solution.paths(solution.steady_state, shocks_for(solution.model, **sizes), variables)[0].swapaxes(
        0, 1
    )


def test_the_growth_model_and_its_conditional_sd_have_their_closed_forms():
    model = replace(GROWTH, grid=None, conditional_sd=GROWTH.grid.conditional_sd)
    solution = solve(model)
    assert isinstance(solution, CloudSolution)
    c, y, v, z_sd = paths_of(solution, ["c", "y", "v", "z_sd"])
    np.testing.assert_allclose(c, (1 - 0.36 * 0.95) * y, rtol=1e-6)
    np.testing.assert_allclose(z_sd, 2 * 0.02 * np.exp(0.7 * v + 0.2**2), rtol=2e-3)
    on_a_grid = solve(replace(model, grid=replace(GROWTH.grid, conditional_sd={})), "tensor")
    assert on_a_grid.variable_names == solution.variable_names


def test_a_conditional_sd_does_not_explode_beyond_the_cloud():
    solution = solve(replace(GROWTH, grid=None, conditional_sd=GROWTH.grid.conditional_sd))
    shocks = np.zeros((1, 2, 3))
    states = np.tile(solution.steady_state[:, None], 3)
    states[solution.state_names.index("v")] = 1.0, 5.0, 50.0
    inside, beyond, far = solution.paths(states, shocks, ["z_sd"])[0][0, 0]
    assert inside == pytest.approx(2 * 0.02 * np.exp(0.7**2 + 0.2**2), rel=2e-3)
    assert inside < beyond == far < 4 * inside


def test_shared_and_moving_average_shocks_habit_and_a_trend_need_no_hints():
    """The integrand exp(p(+1) - h p) does not hold leads alone, and sqrt(...) does not split at all."""
    model = Model(
        name="awkward",
        variables="p a b m level bond root",
        shocks={"first": "e", "second": "u"},
        parameters={"size": 0.01},
        equations={
            "price": "p = 0.9*E[p(+1)] + a + b",
            "first": "a = 0.5*a(-1) + size*e",
            "second": "b = m - 0.4*m(-1)",
            "innovation": "m = size*(0.6*e + 0.8*u)",
            "trend": "level = level(-1) + p",
            "bond": "bond = E[exp(a(+1) - 0.3*a)]",
            "root": "root = E[sqrt(1 + a(+1) + b)]",
        },
        steady_state=dict.fromkeys(["p", "a", "b", "m", "level"], 0),
    )
    solution = solve(model, "global", degree=3)
    p, a, b, m, level, bond, root = paths_of(solution, model.variables)
    np.testing.assert_allclose(p, a / 0.55 + b - 0.36 * m, atol=1e-6)
    np.testing.assert_allclose(level, p.cumsum(axis=0), atol=1e-12)
    np.testing.assert_allclose(bond, np.exp(0.2 * a + 0.01**2 / 2), rtol=1e-7)
    mean = 1 + 0.5 * a + b
    np.testing.assert_allclose(root, np.sqrt(mean) - 0.01**2 / 8 * mean**-1.5, rtol=1e-6)
    assert "level" not in solution.policy.equations.core


def test_models_without_leads_without_states_or_without_shocks():
    model = Model(
        name="reflected",
        variables="x",
        shocks={"shock": "e"},
        parameters={},
        equations={"law": "x = max(-1, 0.5*x(-1) + e)"},
        steady_state={"x": 0},
    )
    x, at_bound = paths_of(solve(model, "global"), ["x", "at_bound"])
    np.testing.assert_allclose(x[1:], np.maximum(-1, 0.5 * x[:-1] + shocks_for(model)[1:, 0]), atol=1e-14)
    np.testing.assert_array_equal(at_bound, x == -1)
    static = replace(model, equations={"law": "x = 0.5*E[x(+1)] + exp(0.1*e) - 1"})
    x = paths_of(solve(static, "global"), ["x"])[0]
    np.testing.assert_allclose(x, np.exp(0.1 * shocks_for(model)[:, 0]) + np.exp(0.005) - 2, atol=1e-7)
    calm = solve(IRREVERSIBLE, "cloud", {"sigma": 0.0})
    np.testing.assert_allclose(calm.stochastic_steady_state(), calm.steady_state, rtol=1e-7, atol=1e-12)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("model", "variables", "share"),
    [
        (IRREVERSIBLE, ["c", "x"], 0.02),
        (TWO_FLOORS, ["c", "pi", "i"], 0.06),
        (EXAMPLE, ["gap", "inflation"], 0.03),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_it_agrees_with_the_tensor_solver(model, variables, share):
    """On common shocks, to within ``share`` of each variable's s.d., and a point of the time at the bound."""
    cloud = solve(model, "cloud")
    found, expected = (paths_of(each, [*variables, "at_bound"]) for each in (cloud, solve(model, "tensor")))
    gaps = np.sqrt(((found - expected) ** 2).mean(axis=(1, 2))) / expected.std(axis=(1, 2))
    assert (gaps[:-1] < share).all()
    assert 0.02 < expected[-1].mean() == pytest.approx(found[-1].mean(), abs=0.02)
    assert cloud.diagnostics["euler_error"] < cloud.diagnostics["euler_error_occbin"] / 2
    assert cloud.diagnostics["contraction"] < 1


def test_bounds_hold_exactly():
    x, multiplier = paths_of(solution := solve(IRREVERSIBLE, "cloud"), ["x", "multiplier"])
    slack = x - 0.975 * 0.1 * solution.steady_state[0]
    np.testing.assert_allclose(np.minimum(slack, multiplier), 0, atol=1e-8)
    assert paths_of(solve(TWO_FLOORS, "cloud"), ["i"]).min() == 1


def test_a_bound_that_binds_at_rest_is_roughly_right_and_warned_of():
    """Once the limit is slack, savings wander far from where the first order puts them."""
    with pytest.warns(UserWarning, match="wanders much further"):
        found = paths_of(solve(BORROWING, "cloud"), ["c"])
    expected = paths_of(solve(BORROWING, "tensor"), ["c"])
    assert (found - expected).std() < 0.08 * expected.std()
    assert (
        nearest_fold(
            Linear(equations_at(BORROWING, BORROWING.local.steady_point(BORROWING.parameter_vector())))
        )
        is None
    )


@pytest.mark.parametrize("k", range(1, 6))
def test_the_rules_have_the_moments_that_they_promise(k):
    shocks, weights = nodes.degree_five(k)
    direction = np.random.default_rng(k).standard_normal(k)
    z = direction @ shocks / np.linalg.norm(direction)
    np.testing.assert_allclose([weights @ z**power for power in range(6)], [1, 0, 1, 0, 3, 0], atol=1e-12)
    for shocks in (nodes.orthogonal_signs(k), nodes.stratified(k, 64, np.random.default_rng(0))):
        np.testing.assert_allclose(shocks @ shocks.T / shocks.shape[1], np.eye(k), atol=1e-12)
        np.testing.assert_allclose(((direction @ shocks) ** 3).mean(), 0, atol=1e-12)


@pytest.mark.parametrize("bounds", [0, 1, 2])
@pytest.mark.parametrize("k", [1, 2, 5, 7])
def test_every_product_of_shocks_is_integrated_exactly_or_has_a_control(k, bounds):
    rng = np.random.default_rng(k)
    linear = SimpleNamespace(
        impact=np.eye(k),
        gaps=np.ones(bounds),
        gap_impact=rng.standard_normal((bounds, k)),
        shock_loading=np.eye(k),
        forecast=lambda horizon: [np.ones((bounds, k))],
        equations=SimpleNamespace(integrands=["b"], is_linear=False),
    )
    shocks, weights, controls = nodes.rule_for(linear, 64, rng)
    np.testing.assert_allclose(weights @ shocks, 0, atol=1e-12)
    errors = (np.einsum("iqm,jqm,q->mij", shocks, shocks, weights) - np.eye(k)).reshape(64, -1)
    np.testing.assert_allclose(controls.T @ np.linalg.lstsq(controls.T, errors)[0], errors, atol=1e-12)
    assert len(controls) == ({0: 21, 1: 2, 2: 0}[bounds] if k == 7 else 0)


@pytest.mark.parametrize("seed", range(3))
def test_a_product_of_volatile_shocks_adds_no_noise_beside_a_bound(seed):
    model = Model(
        name="volatile",
        variables="x q v a b p",
        shocks={name: name for name in ("e_x", "e_v", "e_a", "e_b")},
        parameters={},
        equations={
            "floor": "x = max(-2, 0.5*x(-1) + e_x)",
            "outlook": "q = E[x(+1)]",
            "volatility": "v = 0.8*v(-1) + 0.3*e_v",
            "first": "a = 0.1*exp(v(-1))*e_a",
            "second": "b = 0.1*exp(v(-1))*e_b",
            "price": "p = E[1 + a(+1)*b(+1)]",
        },
        steady_state={"x": 0, "q": 0, "v": 0, "a": 0, "b": 0, "p": 1},
    )
    np.testing.assert_allclose(paths_of(solve(model, "cloud", seed=seed, check=False), ["p"]), 1, atol=1e-8)


def test_the_euler_errors_are_those_of_the_step():
    solution = solve(IRREVERSIBLE, "cloud", degree=1)
    states = solution.paths(solution.steady_state, shocks_for(IRREVERSIBLE, paths=512))[1]
    following, (c, k, _, multiplier, _, _) = solution.step(states, shocks_for(IRREVERSIBLE, 1, 512)[0])
    draws, weights = np.polynomial.hermite_e.hermegauss(101)
    expected = 0
    for draw, weight in zip(draws[35:66], weights[35:66] / weights.sum(), strict=True):
        c1, _, _, multiplier1, a1, _ = solution.step(following, np.full((1, 512), draw))[1]
        expected += weight * (c1**-2 * (0.9 + 0.33 * np.exp(a1) * k**-0.67) - 0.9 * multiplier1)
    errors = euler_errors(solution, count=512)
    assert list(errors) == ["euler"]
    assert errors["euler"].abs().mean() == pytest.approx(
        np.abs(c**-2 - multiplier - 0.96 * expected).mean(), rel=0.25
    )
    assert (
        euler_errors(solve(IRREVERSIBLE, "cloud"), count=512).abs().mean().item() < errors.abs().mean().item()
    )


def test_a_path_without_a_root_fails_alone():
    solution = solve(IRREVERSIBLE, "cloud")
    shocks, starts = shocks_for(IRREVERSIBLE, 5, 20), np.tile(solution.steady_state[:, None], 20)
    expected = solution.paths(starts, shocks)[0]
    starts[0, 3], starts[1, 7], starts[1, 9] = -1.0, -30.0, np.nan
    found = solution.paths(starts, shocks, strict=False)[0]
    assert np.isnan(found[:, :, [3, 7, 9]]).all()
    np.testing.assert_array_equal(np.delete(found, [3, 7, 9], axis=2), np.delete(expected, [3, 7, 9], axis=2))


def test_a_solution_is_stored_and_opened(tmp_path):
    solution = solve(IRREVERSIBLE, "cloud", {"rho": 0.85})
    solution.save(tmp_path / "solution.npz")
    stored = Path(__file__).parent / "cloud_solution_v2.npz"
    for path, tolerance in ((tmp_path / "solution.npz", 0), (stored, 1e-3)):
        opened = load_solution(path, IRREVERSIBLE)
        assert opened.parameters == solution.parameters and sorted(opened.diagnostics) == sorted(
            solution.diagnostics
        )
        np.testing.assert_allclose(paths_of(opened, ["c"]), paths_of(solution, ["c"]), rtol=tolerance)
    with pytest.raises(StorageError, match="other equations"):
        load_solution(tmp_path / "solution.npz", BORROWING)


@pytest.mark.parametrize(("solver", "options"), [("cloud", {"degree": 3}), ("tensor", {"points": {"k": 9}})])
def test_an_opened_solution_is_solved_again_as_it_was_made(tmp_path, solver, options):
    solution = solve(GROWTH, solver, **options)
    solution.save(tmp_path / "solution.npz")
    again = solve_again(load_solution(tmp_path / "solution.npz", GROWTH), {})
    np.testing.assert_allclose(paths_of(again, ["c"]), paths_of(solution, ["c"]), rtol=1e-12)


def test_a_warm_start_gives_the_same_answer_sooner():
    start, changes = solve(EXAMPLE, "cloud"), {"kappa": 0.09, "sigma_d": 1.25}
    cold, warm = solve(EXAMPLE, "cloud", changes), solve(EXAMPLE, "cloud", changes, start=start)
    assert warm.diagnostics["sweeps"] < cold.diagnostics["sweeps"]
    found, expected, old = (paths_of(each, ["gap"]) for each in (warm, cold, start))
    assert np.abs(found - expected).mean() < 0.1 * np.abs(old - expected).mean()


def test_draws_keep_the_width_of_their_reference(monkeypatch):
    wide, settle, changes = solve(EXAMPLE, "cloud"), Search.settle, {"kappa": 0.09}

    def ends_in_the_tails(search, *arguments, width=1.0, **options):
        if width > 0.9:
            raise NoFixedPoint("too wide")
        return settle(search, *arguments, width=width, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Search, "settle", ends_in_the_tails)
        narrowed = solve(EXAMPLE, "cloud", changes, start=wide)
        with pytest.raises(NoEquilibriumError, match="as wide as the reference's: too wide"):
            solve(EXAMPLE, "cloud", changes, start=wide, check=False)
    assert narrowed.diagnostics["width"] == 0.85
    assert solve(EXAMPLE, "cloud", start=narrowed, check=False).diagnostics["width"] == 0.85
    assert solve(EXAMPLE, "cloud", start=narrowed).diagnostics["width"] == 1


def test_the_likelihood_does_not_depend_on_what_was_evaluated_before():
    data = simulate(solve(EXAMPLE, "cloud"), 40, seed=1, variables=EXAMPLE.observables)
    options = {"measurement_error": 0.1, "particles": 512}
    points = [EXAMPLE.parameter_vector({"kappa": kappa}) for kappa in (0.08, 0.1, 0.11)]
    forwards, backwards = (likelihood(EXAMPLE, data, solver="cloud", **options) for _ in range(2))
    values = [forwards(point, 0) for point in points]
    assert values == [backwards(point, 0) for point in points[::-1]][::-1]
    on_a_grid = likelihood(EXAMPLE, data, solver="tensor", **options)
    assert values[1] == pytest.approx(on_a_grid(points[1], 0), abs=0.5)
    for reference in ({"kappa": 0.07}, {"phi_pi": 0.5}):  # The second has no equilibrium.
        other = likelihood(EXAMPLE, data, solver="cloud", reference=reference, **options)
        assert other(points[0], 0) == pytest.approx(values[0], abs=0.3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"points": 10}, "need at least"),
        ({"points": {"k": 5}}, "whole number"),
        ({"points": 10**9}, "limit"),
        ({"degree": 9}, "at most 5"),
        ({"tolerance": 0}, "positive"),
        ({"seed": -1}, "seed"),
        ({"start": "here"}, "cloud solution of the same model"),
        ({"memory": 3}, "unknown option"),
        ({"reference": {"gama": 1}}, "gamma"),
    ],
    ids=str,
)
def test_wrong_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        solve(IRREVERSIBLE, "cloud", **options)


def test_the_command_line_solves_a_nonlinear_dynare_file_with_max(tmp_path, capsys):
    """The price of a claim to exp(x), with a floor: p = E[max(floor, exp(x(+1)))] has Black's formula."""
    (tmp_path / "floor.mod").write_text(
        """var x payoff p; varexo e; parameters floor; floor = 0.95;
        model; x = 0.5*x(-1) + e; payoff = max(floor, exp(x)); p = payoff(+1); end;
        steady_state_model; x = 0; payoff = 1; p = 1; end;
        shocks; var e; stderr 0.1; end;"""
    )
    command = f"irf {tmp_path / 'floor.mod'} --solver global --shock e --size -2 --horizon 1 --format csv"
    assert main([*command.split(), "--variables", "p"]) == 0

    def price(mean, sd):
        d = (mean - np.log(0.95)) / sd
        return np.exp(mean + sd**2 / 2) * ndtr(d + sd) + 0.95 * ndtr(-d)

    response = pd.read_csv(io.StringIO(capsys.readouterr().out))["response"].item()
    assert response == pytest.approx(price(-0.1, 0.1) - price(0, np.hypot(0.1, 0.05)), rel=0.03)
