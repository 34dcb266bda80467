import numpy as np
import pytest
from scipy.linalg import solve_discrete_lyapunov

from macrorisk import load_model, solve
from macrorisk.analysis.fevd import fevd
from macrorisk.analysis.girf import girf
from macrorisk.analysis.moments import moments
from macrorisk.analysis.simulation import simulate
from macrorisk.errors import InputError
from tests.toy_models import LINEAR, linear_matrices

F, G, Z, MEAN = linear_matrices()
RESPONSES = np.array([Z @ np.linalg.matrix_power(F, h) @ G for h in range(8)])  # (horizon, variable, shock)


def textbook(horizons, weights=1):
    variance = np.cumsum(RESPONSES**2, axis=0)[np.array(horizons) - 1] * weights
    return (variance / variance.sum(axis=2, keepdims=True)).transpose(1, 2, 0).ravel()


@pytest.mark.parametrize("method", ["total-variance", "delta", "lanne-nyberg-one-sd"])
def test_a_linear_model_with_an_endogenous_state_has_the_textbook_shares(method):
    shares = fevd(solve(LINEAR), method, horizons=(1, 3, 8), state={"k": 2}, paths=2000)
    np.testing.assert_allclose(shares.share, textbook((1, 3, 8)), atol=1e-9)


def test_the_nested_loops_have_the_textbook_shares_within_their_errors():
    shares = fevd(solve(LINEAR), "total-variance-nested", horizons=(1, 3, 8), paths=320, inner_paths=256)
    assert 0 < shares.se.max() < 0.003
    assert (np.abs(shares.share - textbook((1, 3, 8))) <= 4 * shares.se + 1e-12).all()


def test_lanne_nyberg_averages_the_textbook_shares_over_shock_sizes():
    shares = fevd(solve(LINEAR), "lanne-nyberg", horizons=(1, 8), paths=1600, inner_paths=2)
    sizes = np.random.default_rng(1).standard_normal((10_000, 3))
    expected = np.mean([textbook((1, 8), size**2) for size in sizes], axis=0)
    assert (np.abs(shares.share - expected) <= 4 * shares.se + 1e-9).all()


def test_at_the_bound_both_total_variance_estimators_agree_and_their_errors_are_honest():
    solution = solve(load_model("nig2018"))
    setting = {"horizons": (1, 6), "state": solution.state("great-recession"), "variables": ["gdp"]}
    runs = [fevd(solution, seed=seed, paths=16_384, **setting) for seed in range(20)]
    spread = np.std([run.share for run in runs], axis=0, ddof=1) / np.mean([run.se for run in runs], axis=0)
    assert ((spread > 0.5) & (spread < 1.6)).all()
    nested = fevd(solution, "total-variance-nested", paths=800, **setting)
    assert (np.abs(nested.share - runs[0].share) < 4 * np.hypot(nested.se, runs[0].se)).all()


def test_linear_responses_are_exact():
    responses = girf(solve(LINEAR), "supply", size=-2, horizon=8, paths=64, state=np.eye(3))
    np.testing.assert_allclose(responses.response, -2 * RESPONSES[:, :, 0].T.ravel(), atol=1e-10)


def test_responses_average_over_all_starting_states():
    states = np.repeat([[0, 2], [0, 0], [0, 0]], 5000, axis=1)
    responses = girf(solve(LINEAR), "noise", state=states, horizon=1, paths=64, variables=["k"])
    assert responses.baseline[0] == pytest.approx(0.6)


def test_moments_after_too_short_a_burn_in_draw_a_warning():
    with pytest.warns(UserWarning, match="variance of k, q was still changing"):
        moments(solve(LINEAR, parameters={"rho_k": 0.9999}), burn_in=500)


def test_moments_solve_the_lyapunov_equation():
    table = moments(solve(LINEAR), quarters=400, burn_in=50)
    covariance = solve_discrete_lyapunov(F, G @ G.T)
    variance = np.diag(Z @ covariance @ Z.T)
    exact = {"mean": MEAN, "sd": np.sqrt(variance), "autocorr": np.diag(Z @ F @ covariance @ Z.T) / variance}
    for name, values in exact.items():
        assert (np.abs(table[name] - values) < 4 * table[f"{name}_se"]).all()
    assert (table.sd_se < 0.01 * table.sd).all()


def test_simulations_follow_the_seed():
    solution = solve(LINEAR)
    first = simulate(solution, 5, paths=3, burn_in=4, seed=1)
    assert first.shape == (15, 4) and first.equals(simulate(solution, 5, paths=3, burn_in=4, seed=1))
    assert not first.equals(simulate(solution, 5, paths=3, burn_in=4, seed=2))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizons": (0,)}, "each horizon"),
        ({"method": "delt"}, "Did you mean 'delta'"),
        ({"paths": 10**13}, "limit"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        fevd(solve(LINEAR), **options)
