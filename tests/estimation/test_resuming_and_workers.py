import multiprocessing
import os
import shutil
import signal
import sys

import numpy as np
import pytest

from macrorisk.errors import MacroriskError, NoEquilibriumError, StorageError
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.workers import NO_EQUILIBRIUM, Reply, Request, run_on_cores
from tests.estimation import known_posteriors
from tests.estimation.known_posteriors import conjugate, patchy, small_run
from tests.estimation.launching import run_processes

each_sampler = pytest.mark.parametrize("sampler", ["smc", "emulator", "adaptive", "random-walk"])


def run_script(*arguments, ranks=None):
    command = [sys.executable, known_posteriors.__file__, *map(str, arguments)]
    return run_processes([*command, "--mpi"] if ranks else command, ranks)


@each_sampler
def test_a_killed_run_resumes_to_the_draws_of_an_unbroken_one(sampler, tmp_path):
    unbroken, path = small_run(sampler), tmp_path / "checkpoint.npz"
    total = unbroken.details["evaluations"]
    killed = run_script(
        tmp_path / "draws", "--sampler", sampler, "--checkpoint", path, "--kill-after", total - 5
    )
    assert killed.returncode == -signal.SIGKILL
    calls = []

    def counted(theta, seed):
        calls.append(seed)
        return patchy(theta, seed)

    resumed = small_run(sampler, counted, checkpoint=Checkpoint(path, "patchy"))
    assert np.array_equal(resumed.draws, unbroken.draws)
    assert 0 < len(calls) == total - resumed.details["resumed"] < total
    assert resumed.details["no_equilibrium"] == unbroken.details["no_equilibrium"] > 0


def test_a_checkpoint_of_another_likelihood_is_not_used(tmp_path):
    small_run("adaptive", checkpoint=Checkpoint(tmp_path / "c.npz", "patchy"))
    with pytest.warns(UserWarning, match="starting afresh"):
        other = small_run("adaptive", conjugate, checkpoint=Checkpoint(tmp_path / "c.npz", "conjugate"))
    assert np.array_equal(other.draws, small_run("adaptive", conjugate).draws)


def test_runs_that_share_a_path_all_keep_their_work(tmp_path):
    path = tmp_path / "c.npz"
    small_run("adaptive", checkpoint=Checkpoint(path, "patchy"))
    before = path.read_bytes()
    with pytest.warns(UserWarning, match="It is kept"):
        small_run("adaptive", conjugate, checkpoint=Checkpoint(path, "conjugate"))
    assert path.read_bytes() == before
    for key in ("patchy", "conjugate"):
        again = small_run("adaptive", lambda theta, seed: 1 / 0, checkpoint=Checkpoint(path, key))
        assert again.details["resumed"] == again.details["evaluations"]
    path.unlink()
    small_run("adaptive", lambda theta, seed: 1 / 0, checkpoint=Checkpoint(path, "conjugate"))
    assert list(tmp_path.iterdir()) == [path]


def test_runs_at_the_same_time_keep_each_others_values(tmp_path):
    runs = [Checkpoint(tmp_path / "c.npz", "same") for _ in range(2)]
    with runs[0], runs[1]:
        for mark, run in enumerate(runs):
            run.record(np.array([mark], np.uint64), Reply(np.array([mark + 0.5]), np.zeros(1, np.int8)))
    with Checkpoint(tmp_path / "c.npz", "same") as later:
        assert later.recall(np.arange(2, dtype=np.uint64))[1].values.tolist() == [0.5, 1.5]


def test_the_draws_survive_a_checkpoint_that_can_no_longer_be_written(tmp_path):
    folder = tmp_path / "scratch"

    def likelihood(theta, seed):
        if folder.is_dir():
            shutil.rmtree(folder)
            folder.touch()
        return patchy(theta, seed)

    with pytest.warns(UserWarning, match="cannot be written"):
        posterior = small_run("adaptive", likelihood, checkpoint=Checkpoint(folder / "c.npz"))
    assert np.array_equal(posterior.draws, small_run("adaptive").draws)


def test_a_longer_run_reuses_a_shorter_one(tmp_path):
    checkpoint = Checkpoint(tmp_path / "c.npz", "patchy")
    short = small_run("adaptive", checkpoint=checkpoint)
    longer = small_run("adaptive", checkpoint=checkpoint, effective_draws=300)
    assert longer.details["resumed"] == short.details["evaluations"]
    assert np.array_equal(longer.draws, small_run("adaptive", effective_draws=300).draws)


def test_a_file_that_is_no_checkpoint_is_refused_and_kept(tmp_path):
    path = tmp_path / "thesis.tex"
    path.write_text("chapter one")
    with pytest.raises(StorageError, match="Name another"):
        small_run("adaptive", checkpoint=Checkpoint(path))
    assert path.read_text() == "chapter one"


@each_sampler
def test_draws_do_not_depend_on_the_number_of_cores(sampler):
    assert np.array_equal(small_run(sampler, cores=3).draws, small_run(sampler).draws)


@pytest.mark.parametrize("count", [1, 2, 3, 40, 5000])
def test_each_point_is_evaluated_once_and_returns_to_its_place(count):
    calls = multiprocessing.Value("i", 0)

    def likelihood(theta, seed):
        with calls.get_lock():
            calls.value += 1
        if seed % 7 == 2:
            raise NoEquilibriumError("none")
        return theta[0] + seed

    seeds = np.arange(count)
    request = Request(0, 0.5 * seeds[:, None], seeds)
    replies = run_on_cores(lambda workers: [workers.evaluate(request) for _ in range(2)], [likelihood], 3)
    assert calls.value == 2 * count
    for reply in replies:
        assert np.array_equal(reply.values, np.where(seeds % 7 == 2, -np.inf, 1.5 * seeds))
        assert np.array_equal(reply.outcomes == NO_EQUILIBRIUM, seeds % 7 == 2)


def test_a_slow_point_does_not_hold_up_the_others():
    last_is_done = multiprocessing.Event()

    def likelihood(theta, seed):
        if seed == 8:
            last_is_done.set()
        return float(seed or last_is_done.wait(60))

    request = Request(0, np.zeros((9, 1)), np.arange(9))
    assert run_on_cores(lambda workers: workers.evaluate(request), [likelihood], 2).values[0] == 1


@pytest.mark.parametrize(
    ("mishap", "message"), [(lambda: 1 / 0, "(?s)rank 1.*ZeroDivisionError"), (lambda: os._exit(1), "died")]
)
def test_a_helper_that_fails_ends_the_run(mishap, message):
    parent = os.getpid()
    with pytest.raises(MacroriskError, match=message):
        small_run("adaptive", lambda theta, seed: 0.0 if os.getpid() == parent else mishap(), cores=2)


@pytest.mark.parametrize(
    ("sampler", "ranks"), [("adaptive", 1), ("smc", 2), ("emulator", 2), ("random-walk", 2)]
)
def test_every_rank_returns_the_draws_of_a_serial_run(sampler, ranks, tmp_path):
    finished = run_script(tmp_path / "draws", "--sampler", sampler, ranks=ranks)
    assert finished.returncode == 0, finished.stderr
    for rank in range(ranks):
        assert np.array_equal(Posterior.load(tmp_path / f"draws.{rank}.nc").draws, small_run(sampler).draws)


@pytest.mark.parametrize("rank", [0, 1])
def test_a_failure_on_one_rank_ends_all_with_its_message(rank, tmp_path):
    finished = run_script(tmp_path / "draws", "--fail-on-rank", rank, ranks=2)
    assert finished.returncode != 0
    assert f"the likelihood failed on rank {rank}" in finished.stderr
    assert "the disk caught fire" in finished.stderr
    assert not list(tmp_path.iterdir())
