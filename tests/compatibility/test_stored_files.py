"""Files that release 7c2818f stored open whole. README.md says how each was made."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import macrorisk as mr
from macrorisk.data.store import DataStore
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.sampling import sample_posterior
from macrorisk.pipeline.job import Job
from macrorisk.reporting.records import read_record
from tests.toy_models import GROWTH

STORED = Path(__file__).with_name("stored")
PRIORS = {"mu": mr.Normal(0, 1), "nu": mr.Normal(1, 2)}
RUN = {
    "sampler": "random-walk",
    "prior_draws": 50,
    "preliminary_draws": 40,
    "burn_in": 10,
    "draws": 80,
    "thin": 2,
}


def log_likelihood(theta, seed):
    return -0.5 * ((theta[0] - 2) ** 2 + theta[1] ** 2)


def test_a_global_solution():
    solution = mr.load_solution(STORED / "global_solution_v1.npz", GROWTH)
    simulated = mr.simulate(solution, 20, variables=["c", "y"])
    np.testing.assert_allclose(simulated["c"] / simulated["y"], 1 - 0.36 * 0.9, rtol=1e-3)


def test_posterior_draws():
    posterior = mr.Posterior.load(STORED / "posterior_v1.nc")
    assert posterior.names == ("mu", "nu") and posterior.draws.shape == (1, 40, 2)
    assert posterior.parameters() == pytest.approx(
        {"mu": 1.1145350340817415, "nu": 0.023056085817600734}, rel=1e-12
    )
    assert len(posterior.summary()) == 2 and not posterior.converged
    assert "NOT CONVERGED" in posterior.verdict() and "likelihoods" in posterior.effort()


def test_a_checkpoint_gives_back_its_evaluations(tmp_path):
    shutil.copy(STORED / "checkpoint_v1.npz", tmp_path)
    checkpoint = Checkpoint(tmp_path / "checkpoint_v1.npz", "released")
    checkpoint.open()
    with np.load(STORED / "checkpoint_v1.npz") as stored:
        entries = stored["entries"]
    found, reply = checkpoint.recall(entries["fingerprint"])
    assert found.all() and reply.values.tolist() == entries["value"].tolist()

    # Later points can differ in their last bits on another processor; the draws from the prior cannot.
    resumed = sample_posterior(log_likelihood, PRIORS, checkpoint=checkpoint, **RUN)
    assert resumed.details["resumed"] >= RUN["prior_draws"] // 2


def test_cached_data(tmp_path, monkeypatch):
    monkeypatch.delenv("MACRORISK_MIRROR", raising=False)
    shutil.copytree(STORED / "cache_v1", tmp_path / "raw")
    store = DataStore(tmp_path / "raw", offline=True)
    assert store.quarterly("FEDFUNDS", start="2000Q1", end="2000Q4").tolist() == [2, 5, 8, 11]


def test_a_workflows_product_and_record():
    assert Job(inputs={"draws": STORED / "product_v1.npz"}).load("draws")["x"].tolist() == [1.5, 2.5]
    record = read_record(STORED / "record_v1.json")
    assert record["scores"][0]["value"] == 2.0 and record["provenance"]["seed"] == 1
