"""Sample the posterior of any log likelihood: the entry point to every sampler."""

import os
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from macrorisk.errors import InputError, unknown_name
from macrorisk.estimation.adaptive import Adaptive
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.priors import Prior
from macrorisk.estimation.progress import Progress
from macrorisk.estimation.random_walk import RandomWalk
from macrorisk.estimation.target import Target
from macrorisk.estimation.workers import LogLikelihood, Workers, run_on_cores, run_on_ranks
from macrorisk.limits import require_count

SAMPLERS: dict[str, type[Adaptive] | type[RandomWalk]] = {"adaptive": Adaptive, "random-walk": RandomWalk}
_COMBINATIONS = ("mean", "median")


def sample_posterior(
    log_likelihood: LogLikelihood,
    priors: Mapping[str, Prior],
    *,
    surrogate: LogLikelihood | None = None,
    sampler: str = "adaptive",
    seed: int = 0,
    start: Mapping[str, float] | None = None,
    filters: int = 1,
    combine: str = "mean",
    cores: int = 1,
    mpi: bool = False,
    checkpoint: Checkpoint | None = None,
    progress: bool = False,
    **settings: Any,
) -> Posterior:
    """Draw from ``priors`` times ``exp(log_likelihood(theta, seed))``, with theta in the order of ``priors``.

    The likelihood may be noisy if its exponential is unbiased, and must depend on its arguments alone. To
    reject a draw it raises NoEquilibriumError or FilterError. A cheap ``surrogate`` guides the early stages
    and never changes the target. The search begins at draws from the prior unless given a ``start``.

    ``filters`` evaluations of each point are combined by their mean, or by their median, which is biased.
    Evaluations are spread over ``cores`` processes, or with ``mpi`` over all ranks, each of which must make
    this call. The draws depend on neither. ``settings`` are the fields of the sampler's class in SAMPLERS.
    """
    prior = JointPrior(priors)
    algorithm = configure_sampler(sampler, settings)
    require_count("seed", seed, 0)
    require_count("filters", filters, 1)
    require_count("cores", cores, 1)
    if combine not in _COMBINATIONS:
        raise InputError(unknown_name("way to combine filters", combine, _COMBINATIONS))
    if mpi and cores > 1:
        raise InputError("choose either several cores or MPI: each rank uses one core.")
    if isinstance(checkpoint, str | os.PathLike):
        raise InputError(
            "pass Checkpoint(path, key), with a key that identifies the likelihood and its data."
        )
    first_point = None if start is None else _starting_point(start, prior)

    def task(workers: Workers) -> Posterior:
        bar = Progress(progress)
        exact = Target(prior, workers, 0, bar, checkpoint, filters, combine == "median")
        guide = None if surrogate is None else Target(prior, workers, 1, bar, checkpoint)
        if checkpoint is not None:
            checkpoint.open()
        try:
            draws, description = algorithm.sample(exact, guide, np.random.default_rng(seed), first_point)
        finally:
            bar.close()
            if checkpoint is not None:
                checkpoint.save()
        details = {
            "sampler": sampler,
            **description,
            "settings": {**asdict(algorithm), "filters": filters, "combine": combine},
            "seed": int(seed),
            "processes": workers.count,
            **asdict(exact.counts),
            "surrogate_evaluations": guide.counts.evaluations if guide else 0,
        }
        return Posterior(prior.names, draws, details)

    functions = [log_likelihood] if surrogate is None else [log_likelihood, surrogate]
    with threadpool_limits(1, "blas"):  # threaded sums round differently, and the draws would follow
        return run_on_ranks(task, functions) if mpi else run_on_cores(task, functions, cores)


def configure_sampler(name: str, settings: Mapping[str, Any]) -> Adaptive | RandomWalk:
    """The sampler of this name with these settings, checked."""
    if name not in SAMPLERS:
        raise InputError(unknown_name("sampler", name, SAMPLERS))
    known = [setting.name for setting in fields(SAMPLERS[name])]
    for setting in settings:
        if setting not in known:
            raise InputError(unknown_name(f"setting of the {name} sampler", setting, known))
    return SAMPLERS[name](**settings)


def _starting_point(start: Mapping[str, float], prior: JointPrior) -> np.ndarray:
    if missing := [name for name in prior.names if name not in start]:
        raise InputError(f"the start gives no value for {', '.join(missing)}.")
    point = np.array([start[name] for name in prior.names], dtype=float)
    for name, value, low, high in zip(prior.names, point, prior.lower, prior.upper, strict=True):
        if not low < value < high:
            raise InputError(f"the start {name} = {value} lies outside its prior's support ({low}, {high}).")
    if not prior.allows(point[None])[0]:
        raise InputError("the start breaks an ordering that the priors declare with `above`.")
    return point
