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
QUICK = {"population": 100, "effective_draws": 600}
_NOISE = np.random.default_rng(3).standard_normal((2, 40))
DATA = pd.DataFrame({"x": 1 + signal.lfilter([1], [1, -0.7], _NOISE[0]) + 0.5 * _NOISE[1]})


def integrated_moments(extra=lambda mu: 0.0):
    """Means and s.d. of (rho, mu), and the log marginal likelihood, by quadrature of the normal density."""
    rhos, mus = np.linspace(0.005, 0.995, 100), np.linspace(-4, 4, 161)
    lags, density = linalg.toeplitz(np.arange(len(DATA))), []
    for rho in rhos:
        errors = stats.multivariate_normal(cov=rho**lags / (1 - rho**2) + 0.25 * (lags == 0))
        prior = stats.beta.logpdf(rho, 2.625, 2.625) + stats.norm.logpdf(mus) + extra(mus)
        density.append(errors.logpdf(DATA["x"].to_numpy() - mus[:, None]) + prior)
    points = np.stack(np.meshgrid(rhos, mus, indexing="ij")).reshape(2, -1)
    weights = np.exp(density).ravel()
    sd = np.sqrt(np.diag(np.cov(points, aweights=weights)))
    return np.average(points, axis=1, weights=weights), sd, np.log(weights.sum() * 0.01 * 0.05)


def assert_agrees(posterior, moments):
    assert posterior.names == ("rho", "mu")
    assert (np.abs(posterior.mean - moments[0]) < 4 * posterior.mc_se).all()
    assert posterior.sd == pytest.approx(moments[1], rel=0.15)


PARTICLE = {"filter": "particle", "options": {"particles": 64}}


EMULATED = PARTICLE | {"sampler": "emulator", "effective_draws": 390}


@pytest.mark.parametrize("choice", [{}, PARTICLE | QUICK, PARTICLE | {"sampler": "adaptive"}, EMULATED])
def test_the_posterior_equals_numerical_integration(choice):
    posterior = estimate(MODEL, DATA, **choice)
    assert_agrees(posterior, integrated_moments())
    assert posterior.log_marginal_likelihood == pytest.approx(integrated_moments()[2], abs=0.12)


@pytest.mark.parametrize("name", ["occbin", "coarse"])
def test_a_named_surrogate_is_used_and_resumed(name, tmp_path):
    settings = PARTICLE | {"surrogate": name, "effective_draws": 5, "checkpoint": tmp_path / "c.npz"}
    first, again = estimate(MODEL, DATA, **settings), estimate(MODEL, DATA, **settings)
    assert first.details["surrogate"] == name and first.details["surrogate_evaluations"] > 0
    assert again.details["resumed"] == again.details["evaluations"] and np.array_equal(
        first.draws, again.draws
    )
    with pytest.raises(InputError, match="is for the particle filter"):
        estimate(MODEL, DATA, surrogate=name)


@pytest.mark.parametrize("sampler", ["smc", "emulator"])
def test_a_function_serves_as_the_surrogate(sampler):
    def guide(theta, seed):
        return -0.5 * ((theta[0] - 0.5) / 0.2) ** 2

    assert_agrees(estimate(MODEL, DATA, surrogate=guide, sampler=sampler), integrated_moments())


def test_the_emulator_starts_from_stored_draws_and_corrects_the_kalman_filter():
    linear = estimate(MODEL, DATA, **QUICK)
    posterior = estimate(MODEL, DATA, surrogate=linear, **EMULATED)
    assert posterior.details["surrogate"] == "linear"
    assert_agrees(posterior, integrated_moments())


@pytest.mark.parametrize(
    ("model", "surrogate", "complaint"),
    [
        (MODEL, "occbin", "'linear' or a function, not 'occbin'"),
        (MODEL, False, "needs a surrogate"),
        (replace(MODEL, standardized="x"), True, "corrects the Kalman filter, which cannot take"),
    ],
)
def test_the_emulator_refuses_a_surrogate_that_it_cannot_correct(model, surrogate, complaint):
    with pytest.raises(InputError, match=complaint):
        estimate(model, DATA, surrogate=surrogate, **EMULATED)


@pytest.mark.parametrize(("fixed", "free", "side"), [("mu", "rho", -1), ("rho", "mu", 1)])
def test_an_ordering_against_a_fixed_parameter_bounds_the_other(fixed, free, side):
    ordered = replace(MODEL, priors={**MODEL.priors, "mu": Normal(0, 1, above="rho")})
    posterior = estimate(ordered, DATA, fixed={fixed: 0.6}, effective_draws=300)
    assert posterior.names == (free,) and 0 < (side * (posterior.pooled - 0.6)).min() < 0.02


def test_a_prior_on_an_implied_moment_moves_the_posterior_as_it_should():
    doubled_mean = MomentPrior(Normal(-1.0, 0.4), lambda solution: 2 * solution.steady_state[0])
    model = replace(MODEL, priors={**MODEL.priors, "doubled mean": doubled_mean})
    posterior = estimate(model, DATA, **QUICK)
    assert_agrees(posterior, integrated_moments(lambda mu: stats.norm.logpdf(2 * mu, -1, 0.4)))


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
    same = {"model": MODEL, "data": DATA, "max_evaluations": 100, "checkpoint": tmp_path / "c.npz"}
    assert estimate(**same).details["evaluations"] == estimate(**same).details["resumed"]
    with pytest.warns(UserWarning, match="starting afresh"):
        assert estimate(**same | change).details["resumed"] == 0


def test_a_checkpoint_takes_the_settings_that_only_the_kalman_filter_has(tmp_path):
    model = replace(MODEL, prefilter=True, presample=2)
    assert (
        estimate(model, DATA, max_evaluations=100, checkpoint=tmp_path / "c.npz").details["evaluations"] > 0
    )


@pytest.mark.parametrize(("standardized", "surrogate"), [("", "linear"), ("x", "coarse")])
def test_a_particle_filter_starts_on_the_linear_model_if_that_can_measure(standardized, surrogate):
    model = replace(MODEL, standardized=standardized)
    posterior = estimate(model, DATA, **PARTICLE, sampler="smc", max_evaluations=50)
    assert posterior.details["surrogate"] == surrogate


def test_the_fixed_values_go_with_the_estimates_also_after_loading(tmp_path):
    posterior = estimate(MODEL, DATA, fixed={"sigma": 3, "mu": 0.5}, effective_draws=20)
    posterior.save(tmp_path / "draws.nc")
    for each in (posterior, Posterior.load(tmp_path / "draws.nc")):
        assert each.parameters() == {"rho": posterior.mean[0], "sigma": 3.0, "mu": 0.5}
        assert [(draw["sigma"], draw["mu"]) for draw in each.thinned(2)] == [(3.0, 0.5)] * 2


def test_a_flat_prior_is_taken_and_a_grids_axis_is_explained():
    flat = replace(MODEL, priors={**MODEL.priors, "mu": Flat(-4.025, 4.025)})
    assert_agrees(estimate(flat, DATA, **QUICK), integrated_moments(lambda mu: -stats.norm.logpdf(mu)))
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
    assert "Converged" in captured.err and "Log marginal likelihood -" in captured.err
    expected = estimate(MODEL, DATA, fixed={"rho": 0.7}, seed=4)
    assert np.array_equal(Posterior.load(tmp_path / "draws.nc").draws, expected.draws)
    assert table["mean"][0] == pytest.approx(expected.mean[0])


def test_arviz_serves_where_it_cannot_write_to_the_users_cache(tmp_path):
    (tmp_path / "no folder").touch()
    cache = {"XDG_CACHE_HOME": str(tmp_path / "no folder"), "MACRORISK_CACHE": str(cache_directory())}
    cache["MPLCONFIGDIR"] = matplotlib.get_cachedir()  # Spares the test a search for fonts.
    program = "from macrorisk.estimation.arviz_import import import_arviz; print(import_arviz().__name__)"
    words = [sys.executable, "-c", program]
    finished = subprocess.run(words, env=os.environ | cache, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stderr
    assert finished.stdout == "arviz\n"


@pytest.mark.parametrize("mishap", ["diagnostics", "diagnostics after saving", "saving"])
def test_the_command_keeps_the_draws_whatever_fails_later(mishap, command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    if mishap != "saving":
        monkeypatch.setattr(Posterior, "summary", lambda self: Posterior.load("nothing"))
    output = {"diagnostics": [], "saving": ["--output", "x" * 250]}.get(mishap, ["--output", "draws.nc"])
    assert main([*command, "--quiet", "--effective-draws", "50", *output]) == 1
    (file,) = tmp_path.glob("*.nc")
    assert re.search(f"The draws are in .*{file.name}", capsys.readouterr().err)
    assert np.array_equal(Posterior.load(file).draws, estimate(MODEL, DATA, effective_draws=50).draws)


def test_the_command_draws_warns_and_bridges_from_stored_draws(command, tmp_path, capsys):
    draws, figure = tmp_path / "draws.nc", tmp_path / "figure.svg"
    quick = [*command, "--quiet", "--population", "100", "--effective-draws", "1500"]
    assert main([*quick, "--set", "sigma=100", "--output", str(draws), "--plot", str(figure)]) == 0
    assert "warning: The data hardly move mu" in capsys.readouterr().err
    assert "Posterior" in figure.read_text()
    assert main([*quick, "--surrogate", str(draws)]) == 0
    assert "SMC from a surrogate's posterior" in capsys.readouterr().err
    for flags, complaint in (
        (["--plot", "absent/a.png"], "folder that exists"),
        (["--surrogate", "liner"], "mean 'linear'"),
    ):
        assert main([*quick, *flags]) == 1 and complaint in capsys.readouterr().err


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
