import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import macrorisk as mr
from macrorisk.cli.main import main
from macrorisk.errors import ModelError
from macrorisk.estimation.dynare_priors import Shifted, Weibull
from macrorisk.model.dynare import dynare_names, export

EXAMPLES = Path(__file__).parents[3] / "examples"
RICH = mr.Model(
    "rich",
    "x discount y",
    {"first": "e", "second": "u"},
    {"rho": 0.5, "sd": 0.2, "r": 0.3, "noise": 0.1, "tau": 0.4},
    {
        "law": "x = rho*x(-2) + e + u(-1)",
        "price": "discount = E[normcdf(x(+2))]^2 + abs(x - 3)",
        "tax": "y = level/steady_state(level) + tau*(1 + x)*max(0, x + 0.1) + min(x, 0.3)",
    },
    steady_state={"x": 0, "y": "1 + tau/10"},
    definitions={"level": "2*discount"},
    shock_sd={"first": "sd"},
    correlations={("first", "second"): "r"},
    observables="y",
    measurement_error={"y": "noise"},
    presample=2,
    initial_variance=10.0,
    priors={
        "rho": mr.Beta(0.5, 0.2, upper=0.9),
        "sd": mr.InverseGammaVariance(0.1, math.inf),
        "r": Shifted(mr.Beta(0.5, 0.25), -1, 2),
        "noise": Weibull(0.1, 0.05),
        "tau": mr.Flat(0, 1),
    },
)


def assert_same_responses(files, model, again, names, solver, sizes):
    for shock, size in np.broadcast(np.arange(len(model.shocks))[:, None], sizes):
        for name in model.declared_variables:
            ours, theirs = (
                files.response(x, n, shock, size, solver) for x, n in ((model, name), (again, names[name]))
            )
            np.testing.assert_allclose(theirs, ours, atol=1e-10)


def test_a_model_comes_back_from_dynare_with_its_bounds_and_priors(files):
    again, names = files.load(export(RICH)), dynare_names(RICH)
    assert not files.said and again.reported == ("x", "discount_", "y")
    assert_same_responses(files, RICH, again, names, "occbin", [-3, 3])
    assert_same_responses(files, RICH, again, names, "second-order", [1])
    renamed = {"sd": "stderr_e", "r": "corr_e_u", "noise": "stderr_y"}
    assert again.priors == {renamed.get(name, name): prior for name, prior in RICH.priors.items()}
    assert (again.presample, again.initial_variance, again.parameters["stderr_y"]) == (2, 10, 0.1)


def test_the_examples_make_the_round_trip(files):
    for model in (
        mr.load_model(EXAMPLES / "three_equations.py"),
        mr.load_model(EXAMPLES / "habit_and_floor.mod", define={"zlb": True}),
    ):
        again = files.load(export(model))
        assert again.priors == model.priors
        assert_same_responses(files, model, again, dynare_names(model), "occbin", [-4])


def test_a_bound_with_an_undefined_argument_is_refused(files):
    model = files.load(files.ar.replace("2*x", "min(1, (x - 2)^EXPECTATION(1)(1))*x"))
    with pytest.raises(ModelError, match="undefined in the steady state"):
        export(model)


def test_what_dynare_cannot_say_is_pointed_out():
    with pytest.warns(UserWarning, match="that rho exceeds tau"):
        export(replace(RICH, priors={**RICH.priors, "rho": mr.Beta(0.5, 0.2, above="tau")}))


@pytest.mark.filterwarnings("ignore:states")
@pytest.mark.parametrize("source", ["habit_and_floor.mod", "three_equations.py", "rich"])
def test_the_python_file_declares_the_same_model(files, capsys, source):
    path = EXAMPLES / source
    if source == "rich":
        path = files.write(export(RICH).replace("name='1 law'", """name='"); \\ ä'"""))
    assert main(["export", str(path), "--to", "python"]) == 0
    model, again = mr.load_model(path), mr.load_model(files.write(capsys.readouterr().out, "m.py"))
    for field in (
        "fingerprint",
        "parameters",
        "priors",
        "grid",
        "measurement_error",
        "presample",
        "reported",
    ):
        assert getattr(again, field) == getattr(model, field)
