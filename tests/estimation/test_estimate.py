import io
import os
import re
import subprocess
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest
from scipy import linalg, signal, stats

from macrorisk.cli.main import main
from macrorisk.errors import InputError
from macrorisk.estimation.estimate import estimate
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.priors import Flat, MomentPrior, Normal
from macrorisk.kernels.cache import cache_directory
from macrorisk.model.grid import Uniform
from tests.estimation import autoregression
from tests.estimation.launching import run_processes

MODEL = autoregression.model
_NOISE = np.random.default_rng(3).standard_normal((2, 40))
DATA = pd.DataFrame({"x": 1 + signal.lfilter([1], [1, -0.7], _NOISE[0]) + 0.5 * _NOISE[1]})


def integrated_moments(extra=lambda mu: 0.0):
    """Posterior means and s.d. of (rho, mu) by quadrature over the joint normal density of all quarters."""
    rhos, mus = np.linspace(0.005, 0.995, 100), np.linspace(-4, 4, 161)
    lags, density = linalg.toeplitz(np.arange(len(DATA))), []
    for rho in rhos:
        errors = stats.multivariate_normal(cov=rho**lags / (1 - rho**2) + 0.25 * (lags == 0))
        prior = stats.beta.logpdf(rho, 2.625, 2.625) + stats.norm.logpdf(mus) + extra(mus)
        density.append(errors.logpdf(DATA["x"].to_numpy() - mus[:, None]) + prior)
    points = np.stack(np.meshgrid(rhos, mus, indexing="ij")).reshape(2, -1)
    weights = np.exp(density).ravel()
    return np.average(points, axis=1, weights=weights), np.sqrt(np.diag(np.cov(points, aweights=weights)))


def assert_agrees(posterior, moments):
    assert posterior.names == ("rho", "mu")
    assert (np.abs(posterior.mean - moments[0]) < 4 * posterior.mc_se).all()
    assert posterior.sd == pytest.approx(moments[1], rel=0.15)


@pytest.mark.parametrize("choice", [{}, {"filter": "particle", "options": {"particles": 64}}])
def test_the_posterior_equals_numerical_integration(choice):
    assert_agrees(estimate(MODEL, DATA, **choice), integrated_moments())


def test_a_prior_on_an_implied_moment_moves_the_posterior_as_it_should():
    doubled_mean = MomentPrior(Normal(-1.0, 0.4), lambda solution: 2 * solution.steady_state[0])
    model = replace(MODEL, priors={**MODEL.priors, "doubled mean": doubled_mean})
    assert_agrees(estimate(model, DATA), integrated_moments(lambda mu: stats.norm.logpdf(2 * mu, -1, 0.4)))


@pytest.mark.parametrize(
    "change",
    [
        {"data": DATA + 0.1},
        {"fixed": {"sigma": 2.0}},
        {"measurement_error": 0.1},
        {"model": replace(MODEL, measurement_error={"x": 0.4})},
    ],
)
def test_a_checkpoint_serves_only_the_same_model_data_and_settings(change, tmp_path):
    same = {"model": MODEL, "data": DATA, "effective_draws": 20, "checkpoint": tmp_path / "c.npz"}
    assert estimate(**same).details["evaluations"] == estimate(**same).details["resumed"]
    with pytest.warns(UserWarning, match="starting afresh"):
        assert estimate(**same | change).details["resumed"] == 0


def test_the_fixed_values_go_with_the_estimates_also_after_loading(tmp_path):
    posterior = estimate(MODEL, DATA, fixed={"sigma": 3, "mu": 0.5}, effective_draws=20)
    posterior.save(tmp_path / "draws.nc")
    for each in (posterior, Posterior.load(tmp_path / "draws.nc")):
        assert each.parameters() == {"rho": posterior.mean[0], "sigma": 3.0, "mu": 0.5}
        assert [(draw["sigma"], draw["mu"]) for draw in each.thinned(2)] == [(3.0, 0.5)] * 2


def test_a_flat_prior_is_taken_and_a_grids_axis_is_explained():
    flat = replace(MODEL, priors={**MODEL.priors, "mu": Flat(-4.025, 4.025)})
    assert_agrees(estimate(flat, DATA), integrated_moments(lambda mu: -stats.norm.logpdf(mu)))
    with pytest.raises(InputError, match=r"axis of a grid.*Flat\(0, 1\)"):
        estimate(replace(MODEL, priors={"rho": Uniform(0, 1)}), DATA)


@pytest.mark.parametrize(("wrong", "right"), [("fixd", "fixed"), ("sed", "seed"), ("run", "runs")])
def test_a_misspelt_option_gets_the_nearest_name(wrong, right):
    with pytest.raises(InputError, match=f"Did you mean '{right}'"):
        estimate(MODEL, DATA, **{wrong: 1})


def test_the_draws_survive_a_failure_at_their_mean():
    def run(fails_at):
        def moment(solution):
            return 1 / 0 if solution.parameters["rho"] == fails_at else 0.0

        priors = {**MODEL.priors, "nothing": MomentPrior(Normal(0, 1), moment)}
        return estimate(replace(MODEL, priors=priors), DATA, effective_draws=20)

    unbroken = run(None)
    with pytest.warns(UserWarning, match="fails at the posterior mean"):
        assert np.array_equal(run(unbroken.mean[0]).draws, unbroken.draws)


def test_a_model_with_nothing_to_estimate_is_refused():
    with pytest.raises(InputError, match="not fixed"):
        estimate(MODEL, DATA, fixed={"rho": 0.5, "mu": 0.0})


@pytest.fixture
def command(tmp_path):
    DATA.to_csv(tmp_path / "data.csv", index=False)
    return ["estimate", autoregression.__file__, str(tmp_path / "data.csv"), "--format", "csv"]


def test_the_command_prints_a_summary_and_saves_the_draws(command, tmp_path, capsys):
    assert main([*command, "--set", "rho=0.7", "--seed", "4", "--output", str(tmp_path / "draws.nc")]) == 0
    captured = capsys.readouterr()
    table = pd.read_csv(io.StringIO(captured.out))
    assert list(table.columns) == ["parameter", "mean", "sd", "q05", "q95", "ess", "rhat", "converged"]
    assert table["parameter"].tolist() == ["mu"]
    assert "Converged" in captured.err
    expected = estimate(MODEL, DATA, fixed={"rho": 0.7}, seed=4)
    assert np.array_equal(Posterior.load(tmp_path / "draws.nc").draws, expected.draws)
    assert table["mean"][0] == pytest.approx(expected.mean[0])


def test_the_command_works_where_arviz_cannot_write_to_the_users_cache(command, tmp_path):
    (tmp_path / "no folder").touch()
    cache = {"XDG_CACHE_HOME": str(tmp_path / "no folder"), "MACRORISK_CACHE": str(cache_directory())}
    cache["MPLCONFIGDIR"] = matplotlib.get_cachedir()  # Spares the test a search for fonts.
    words = [sys.executable, "-m", "macrorisk", *command, "--quiet"]
    finished = subprocess.run(words, env=os.environ | cache, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stderr
    assert pd.read_csv(io.StringIO(finished.stdout))["converged"].all()


@pytest.mark.parametrize("mishap", ["diagnostics", "diagnostics after saving", "saving"])
def test_the_command_keeps_the_draws_whatever_fails_later(mishap, command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    if mishap != "saving":
        monkeypatch.setitem(sys.modules, "arviz", None)
    output = {"diagnostics": [], "saving": ["--output", "x" * 250]}.get(mishap, ["--output", "draws.nc"])
    assert main([*command, "--quiet", *output]) == 1
    (file,) = tmp_path.glob("*.nc")
    assert re.search(f"The draws are in .*{file.name}", capsys.readouterr().err)
    assert np.array_equal(Posterior.load(file).draws, estimate(MODEL, DATA).draws)


def test_the_command_labels_a_run_that_is_too_short(command, capsys):
    assert main([*command, "--max-evaluations", "50", "--quiet"]) == 0
    captured = capsys.readouterr()
    assert "NOT CONVERGED" in captured.err
    assert not pd.read_csv(io.StringIO(captured.out))["converged"].any()


def test_under_mpi_an_input_that_one_rank_lacks_ends_all_with_one_message(command):
    program = (
        "import sys; from mpi4py import MPI; from macrorisk.cli.main import main\n"
        "sys.argv[3] += '.absent' * MPI.COMM_WORLD.rank\n"
        "sys.exit(main(sys.argv[1:]))"
    )
    finished = run_processes([sys.executable, "-c", program, *command, "--mpi"], ranks=2)
    assert finished.returncode == 1
    assert finished.stderr.count("error: rank 1:") == 1
    assert "data.csv.absent" in finished.stderr
