"""Sample the posterior of any log likelihood: the entry point to every sampler."""

import os
from collections.abc import Mapping
from contextlib import closing, nullcontext
from dataclasses import asdict
from typing import Unpack

import numpy as np
from threadpoolctl import threadpool_limits

from macrorisk.errors import InputError, unknown_name
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.priors import Prior
from macrorisk.estimation.progress import Progress
from macrorisk.estimation.samplers import DEFAULT_SAMPLER, configure_sampler
from macrorisk.estimation.samplers.options import SamplerOptions
from macrorisk.estimation.target import Target
from macrorisk.estimation.workers import LogLikelihood, Workers, run_on_cores, run_on_ranks
from macrorisk.limits import require_count

_COMBINATIONS = ("mean", "median")


def sample_posterior(
    log_likelihood: LogLikelihood,
    priors: Mapping[str, Prior],
    *,
    surrogate: LogLikelihood | None = None,
    sampler: str = DEFAULT_SAMPLER,
    seed: int = 0,
    start: Mapping[str, float] | None = None,
    filters: int = 1,
    combine: str = "mean",
    cores: int = 1,
    mpi: bool = False,
    checkpoint: Checkpoint | None = None,
    progress: bool = False,
    **settings: Unpack[SamplerOptions],
) -> Posterior:
    """Draw from ``priors`` times ``exp(log_likelihood(theta, seed))``.

    Args:
        log_likelihood: Takes theta (parameters,), in the order of ``priors``, and a seed. It may be noisy if
            its exponential is unbiased, and must depend on its arguments alone. To reject a draw it raises
            NoEquilibriumError or FilterError.
        priors: A distribution for each parameter, by name.
        surrogate: A cheap likelihood that guides the early stages and never changes the target.
        sampler: ``adaptive`` or ``random-walk``.
        seed: The draws depend on it, and not on ``cores`` or ``mpi``.
        start: Parameter values at which the search begins, in place of draws from the prior.
        filters: Evaluations of each point, under different seeds.
        combine: Takes their ``mean``, or their ``median``, which is biased.
        cores: Processes that share the evaluations.
        mpi: Share them among all ranks instead, each of which must make this call.
        checkpoint: Records the evaluations, so that an interrupted run resumes.
        progress: Show progress bars on standard error.
        settings: The sampler's own, which `macrorisk.estimation.samplers.options` describes: such as
            ``effective_draws``, ``max_evaluations`` and ``runs`` for ``adaptive``.

    Returns:
        The draws, whether or not they have converged; their ``verdict()`` tells.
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
        with checkpoint or nullcontext(), closing(bar):
            draws, description = algorithm.sample(exact, guide, np.random.default_rng(seed), first_point)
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
