"""Sample the posterior of any log likelihood: the entry point to every sampler."""

import os
import sys
import warnings
from collections.abc import Mapping
from contextlib import closing, nullcontext
from dataclasses import asdict
from typing import Any, NamedTuple, Unpack

import numpy as np
from threadpoolctl import threadpool_limits

from macrorisk.errors import InputError, NoEquilibriumError, unknown_name
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.prior_comparison import described_priors
from macrorisk.estimation.priors import Prior
from macrorisk.estimation.progress import Progress
from macrorisk.estimation.samplers import chosen_sampler, configure_sampler
from macrorisk.estimation.samplers.options import SamplerOptions
from macrorisk.estimation.target import Target
from macrorisk.estimation.workers import LogLikelihood, Workers, mpi_world, run_on_cores, run_on_ranks
from macrorisk.limits import require_count
from macrorisk.seeds import seed_for

FROM_A_POSTERIOR = ("smc", "emulator")  # The samplers that begin with a surrogate's posterior.
_COMBINATIONS = ("mean", "median")
_SURROGATES_PER_LIKELIHOOD = 10  # A limit on exact likelihoods limits the cheap ones too.
_ROUGH_DRAWS = 200  # Of a surrogate that is itself costly. More would cost more than they save in the bridge.


class SampledSurrogate(NamedTuple):
    """A surrogate with draws of its posterior, so that the sampler ``emulator`` need not make them."""

    log_likelihood: LogLikelihood
    posterior: Posterior


def sample_posterior(
    log_likelihood: LogLikelihood,
    priors: Mapping[str, Prior],
    *,
    surrogate: LogLikelihood | Posterior | SampledSurrogate | None = None,
    sampler: str | None = None,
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
        surrogate: A cheap likelihood that guides the early stages and never changes the target. ``smc``
            samples its posterior and bridges from there, and can be given that `Posterior` instead.
            ``emulator`` corrects it, needs it free of noise, and draws only where it has a value.
        sampler: ``smc``, ``emulator``, ``adaptive`` or ``random-walk``. By default ``smc``; but ``moves``,
            ``chains``, ``start``, ``runs=1`` or under 10,000 ``max_evaluations`` select ``adaptive``.
        seed: The draws depend on it, and not on ``cores`` or ``mpi``.
        start: Parameter values at which ``adaptive`` or ``random-walk`` begins, in place of prior draws.
        filters: Evaluations of each point, under different seeds.
        combine: Takes their ``mean``, or their ``median``, which is biased.
        cores: Processes that share the evaluations.
        mpi: Share them among all ranks instead, each of which must make this call.
        checkpoint: Records the evaluations, so that an interrupted run resumes.
        progress: Show progress bars on standard error.
        settings: The sampler's own, which `macrorisk.estimation.samplers.options` describes: such as
            ``effective_draws``, ``max_evaluations`` and ``runs``.

    Returns:
        The draws, whether or not they have converged; their ``verdict()`` tells.
    """
    prior = JointPrior(priors)
    sampler = chosen_sampler({"sampler": sampler, "start": start, **settings})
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
    if sampler in FROM_A_POSTERIOR and start is not None:
        raise InputError(
            f"the {sampler} sampler starts from the whole prior. A start is for the sampler 'adaptive'."
        )
    if isinstance(surrogate, Posterior) and sampler != "smc":
        raise InputError(f"only the sampler 'smc' can start from a posterior alone, not {sampler!r}.")
    beginning = None if start is None else _starting_point(start, prior)
    cheap, sampled = _function_and_posterior(surrogate)
    if sampler in FROM_A_POSTERIOR and cheap is not None and sampled is None:
        shared = {"seed": seed, "cores": cores, "mpi": mpi, "progress": progress}
        sampled = sample_surrogate(cheap, priors, checkpoint, {**shared, **settings})
    functions = [log_likelihood] if cheap is None or sampler == "smc" else [log_likelihood, cheap]
    earlier = {"surrogate_evaluations": 0} if sampled is None else _about_surrogate(sampled)
    if sampled is not None and sampler in FROM_A_POSTERIOR:
        beginning = _starting_draws(sampled, prior)

    def task(workers: Workers) -> Posterior:
        bar = Progress(progress)
        exact = Target(prior, workers, 0, bar, checkpoint, filters, combine == "median")
        guide = Target(prior, workers, 1, bar, checkpoint) if len(functions) > 1 else None
        with checkpoint or nullcontext(), closing(bar):
            draws, description = algorithm.sample(exact, guide, np.random.default_rng(seed), beginning)
        guided = guide.counts.evaluations if guide else 0
        details = {
            "sampler": sampler,
            **description,
            "settings": {**asdict(algorithm), "filters": filters, "combine": combine},
            "seed": int(seed),
            "processes": workers.count,
            **asdict(exact.counts),
            **earlier,
            "surrogate_evaluations": earlier["surrogate_evaluations"] + guided,
            "log_ordered_share": prior.log_ordered_share(),
            "priors": described_priors(prior),
        }
        return Posterior(prior.names, draws, details)

    with threadpool_limits(1, "blas"):  # threaded sums round differently, and the draws would follow
        return run_on_ranks(task, functions) if mpi else run_on_cores(task, functions, cores)


def sample_surrogate(
    surrogate: LogLikelihood,
    priors: Mapping[str, Prior],
    checkpoint: Checkpoint | None,
    options: Mapping[str, Any],
) -> Posterior | None:
    """The cheap posterior from which a run with these ``options`` starts, or None if there is none.

    It has random numbers of its own, so its values cannot be taken for exact ones in a shared checkpoint.
    """
    shared = ("cores", "mpi", "progress", "runs", "population", "effective_draws", "costly")
    chosen = {name: options[name] for name in shared if name in options}
    if chosen.get("costly"):
        chosen["effective_draws"] = min(chosen.get("effective_draws") or _ROUGH_DRAWS, _ROUGH_DRAWS)
    if options.get("max_evaluations") is not None:
        chosen["max_evaluations"] = _SURROGATES_PER_LIKELIHOOD * options["max_evaluations"]
    if chosen.get("progress") and not (chosen.get("mpi") and mpi_world().rank):
        print("The surrogate's posterior comes first.", file=sys.stderr)
    seed = seed_for(options.get("seed", 0), "surrogate")
    try:
        return sample_posterior(surrogate, priors, sampler="smc", seed=seed, checkpoint=checkpoint, **chosen)
    except NoEquilibriumError as error:
        warnings.warn(f"the surrogate is not used, since only {error}", stacklevel=3)
        return None


def _function_and_posterior(
    surrogate: LogLikelihood | Posterior | SampledSurrogate | None,
) -> tuple[LogLikelihood | None, Posterior | None]:
    if isinstance(surrogate, SampledSurrogate):
        return surrogate
    return (None, surrogate) if isinstance(surrogate, Posterior) else (surrogate, None)


def _starting_draws(surrogate: Posterior, prior: JointPrior) -> np.ndarray:
    if missing := [name for name in prior.names if name not in surrogate.names]:
        raise InputError(f"the surrogate's posterior has no draws of {', '.join(missing)}.")
    draws = surrogate.draws[:, :, [surrogate.names.index(name) for name in prior.names]]
    if not prior.allows(draws.reshape(-1, prior.size)).all():
        raise InputError("the surrogate's posterior has draws that these priors rule out.")
    return draws


def _about_surrogate(surrogate: Posterior) -> dict[str, Any]:
    return {
        "surrogate_evaluations": surrogate.details.get("evaluations", 0),
        "surrogate_converged": surrogate.converged,
        "surrogate_marginal_likelihood": [
            surrogate.log_marginal_likelihood,
            surrogate.log_marginal_likelihood_se,
        ],
    }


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
