import json

import h5netcdf
import numpy as np
import pytest
from scipy import signal

from macrorisk.errors import StorageError
from macrorisk.estimation.diagnostics import pareto_k
from macrorisk.estimation.posterior import Posterior

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def autoregressive(chains=4, length=4000, persistence=(0.0, 0.8)):
    rng = np.random.default_rng(1)
    columns = [signal.lfilter([1], [1, -rho], rng.standard_normal((chains, length))) for rho in persistence]
    return Posterior(("fast", "slow"), np.stack(columns, axis=2), {"seed": 1})


def test_effective_sizes_agree_with_theory_and_arviz():
    import arviz

    posterior = autoregressive()
    assert posterior.ess == pytest.approx([16000, 16000 * 0.2 / 1.8], rel=0.12)
    reference = arviz.ess(posterior.to_arviz(), method="mean")
    assert posterior.ess == pytest.approx(reference.to_dataarray().to_numpy(), rel=0.02)


def test_standard_errors_of_independent_normal_draws():
    errors = autoregressive().standard_errors().set_index("parameter").loc["fast"] * np.sqrt(16000)
    assert errors.to_numpy() == pytest.approx([1, 0.5**0.5, 2.113, 2.113], rel=0.3)
    assert errors["sd"] == pytest.approx(0.5**0.5, rel=0.05)


@pytest.mark.parametrize("chains", [1, 4])
def test_summary_of_well_mixed_chains(chains):
    posterior = autoregressive(chains)
    summary = posterior.summary()
    assert list(summary.columns) == ["parameter", "mean", "sd", "q05", "q95", "ess", "rhat"]
    assert summary["q95"].to_numpy() == pytest.approx([1.645, 1.645 / 0.6], rel=0.08)
    assert posterior.converged == (chains > 1)


def test_the_summary_agrees_with_arviz_also_on_skewed_draws_with_repeats():
    import arviz

    draws = np.exp(autoregressive(2, 301).draws).repeat(3, axis=1) * [[[1.0, 1.0]], [[1.0, 1.3]]]
    posterior = Posterior(("fast", "slow"), draws)
    summary, stored = posterior.summary(), posterior.to_arviz()
    assert summary["rhat"].tolist() == pytest.approx(arviz.rhat(stored).to_dataarray().to_numpy(), abs=1e-6)
    assert summary["ess"].tolist() == pytest.approx(arviz.ess(stored).to_dataarray().to_numpy(), rel=0.03)


@pytest.mark.parametrize(
    ("details", "need"),
    [
        ({"marginal_likelihoods": [[-5.0, 0.02], [-5.1, 0.02]]}, None),
        ({"marginal_likelihoods": [[-5.0, 0.02], [-5.3, 0.02]]}, "log marginal likelihoods within 0.2"),
        ({"marginal_likelihoods": [[-5.0, 0.5], [-5.0, 0.5]]}, "log marginal likelihoods within 0.2"),
        ({"marginal_likelihoods": [[-5.0, 0.1], [np.nan, np.inf]]}, "log marginal likelihoods within 0.2"),
        (
            {"marginal_likelihoods": [[-5.0, 0.02]] * 2, "abandoned_marginal_likelihood": -3.0},
            "the mass that an",
        ),
        ({"settings": {"runs": 1}}, "a second, independent run"),
    ],
)
def test_draws_that_mix_must_also_agree_on_the_marginal_likelihood(details, need):
    posterior = Posterior(("fast", "slow"), autoregressive(2).draws, details)
    assert posterior.converged == (need is None)
    assert need is None or f"needs {need}" in posterior.verdict()


@pytest.mark.parametrize("spoil", [lambda draws: draws + np.arange(4)[:, None], np.zeros_like])
def test_chains_that_disagree_or_never_move_are_labelled(spoil):
    draws = autoregressive().draws
    draws[:, :, 1] = spoil(draws[:, :, 1])
    posterior = Posterior(("fast", "slow"), draws)
    assert posterior.verdict().startswith("NOT CONVERGED")
    assert "(slow)" in posterior.verdict()
    assert posterior.ess[1] < 50


@pytest.mark.parametrize("shape", [0.2, 0.9])
def test_pareto_k_finds_a_known_tail_and_agrees_with_arviz(shape):
    import arviz

    log_weights = shape * np.random.default_rng(0).standard_exponential(100_000)
    assert pareto_k(log_weights) == pytest.approx(shape, abs=0.12)
    assert pareto_k(log_weights) == pytest.approx(float(arviz.psislw(log_weights.copy())[1]), abs=1e-6)


@pytest.mark.parametrize(("k", "converged"), [(0.6, True), (0.8, False)])
def test_heavy_weights_are_labelled_however_well_the_draws_mix(k, converged):
    details = {"pareto_k": k, "unpooled_pareto_k": k, "settings": {"runs": 2}}
    posterior = Posterior(("fast", "slow"), autoregressive().draws, details)
    assert posterior.converged == converged
    assert "spreads may be too small" in posterior.verdict()


def test_stored_draws_come_back_and_arviz_reads_them(tmp_path):
    import arviz

    posterior, path = autoregressive(length=20), tmp_path / "draws.nc"
    posterior.save(path)
    loaded = Posterior.load(path)
    assert (loaded.names, loaded.details) == (posterior.names, posterior.details)
    assert np.array_equal(loaded.draws, posterior.draws)
    assert np.array_equal(arviz.from_netcdf(path).posterior["slow"], posterior.draws[:, :, 1])


def test_any_names_and_numpy_settings_can_be_stored(tmp_path):
    names = ("chain", "chain_", "draw", "c/y", "ρₐ", "lambda")
    details = {"fixed": {"sigma": np.float32(3)}, "settings": {"runs": np.int64(1)}}
    posterior = Posterior(names, np.random.default_rng(0).normal(size=(2, 10, 6)), details)
    posterior.save(tmp_path / "draws.nc")
    loaded = Posterior.load(tmp_path / "draws.nc")
    assert loaded.parameters() == dict(zip(names, posterior.mean, strict=True)) | {"sigma": 3.0}
    assert np.array_equal(loaded.to_arviz().posterior["chain__"], posterior.draws[:, :, 0])


def test_damaged_and_later_files_are_refused(tmp_path):
    path = tmp_path / "draws.nc"
    autoregressive(length=20).save(path)
    with h5netcdf.File(path, "a") as file:
        file["posterior"].attrs["macrorisk"] = json.dumps({"version": 99})
    with pytest.raises(StorageError, match="Upgrade"):
        Posterior.load(path)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(StorageError, match="cannot be read"):
        Posterior.load(path)
