"""A user's program over docs/api.md, as release 7c2818f offered it."""

import inspect
import json
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import macrorisk as mr

RELEASED = json.loads(Path(__file__).with_name("stored").joinpath("signatures_7c2818f.json").read_text())
EXAMPLE = Path(__file__).parents[2] / "examples/three_equations.py"
COARSE = {"demand": 15, "cost": 5, "e_i": 3, "notional": 11}
SOLVERS = ("linear", "occbin", "global", "second-order", "third-order", "fourth-order", "risky")


@pytest.fixture(scope="module")
def model():
    return mr.load_model(EXAMPLE)


@pytest.fixture(scope="module")
def data(model):
    table = mr.simulate(mr.solve(model, "occbin"), 40, seed=1)[list(model.observables)]
    return table.set_axis(pd.period_range("2000Q1", periods=40, freq="Q", name="quarter"))


@pytest.mark.parametrize("name", RELEASED["callables"])
def test_every_released_call_still_binds(name):
    module, _, path = name.partition(":")
    target = import_module(module)
    for part in path.split("."):
        target = getattr(target, part)
    released, signature = RELEASED["callables"][name], inspect.signature(target)
    positional, keywords = released["positional"], released["keywords"]
    bound = signature.bind(*positional, **dict.fromkeys(keywords))
    assert all(bound.arguments[argument] == argument for argument in positional)
    signature.bind(**dict.fromkeys(released["required"]))


def test_the_errors_keep_their_kinship(model):
    assert issubclass(mr.NoEquilibriumError, mr.MacroriskError)
    with pytest.raises(mr.NoEquilibriumError):
        mr.solve(model, "linear", {"phi_pi": 0.2, "phi_y": 0.0})
    with pytest.raises(mr.MacroriskError):
        mr.solve(model, "no such solver")


@pytest.mark.filterwarnings("ignore:.*bound")
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solution_has_its_members(model, solver):
    solution = mr.solve(model, solver, {"sigma_d": 0.3}, **({"points": COARSE} if solver == "global" else {}))
    assert isinstance(solution, mr.Solution) and solution.model.name == model.name
    assert solution.parameters["sigma_d"] == 0.3 and isinstance(solution.diagnostics, dict)
    assert solution.shock_names == ("demand", "cost-push", "monetary")
    start = solution.state("steady-state")
    assert start.shape == solution.steady_state.shape == (len(solution.state_names),)
    states, variables = solution.step(start[:, None], np.zeros((3, 1)))
    assert variables[solution.variable_names.index("inflation"), 0] == pytest.approx(2.0, abs=0.05)
    paths, final = solution.paths(start, np.zeros((4, 3, 2)), ["gap"])
    assert paths.shape == (4, 1, 2) and final.shape == (len(states), 2)


def test_the_options_of_the_solvers(model, tmp_path):
    first = mr.solve(model, "global", points=COARSE, degree=1, tolerance=1e-5, max_sweeps=500, memory=5)
    second = mr.solve(model, "global", {"kappa": 0.09}, points=COARSE, start=first, algorithm="factored")
    second.save(tmp_path / "solution.npz")
    again = mr.load_solution(tmp_path / "solution.npz", model)
    pd.testing.assert_frame_equal(mr.simulate(again, 5), mr.simulate(second, 5))
    assert len(mr.euler_errors(again, "between", count=10, seed=1)) == 10
    assert again.state("slump").shape == again.state("stochastic-steady-state").shape

    assert mr.solve(model, "occbin", horizon=60).state({"demand": -1.0}).ndim == 1
    smooth = replace(model, equations={**model.equations, "floor": "rate = notional"})
    risky = mr.solve(smooth, "risky", tolerance=1e-7, max_iterations=50, linearized=["is curve"])
    mr.solve(smooth, "risky", start=risky, multipliers={"is curve": "2"})
    mr.solve(smooth, "third-order", skewness={"demand": 0.5})


def test_the_tables_of_the_analyses(model):
    solution = mr.solve(model, "occbin")
    simulated = mr.simulate(solution, 8, paths=2, burn_in=2, state="slump", variables=["gap"], seed=3)
    assert len(simulated) == 16 and "gap" in simulated
    moments = mr.moments(solution, quarters=50, paths=64, burn_in=10)
    assert {"variable", "mean", "sd", "autocorr", "mean_se", "sd_se"} <= set(moments)
    responses = mr.girf(solution, "demand", size=-1, state="slump", horizon=3, paths=64, baseline="no-shock")
    assert {"variable", "horizon", "response", "se", "baseline"} <= set(responses)
    for method in ("total-variance", "delta", "lanne-nyberg", "lanne-nyberg-one-sd", "total-variance-nested"):
        shares = mr.fevd(solution, method, horizons=[1, 2], variables=["gap"], paths=64)
        assert {"variable", "shock", "horizon", "share", "se"} <= set(shares)


@pytest.mark.filterwarnings("ignore:.*bound")
def test_likelihoods_and_the_particle_filter(model, data, tmp_path):
    data.to_csv(tmp_path / "data.csv")
    read = mr.read_observables(tmp_path / "data.csv", model.observables)
    np.testing.assert_allclose(read, data)
    vector = model.parameter_vector({"kappa": 0.11})
    kalman = mr.likelihood(model, read, "kalman", measurement_error=0.2)(vector, 0)
    particle = mr.likelihood(
        model, read, "particle", solver="linear", measurement_error=0.2, method="guided", particles=512
    )
    assert particle(vector, 0) == pytest.approx(kalman, abs=1.0)
    assert np.isfinite(
        mr.likelihood(model, read, "inversion", dropped_shock="monetary", horizon=60)(vector, 0)
    )
    on_a_grid = mr.likelihood(model, read, solver="global", measurement_error=0.2, points=COARSE, burn_in=25)
    assert np.isfinite(on_a_grid(vector, 0))

    filtered = mr.particle_filter(mr.solve(model, "occbin"), read, measurement_error=0.2, particles=256)
    assert np.isfinite(filtered.log_likelihood) and len(filtered.effective_sizes) == 40
    assert list(filtered.shocks["mean"]) == list(model.shocks) and len(filtered.states[0.5]) == 40
    assert list(filtered.observables[0.95]) == list(model.observables)
    assert filtered.variables.xs("gap", axis=1, level=1)[0.05].notna().all()


@pytest.mark.filterwarnings("ignore:.*bound")
def test_an_estimation(model, data, tmp_path):
    priors = {
        "r_star": mr.Normal(1.0, 0.5, lower=-1, upper=3),
        "rho_d": mr.Beta(0.7, 0.1),
        "kappa": mr.Gamma(0.1, 0.03),
        "sigma_d": mr.InverseGamma(1.0, 0.5),
        "sigma_i": mr.InverseGammaVariance(0.5, 0.2),
        "root": mr.MomentPrior(mr.Normal(0.8, 0.5), lambda solution: solution.diagnostics["largest_root"]),
    }
    posterior = mr.estimate(
        replace(model, priors=priors),
        data,
        filter="kalman",
        measurement_error=0.1,
        fixed={"kappa": 0.1, "sigma_d": 1.2, "sigma_i": 0.5},
        checkpoint=tmp_path / "checkpoint.npz",
        seed=1,
        effective_draws=100,
        max_evaluations=3000,
        runs=1,
        chains=4,
        moves="auto",
        cores=1,
        progress=False,
    )
    summary = posterior.summary()
    assert list(summary["parameter"]) == ["r_star", "rho_d"]
    assert {"mean", "sd", "q05", "q95", "ess", "rhat"} <= set(summary)
    assert isinstance(posterior.converged, bool) and "converged" in posterior.verdict().lower()
    assert set(posterior.to_arviz().posterior) == {"r_star", "rho_d"}
    posterior.save(tmp_path / "draws.nc")
    loaded = mr.Posterior.load(tmp_path / "draws.nc")
    assert mr.solve(model, parameters=loaded.parameters()).parameters["rho_d"] == summary["mean"][1]


def test_a_model_from_all_its_fields():
    model = mr.Model(
        name="fields",
        variables="y z",
        shocks={"technology": "e"},
        parameters={"rho": 0.5, "sigma": 0.1, "noise": 0.1},
        equations={"law": "z = rho*z(-1) + sigma*e", "output": "y^2 = level*exp(2*z)"},
        steady_state={"level": "4", "z": 0},
        guess={"y": 1.5},
        logs="y",
        reported="y",
        response_scale={"y": 100},
        states={"boom": lambda solution: solution.state({"z": 0.2})},
        solver="global",
        grid=mr.Grid(axes={"z": mr.Uniform(21, half_width=0.6, nodes=7, rule="hermite")}, degree=3),
        observables="y",
        measurement_error={"y": "noise"},
        priors={"rho": mr.Beta(0.5, 0.1)},
    )
    assert mr.Rouwenhorst(5).points == 5
    solution = mr.solve(model, "linear")
    assert solution.paths(solution.state("boom"), np.zeros((1, 1, 1)), ["y"])[0].item() == pytest.approx(
        2 * np.exp(0.1)
    )
