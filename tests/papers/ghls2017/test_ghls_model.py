import numpy as np
import pytest

from macrorisk import load_model, solve
from macrorisk.papers.ghls2017.data import observables

GHLS = load_model("ghls2017")


def test_the_sample_has_the_variances_behind_the_published_measurement_errors():
    data = observables()
    assert len(data) == 125 and list(data) == list(GHLS.observables) and data.notna().all(axis=None)
    np.testing.assert_allclose(data.std() / 2, [GHLS.measurement_error[name] for name in data], rtol=0.025)


@pytest.mark.filterwarnings("ignore:.*ignores the bound")
def test_without_its_bound_the_cloud_solution_is_near_the_second_order():
    """Perturbation shares no code with the cloud solver, and the first order is several times further off."""
    shocks = np.random.default_rng(0).standard_normal((80, 5, 64))
    solutions = [solve(GHLS, solver, {"lower_bound": 0.5}) for solver in ("cloud", "second-order", "linear")]
    cloud, second, first = (each.paths(each.steady_state, shocks, ["c", "x", "pi"])[0] for each in solutions)
    assert ((cloud - second).std(axis=(0, 2)) < 0.4 * (cloud - first).std(axis=(0, 2))).all()
    assert (np.abs((cloud - second).mean(axis=(0, 2))) < 0.02 * second.std(axis=(0, 2))).all()


@pytest.mark.filterwarnings("error")
def test_it_solves_without_hints_and_beats_occbin():
    found = solve(GHLS).diagnostics
    assert 0.01 < found["share_at_bound"] < 0.06
    assert found["euler_error_at_bound"] < found["euler_error_at_bound_occbin"] / 4
