import numpy as np
import pytest

from benchmarks import dynare
from benchmarks.dynare_likelihoods import dynare_likelihoods
from benchmarks.likelihoods import sample_with_a_spell
from macrorisk.filters import likelihood
from macrorisk.papers.art2019.carried_rate import with_carried_rate
from macrorisk.papers.art2019.model import MEDIUM, MEDIUM_SPENDING, SMALL, SMALL_SPENDING, WAGES
from macrorisk.solvers import solve


def responses(model, parameters):
    solution = solve(model, "linear", parameters)
    shocks = np.zeros((12, len(model.shocks), 3))
    shocks[0, :3] = np.eye(3)
    return solution.paths(solution.steady_state, shocks, model.reported)[0]


@pytest.mark.parametrize(
    ("large", "limit", "small"),
    [
        (WAGES, {"varphi_w": 0.0}, SMALL),
        (MEDIUM, {"alpha": 1e-7}, WAGES),
        (SMALL_SPENDING, {"gbar": 0.0}, SMALL),
        (MEDIUM_SPENDING, {"gbar": 0.0}, MEDIUM),
    ],
)
def test_each_model_nests_the_simpler_one(large, limit, small):
    np.testing.assert_allclose(
        responses(large, {**small.parameters, **limit}), responses(small, {}), atol=1e-4
    )


def test_growth_is_that_of_gdp_when_spending_moves():
    solution = solve(SMALL_SPENDING, "global", points={"z": 2, "e_i": 2, "g": 3})
    shocks = np.random.default_rng(0).standard_normal((20, 4, 1))
    growth, gdp, z = solution.paths(solution.steady_state, shocks, ["yg", "gdp", "z"])[0][:, :, 0].T
    np.testing.assert_allclose(
        growth[1:], z[1:] * gdp[1:] / gdp[:-1] / solution.parameters["zbar"], rtol=1e-12
    )


@pytest.mark.skipif(not dynare.available(), reason=dynare.ABSENT)
@pytest.mark.parametrize("share", [0.05, None])
def test_likelihoods_agree_with_dynare(share):
    data = sample_with_a_spell()[30:60]
    assert (data["i"] <= 1).sum() >= 5
    points = [{}, {"varphi_p": 180.0, "h": 0.65, "rho_s": 0.83, "sigma_z": 0.006, "phi_y": 0.4}]
    ours = likelihood(SMALL, data, "kalman" if share else "inversion", measurement_error=share)
    expected = dynare_likelihoods(SMALL, data, points, share, tolerance=1e-10)[0]
    np.testing.assert_allclose(
        [ours(SMALL.parameter_vector(point), 0) for point in points], expected, atol=1e-4, rtol=0
    )


def test_the_carried_rate_spares_an_axis_and_leaves_the_economy_as_it_was():
    restated, changes = with_carried_rate(SMALL_SPENDING), {"phi_y": 1.0, "rho_i": 0.7, "lower_bound": 0.9}
    assert len(restated.grid.axes) == len(SMALL_SPENDING.grid.axes) - 1
    shocks = np.random.default_rng(0).standard_normal((100, 4, 1))
    points = {"z": 3, "e_i": 3, "g": 5, "s": 7}
    for solver, options, tolerance in (("occbin", {}, 1e-10), ("global", {"points": points}, 1e-4)):
        solutions = (solve(model, solver, changes, **options) for model in (SMALL_SPENDING, restated))
        before, after = (each.paths(each.steady_state, shocks, restated.observables)[0] for each in solutions)
        assert np.abs(after - before).max() < tolerance < before.std(axis=0).min() / 10
    assert with_carried_rate(SMALL) is SMALL
