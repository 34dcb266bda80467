import inspect
from importlib import import_module

import numpy as np
import pytest

from macrorisk import likelihood, simulate, solve
from macrorisk.errors import InputError
from macrorisk.filters.inversion import inversion_filter
from macrorisk.filters.kalman import kalman_filter
from macrorisk.filters.kim import kim_filter
from macrorisk.filters.options import InversionOptions, LikelihoodOptions, ParticleOptions, solver_options
from macrorisk.filters.result import Filtered
from macrorisk.papers.art2019.model import SMALL
from macrorisk.solvers import SOLVERS


@pytest.fixture(scope="module")
def data():
    sample = simulate(solve(SMALL, "occbin"), 10, variables=SMALL.observables)
    assert (sample["i"] > 1).all()  # At the bound the inversion filter would drop the rate.
    return sample


@pytest.mark.parametrize(
    ("name", "solver", "run"),
    [
        ("kalman", "linear", kalman_filter),
        ("inversion", "occbin", inversion_filter),
        ("kim", "risk-adjusted", kim_filter),
    ],
)
def test_a_likelihood_is_the_filter_of_the_solution(data, name, solver, run):
    solution = solve(SMALL, solver, {"h": 0.7})
    filtered = run(solution, data, variables=solution.state_names)
    assert isinstance(filtered, Filtered)
    joined = likelihood(SMALL, data, name)(SMALL.parameter_vector({"h": 0.7}), 0)
    assert filtered.log_likelihood == pytest.approx(joined, rel=1e-8)
    np.testing.assert_allclose(filtered.observables["mean"], data, atol=1e-8)
    np.testing.assert_allclose(filtered.states["mean"], filtered.variables["mean"])
    with pytest.raises(InputError, match=r"filter needs .* solution, not <Perturbation"):
        run(solve(SMALL, "second-order"), data)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("particle", {"partciles": 64}, "Did you mean 'particles'"),
        ("particle", {"solver": "global", "point": {}}, "Did you mean 'points'"),
        (
            "particle",
            {"solver": "linear", "points": {}},
            "particle filter on the linear solver: unknown option",
        ),
        ("particle", {"solver": "lineer"}, "Did you mean 'linear'"),
        ("particle", {"method": "guide"}, "Did you mean 'guided'"),
        ("particle", {"particles": 0}, "at least 1"),
        ("inversion", {"horizn": 50}, "Did you mean 'horizon'"),
        ("inversion", {"horizon": 1}, "from 2 to 2000"),
        ("kim", {"withuot": ()}, "Did you mean 'without'"),
        ("kalman", {"particles": 64}, "unknown option 'particles'"),
    ],
)
def test_a_wrong_option_is_refused_before_the_data_are_read(name, options, message):
    with pytest.raises(InputError, match=message):
        likelihood(SMALL, None, name, **options)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_declares_exactly_the_options_that_it_takes(solver):
    _, declared, implied = SOLVERS[solver]
    packages = [SOLVERS[name][0] for name in (("tensor", "cloud") if solver == "global" else (solver,))]
    taken = {name for each in packages for name in inspect.signature(import_module(each).solve).parameters}
    assert set(declared.__annotations__) == taken - {"model", "parameters", *implied}
    assert set(declared.__annotations__) <= set(LikelihoodOptions.__annotations__)
    with pytest.raises(InputError, match=f"the {solver} solver: unknown option 'tolerence'"):
        solve(SMALL, solver, tolerence=1)


def test_no_option_of_a_filter_goes_to_the_solver():
    options = {**InversionOptions.__annotations__, **ParticleOptions.__annotations__, "horizon": 60}
    assert solver_options(options) == {"horizon": 60}
