import numpy as np
import pytest

from macrorisk.errors import InputError, NoEquilibriumError
from macrorisk.estimation.moment_matching import match_moments

BOUNDS = {"rho": (0.0, 1.5), "sigma": (0.01, 5.0)}


def autocovariances(parameters):
    rho, sigma = parameters["rho"], parameters["sigma"]
    if rho >= 1:
        raise NoEquilibriumError("unit root")
    return sigma**2 / (1 - rho**2) * rho ** np.arange(4)


def test_it_recovers_the_parameters_next_to_a_region_without_a_solution():
    targets = autocovariances({"rho": 0.99, "sigma": 0.3})
    start = {"rho": 0.5, "sigma": 1.0, "fixed": 7.0}
    estimate = match_moments(autocovariances, targets, np.ones(4), start, BOUNDS, max_iterations=500)
    assert estimate.parameters == pytest.approx({"rho": 0.99, "sigma": 0.3, "fixed": 7.0}, rel=1e-4)
    assert estimate.converged
    assert estimate.start_objective == pytest.approx(((autocovariances(start) - targets) ** 2).sum())


def test_linear_moments_give_weighted_least_squares():
    rng = np.random.default_rng(0)
    design, targets, weights = rng.standard_normal((9, 2)), rng.standard_normal(9), rng.uniform(0.1, 3, 9)
    expected = np.linalg.solve(design.T @ (weights[:, None] * design), design.T @ (weights * targets))
    bounds = {"a": (-9, 9), "b": (-9, 9)}
    estimate = match_moments(lambda p: design @ [p["a"], p["b"]], targets, weights, {"a": 1, "b": 1}, bounds)
    np.testing.assert_allclose(list(estimate.parameters.values()), expected, atol=1e-5)
    assert estimate.objective == pytest.approx(weights @ (design @ expected - targets) ** 2)


def test_a_binding_bound_and_an_unfinished_search_are_reported():
    targets, start = autocovariances({"rho": 0.9, "sigma": 1.0}), {"rho": 0.2, "sigma": 1.0}
    capped = match_moments(autocovariances, targets, np.ones(4), start, BOUNDS | {"rho": (0.0, 0.5)})
    assert capped.at_bounds == ["rho"]
    assert not match_moments(autocovariances, targets, np.ones(4), start, BOUNDS, max_iterations=1).converged


def test_a_bad_start_is_refused():
    with pytest.raises(InputError, match="sigma needs finite bounds"):
        match_moments(autocovariances, np.ones(4), np.ones(4), {"rho": 0.5, "sigma": 9.0}, BOUNDS)
    with pytest.raises(NoEquilibriumError, match="unit root"):
        match_moments(autocovariances, np.ones(4), np.ones(4), {"rho": 1.2, "sigma": 1.0}, BOUNDS)


def test_a_search_that_runs_into_a_region_without_a_solution_stops_at_its_edge():
    def moments(parameters):
        if parameters["x"] > 0.5:
            raise NoEquilibriumError("beyond the edge")
        return np.array([parameters["x"]])

    estimate = match_moments(moments, np.ones(1), np.ones(1), {"x": 0.5}, {"x": (0, 2)})
    assert (estimate.parameters["x"], estimate.objective, estimate.converged) == (0.5, 0.25, False)
