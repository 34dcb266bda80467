"""The imports from sub-modules that the manual of release 7c2818f shows, used as it uses them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from macrorisk import Model, Normal, simulate
from macrorisk.analysis.euler import EulerEquation, decompose
from macrorisk.analysis.forecasts import crps, forecast, quarters_at_bound
from macrorisk.data.user_files import read_observables
from macrorisk.estimation.sampling import sample_posterior
from macrorisk.filters.inversion import InversionFilter
from macrorisk.filters.kalman import KalmanFilter
from macrorisk.filters.kim import KimFilter
from macrorisk.model.switching import Chain, Switching
from macrorisk.papers import load_model
from macrorisk.pipeline.job import Job
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score, Table
from macrorisk.solvers import solve
from macrorisk.solvers.perturbation.accuracy import euler_errors
from macrorisk.var.identification import CorrelationBound, Restrictions, identify, impacts, median_target
from macrorisk.var.interacted import Interaction, fit_var, likelihood_ratio_test
from macrorisk.var.responses import ResponseDesign, bootstrap_responses, generalized_responses

EXAMPLE = Path(__file__).parents[2] / "examples/three_equations.py"
FISHER = {
    "name": "fisher",
    "variables": "r i pi",
    "shocks": {"real-rate": "e"},
    "parameters": {"psi": 1.5, "sigma": 0.01, "low": 0.01, "high": 0.03, "stay": 0.9},
    "equations": {"fisher": "exp(r) = E[i/pi(+1)]", "rule": "i = pi**psi", "real": "r = sigma*e"},
    "steady_state": {"r": 0, "i": 1, "pi": 1},
    "logs": "i pi",
}


@pytest.mark.filterwarnings("ignore:.*bound")
def test_the_kalman_and_inversion_filters(tmp_path):
    model = load_model(EXAMPLE)
    simulate(solve(model, "occbin"), 30, seed=2).to_csv(tmp_path / "data.csv", index=False)
    data = read_observables(tmp_path / "data.csv", model.observables)
    inverted = InversionFilter(model, data, dropped_shock="monetary").run({"phi_pi": 1.8})
    assert np.isfinite(inverted.log_likelihood) and list(inverted.shocks) == list(model.shocks)
    np.testing.assert_allclose(inverted.variables["gap"], data["gap"], atol=1e-6)
    kalman = KalmanFilter(model, data, measurement_error=0.05)
    assert kalman.run().variables["notional"].shape == (30,)
    assert kalman(model.parameter_vector()) == pytest.approx(kalman.run().log_likelihood)


def test_forecasts():
    solution = solve(load_model(EXAMPLE), "occbin")
    draws = forecast(solution, "slump", horizon=8, variables=["rate"], draws=64)
    assert draws.shape == (8, 1, 64) and crps(draws[0, 0], 0.25) >= 0
    assert quarters_at_bound(solution, "slump", draws=64).mean() > 0


def test_markov_switching():
    switching = Switching({"uncertainty": Chain.two_state("stay", "stay", sigma=("low", "high"))})
    fisher = Model(
        **FISHER, solver="risk-adjusted", switching=switching, observables="i", measurement_error={"i": 0.001}
    )
    equilibrium = solve(fisher).equilibrium
    rule = equilibrium.rule
    assert rule.constants[:, equilibrium.rows(["pi"])].shape == (2, 1)
    assert np.isfinite(equilibrium.mean("pi")) and equilibrium.risk_term("fisher").shape == (2,)
    assert np.isfinite(rule.covariance()).all() and len(rule.variance_by_source())
    assert np.isfinite(rule.conditional_sd(4)).all() and len(rule.shock_response(0, 4))
    assert len(rule.regime_response(np.array([-1.0, 1.0]), 4))
    assert "fisher" in equilibrium.constants_by_wedge()
    assert not solve(fisher, without=["fisher"]).equilibrium.rule.constants.any()

    data = simulate(solve(fisher), 30, seed=1)[["i"]]
    smoothed = KimFilter(fisher, data).smooth({"psi": 1.6})
    np.testing.assert_allclose(smoothed.regimes.sum(axis=1), 1)
    assert smoothed.chains["uncertainty"].shape == (30, 2)
    assert list(smoothed.fitted) == ["i"] and list(smoothed.shocks) == ["real-rate"]


def test_perturbation():
    solution = solve(Model(**FISHER), "third-order")
    assert solution.means(["pi"]).shape == (1,)
    assert solution.responses("real-rate", "steady-state", variables=["pi"]).shape == (20, 1)
    assert solution.policy.shape == (3, len(solution.layout.policy.monomials))
    assert np.isfinite(solution.forecasts("steady-state")).all()
    arguments = np.array([[0.5, -1.0]])
    assert solution.unpruned(arguments).shape == (3, 2)
    assert max(np.abs(errors).max() for errors in euler_errors(solution, arguments).values()) < 1e-6


def test_the_euler_decomposition():
    solution = solve(load_model("rt2017"), points={"e_i": 2, "vol_g": 3, "vol_s": 3, "g": 4, "s": 4, "mp": 4})
    loadings = {"c_hat": solution.parameters["gamma"], "pi_hat": 1.0, "g_hat": 1.0}
    equation = EulerEquation(level="c_hat", rate="rate_hat", loadings=loadings)
    state, shocks = solution.stochastic_steady_state()[:, None], np.zeros((len(solution.shock_names), 1))
    terms = decompose(solution, equation, state, shocks, horizon=2, paths=64)
    assert np.isfinite(terms.xs(2, level="horizon")).all(axis=None)


def test_the_interacted_var():
    rng = np.random.default_rng(0)
    quarters = pd.period_range("1970Q1", periods=160, freq="Q")
    data = pd.DataFrame(rng.normal(size=(160, 2)), quarters, ["vxo", "output"])
    data.loc["1987Q4", "vxo"] = 4
    external = pd.DataFrame({"market_return": rng.normal(size=160) - data["vxo"]})
    var = fit_var(data, lags=1, interaction=Interaction("vxo", "output"))
    assert 0 <= likelihood_ratio_test(var, 20, rng).p_value <= 1
    restrictions = Restrictions(
        "vxo", events={"1987Q4": 75}, correlations={"market_return": CorrelationBound("below")}
    )
    kept = identify(var, restrictions, 200, rng, external).rotations
    design = ResponseDesign({"recession": (0, 10), "expansion": (90, 100)}, horizon=4)
    responses = generalized_responses(var, impacts(var, kept), design, rng).values
    assert responses.shape == (len(kept), 2, 4, 2)
    assert bootstrap_responses(var, kept[median_target(responses)], design, 5, rng) is not None
    assert callable(Restrictions.from_config)


def test_a_likelihood_of_ones_own():
    posterior = sample_posterior(lambda theta, seed: -0.5 * (theta[0] - 2) ** 2, {"mu": Normal(0, 1)})
    assert posterior.parameters()["mu"] == pytest.approx(1, abs=0.15)


def test_what_a_papers_function_uses():
    job = Job(settings={"draws": 3}, seed=1)
    assert job.parameters == {} and job.seed_for("paths", 2) == 1690190480
    series = pd.DataFrame({"gap": [1.0, 2.0]}, pd.period_range("2008Q4", periods=2, freq="Q"))
    figure, axes = style.panels()
    axes.plot(style.years(series.index), series["gap"], label="Gap", **style.line(1))
    style.band(axes, [2008, 2009], [0, 1], [2, 3])
    style.zero_line(axes)
    style.shade_recessions(axes)
    style.legend(figure)
    scores = [Score("gap", 1.0, 0.1, uninformative="why")]
    assert Figure(figure, series, scores=scores).scores == scores
    assert Table(series, display=series, digits=2, notes="Percent.", scores=scores).digits == 2
