"""``max`` and ``min`` in every form, under every solver."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import macrorisk as mr
from macrorisk import Grid, Model, NoEquilibriumError, Uniform, solve
from macrorisk.cli.main import main
from macrorisk.solvers.ignored_bounds import IgnoredBoundWarning
from tests.bounded_models import BORROWER

pytestmark = pytest.mark.filterwarnings("ignore::macrorisk.solvers.ignored_bounds.IgnoredBoundWarning")

FLOOR = Model(
    name="floor",
    variables="notional rate price",
    shocks={"demand": "e"},
    parameters={"mean": 1.0, "floor": 0.0},
    equations={
        "rule": "notional = mean + 0.8*(notional(-1) - mean) + e",
        "floor": "rate = max(notional, floor)",
        "price": "price = rate + 0.5*E[price(+1)]",
    },
    steady_state={"notional": "mean"},
    grid=Grid({"notional": Uniform(41, 8, nodes=60)}),
    observables="notional",
    priors={"mean": mr.Normal(1.0, 0.1)},
)
LOCAL_SOLVERS = ["linear", "second-order", "risky", "risk-adjusted"]


def impact(solution, shock):
    values = solution.step(solution.steady_state, np.array([[shock]]))[1][:, 0]
    return dict(zip(solution.variable_names, values.tolist(), strict=True))


def steady_state(model, **parameters):
    point = model.local.steady_point(model.parameter_vector(parameters))
    return point[-len(model.variables) :].tolist()


@pytest.mark.parametrize("solver", LOCAL_SOLVERS)
def test_a_local_solver_takes_the_branch_that_the_parameters_choose(solver):
    slack, binding = (impact(solve(FLOOR, solver, {"floor": floor}), -3.0) for floor in (0.0, 2.0))
    assert (slack["rate"], slack["price"]) == pytest.approx((-2, 2 - 3 / 0.6))
    assert (binding["rate"], binding["price"]) == pytest.approx((2, 4))


@pytest.mark.parametrize("solver", ["occbin", "global"])
def test_a_floor_may_bind_in_the_steady_state(solver):
    solution = solve(FLOOR, solver, {"floor": 4.0})
    calm, boom = impact(solution, 0.0), impact(solution, 5.0)
    assert (calm["rate"], calm["at_bound"], boom["rate"], boom["at_bound"]) == pytest.approx((4, 1, 6, 0))
    quarters = np.arange(60)
    foreseen = 0.5**quarters @ np.maximum(4, 1 + 5 * 0.8**quarters)
    if solver == "occbin":
        assert boom["price"] == pytest.approx(foreseen)
    else:
        assert foreseen < boom["price"] < foreseen + 0.3  # Risk adds to the value of a convex payoff.


@pytest.mark.parametrize("solver", [*LOCAL_SOLVERS, "occbin"])
@pytest.mark.parametrize(("mean", "floor"), [(0.0, 0.0), (0.3, 0.1 + 0.2)])
def test_a_tie_is_refused(solver, mean, floor):
    with pytest.raises(NoEquilibriumError, match="exactly at the bound of equation 'floor'"):
        solve(FLOOR, solver, {"mean": mean, "floor": floor})


def test_the_global_solver_takes_a_tie():
    solution = solve(FLOOR, "global", {"mean": 0.0}, points={"notional": 161})
    variances = (1 - 0.64 ** np.arange(60)) / 0.36
    expected = 0.5 ** np.arange(60) @ np.sqrt(variances / (2 * np.pi))
    assert impact(solution, 0.0)["price"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("solver", ["linear", "second-order", "occbin", "global"])
def test_the_order_of_the_arguments_changes_nothing(solver):
    grid = Grid({"y": Uniform(15, 0.12), "b": Uniform(25, 0.15)}, unknowns=("c", "multiplier"))
    written = replace(BORROWER, grid=grid)
    swapped = replace(written, equations={**written.equations, "limit": "min(y - b, multiplier) = 0"})
    one, other = (mr.simulate(solve(model, solver), 300, seed=1) for model in (written, swapped))
    np.testing.assert_allclose(one, other, atol=1e-9)
    if solver in ("occbin", "global"):
        assert 0.02 < one["at_bound"].mean() < 0.5
        slackness = np.minimum(one["multiplier"], one["y"] - one["b"])
        half_a_cell = 0.15 / 24  # The policies are interpolated across the kink.
        assert slackness.abs().max() < (1e-12 if solver == "occbin" else half_a_cell)


@pytest.mark.parametrize(
    ("equation", "guess", "low", "high"),
    [
        ("w = max(0.9*w(-1), x)", {}, 0.0, 2.0),
        ("w = max(x, 0.9*w(-1))", {}, 0.0, 2.0),
        ("w = min(1, max(x, 0)) + max(level, 5)", {}, 5.0, 6.0),
        ("min(w, w - x) = 0", {"w": 1.0}, 0.0, 2.0),
        ("w^3 = 4*max(x, 1/4)", {"w": 3.0}, 1.0, 2.0),
    ],
)
def test_the_steady_state_finds_its_own_branch(equation, guess, low, high):
    equations = {"law": "x = 0.5*(level + x(-1)) + e", "bound": equation}
    model = Model("branches", "x w", {"shock": "e"}, {"level": 2.0}, equations, {"x": "level"}, guess)
    assert steady_state(model) == pytest.approx([2, high])
    assert steady_state(model, level=-2.0) == pytest.approx([-2, low])


def test_a_multiplier_follows_from_its_complementarity_condition():
    equations = {"law": "x = 0.5 + 0.5*x(-1) + mu + e", "slackness": "min(mu, x) = 0"}
    model = Model("slackness", "x mu", {"shock": "e"}, {}, equations, {"x": 1})
    assert impact(solve(model, "occbin"), -3.0) == pytest.approx({"x": 0, "mu": 2, "at_bound": 1})


def test_a_branch_that_has_no_derivative_matters_only_to_occbin():
    root = replace(FLOOR, equations={**FLOOR.equations, "floor": "rate = sqrt(max(0, notional))"})
    assert impact(solve(root, "occbin"), -3.0)["rate"] == pytest.approx(0)
    log = replace(FLOOR, equations={**FLOOR.equations, "floor": "rate = log(max(0, notional))"})
    assert impact(solve(log, "linear"), 0.1)["rate"] == pytest.approx(0.1)
    with pytest.raises(NoEquilibriumError, match="on the other branch equation 'floor'"):
        solve(log, "occbin")


def warnings_of(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        work()
    return [str(each.message) for each in caught if each.category is IgnoredBoundWarning]


def test_a_solver_that_ignores_a_bound_says_so_once():
    model = replace(FLOOR)
    assert not warnings_of(lambda: [solve(model, "occbin"), solve(model, "global")])
    (message,) = warnings_of(lambda: [solve(model, parameters={"mean": mean}) for mean in (1, 2)])
    assert "linear solver ignores the bound in equation 'floor'" in message


@pytest.mark.parametrize("filter", ["kalman", "particle"])
def test_a_likelihood_says_so_once_for_all_draws(filter):
    data, model = mr.simulate(solve(FLOOR, "occbin"), 10), replace(FLOOR)

    def evaluate():
        function = mr.likelihood(model, data, filter, measurement_error=0.5)
        return [function(model.parameter_vector({"mean": mean}), 0) for mean in (1, 2)]

    assert len(warnings_of(evaluate)) == 1


def test_the_command_line_says_so(capsys):
    warnings.simplefilter("always")  # pytest restores the filters.
    assert main(["irf", "art2019-small", "--solver", "linear", "--shock", "monetary", "--set", "h=0.7"]) == 0
    assert capsys.readouterr().err.count("ignores the bound") == 1


@pytest.mark.parametrize("solver", ["occbin", "global"])
def test_a_redundant_equation_is_named_beside_a_bound(solver):
    twice = replace(FLOOR, equations={**FLOOR.equations, "price": "2*rate = 2*notional + floor*E[price(+1)]"})
    twice = replace(twice, steady_state={"notional": "mean", "price": 0})
    with pytest.raises(NoEquilibriumError, match="one of the equations 'floor', 'price' follows"):
        solve(replace(twice, grid=replace(FLOOR.grid, unknowns=("price",))), solver)
