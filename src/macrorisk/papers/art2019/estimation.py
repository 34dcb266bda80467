"""One job of the study: posteriors of a batch of data sets under one design and estimator."""

import contextlib
import hashlib
import json
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.code_hash import SourceTree
from macrorisk.errors import NoEquilibriumError
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.diagnostics import UNRELIABLE_TAIL
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.sampling import sample_posterior
from macrorisk.filters import likelihood
from macrorisk.filters.particle import DegeneracyWarning
from macrorisk.model.declaration import Model
from macrorisk.papers.art2019.carried_rate import with_carried_rate
from macrorisk.papers.art2019.designs import DESIGNS, ESTIMATORS, Cell, Estimator, Member
from macrorisk.papers.art2019.generators import under_generator
from macrorisk.papers.art2019.guide import linear_guide
from macrorisk.papers.art2019.samples import sample
from macrorisk.seeds import seed_for
from macrorisk.solvers.ignored_bounds import IgnoredBoundWarning

LogLikelihood = Callable[[np.ndarray, int], float]
_DETAILS = ("evaluations", "no_equilibrium", "filter_failures", "sampler")


def estimated_model(design: str) -> Model:
    """The design's model, whose parameters are the truth and whose priors say what is estimated."""
    plan = DESIGNS[design]
    model = under_generator(plan.model, plan.generator)
    return replace(
        model,
        observables=[name for name in model.observables if name not in plan.unobserved],
        priors={name: prior for name, prior in model.priors.items() if name not in plan.fixed},
    )


def solver_options(model: Model, settings: dict[str, Any]) -> dict[str, Any]:
    """The global solver's options for an estimated model, without the axes that it lacks."""
    options, axes = settings["estimation_solver"], model.grid.axes if model.grid else {}
    return options | {"points": {name: count for name, count in options["points"].items() if name in axes}}


def posterior(
    model: Model, data: pd.DataFrame, estimator: Estimator, settings: dict[str, Any], **options: Any
) -> Posterior:
    """Estimate ``model`` on ``data``. ``options`` go to the sampler.

    With the setting ``fall_back``, SMC takes over if the quick sampler falls short.
    """
    chosen = settings[f"{estimator.kind}_sampler"]
    sampler = options.pop("sampler", chosen["use"])
    with warnings.catch_warnings(action="ignore", category=IgnoredBoundWarning):
        exact, guide = _likelihoods(model, data, estimator, settings)

    def run(name: str) -> Posterior:
        surrogate = None if name == "random-walk" else guide
        with warnings.catch_warnings(action="ignore", category=DegeneracyWarning):
            given = chosen[name] | options
            return sample_posterior(exact, model.priors, sampler=name, surrogate=surrogate, **given)

    if sampler != "adaptive" or not chosen["fall_back"]:
        return run(sampler)
    with contextlib.suppress(NoEquilibriumError):
        if suffices(quick := run(sampler)):
            return quick
    return run("smc")


def suffices(quick: Posterior) -> bool:
    """Whether it has converged; or for a single run, which cannot, has its draws and sound weights."""
    asked = quick.details["settings"]
    if asked["runs"] > 1:
        return quick.converged
    sound = quick.details.get("pareto_k", 0.0) <= UNRELIABLE_TAIL
    return bool(sound and quick.ess.min() >= asked["effective_draws"])


def _likelihoods(
    model: Model, data: pd.DataFrame, estimator: Estimator, settings: dict[str, Any]
) -> tuple[LogLikelihood, LogLikelihood | None]:
    """The estimator's own, and for a particle filter its cheap guide."""
    share = estimator.measurement_error
    if estimator.filter == "kalman":
        return _of_estimated(model, likelihood(model, data, "kalman", measurement_error=share)), None
    if estimator.filter == "inversion":
        return _of_estimated(model, likelihood(model, data, "inversion")), None
    error_sd = np.sqrt(share * data[list(model.observables)].var()).to_dict()
    restated = with_carried_rate(model)
    filtering = settings["particle_filter"] | solver_options(restated, settings)
    exact = likelihood(restated, data, "particle", measurement_error=error_sd, **filtering)
    return _of_estimated(model, exact), _of_estimated(model, linear_guide(model, data, error_sd))


def _of_estimated(model: Model, of_all: LogLikelihood) -> LogLikelihood:
    """A likelihood ``of_all`` parameters as a function of the estimated ones, with the rest at the truth."""
    truth, positions = (
        model.parameter_vector(),
        np.array([list(model.parameters).index(name) for name in model.priors]),
    )

    def restricted(values: np.ndarray, seed: int) -> float:
        parameters = truth.copy()
        parameters[positions] = values
        return of_all(parameters, seed)

    return restricted


def estimate_batch(
    members: Sequence[Member],
    block: Mapping[str, np.ndarray],
    settings: dict[str, Any],
    folder: Path,
    seed: int,
    cores: int = 1,
) -> pd.DataFrame:
    """A row for each parameter and data set of one design.

    An interrupted particle-filter estimation resumes from its checkpoint in ``folder``.
    """
    rows = _estimates(members, block, settings, folder, seed, cores=cores)
    _remove_checkpoints(members, folder)
    return rows


def check_batch(
    members: Sequence[Member],
    block: Mapping[str, np.ndarray],
    settings: dict[str, Any],
    folder: Path,
    seed: int,
    cores: int = 1,
) -> pd.DataFrame:
    """The rows of `estimate_batch`, and those of an independent SMC run in columns that end in ``_smc``."""
    usual = _estimates(members, block, settings, folder, seed, cores=cores)
    reference = _estimates(
        members, block, settings, folder, seed_for(seed, "check"), cores=cores, sampler="smc"
    )
    _remove_checkpoints(members, folder)
    return usual.merge(reference, on=[*Cell._fields, "data_set", "parameter", "truth"], suffixes=("", "_smc"))


def _estimates(
    members: Sequence[Member],
    block: Mapping[str, np.ndarray],
    settings: dict[str, Any],
    folder: Path,
    seed: int,
    **options: Any,
) -> pd.DataFrame:
    model, frames = estimated_model(members[0][0].design), []
    setup = json.dumps([SourceTree().digest(__name__), settings]).encode()
    for cell, number in members:
        data, estimator = sample(block, cell.spell, number), ESTIMATORS[cell.estimator]
        options["seed"] = seed_for(seed, "posterior", *cell, number)
        if estimator.filter == "particle":
            key = hashlib.sha256(setup + data.to_numpy().tobytes())
            options["checkpoint"] = Checkpoint(folder / f"{cell.spell}q-{number}.npz", key.hexdigest())
        started = time.process_time()
        draws = posterior(model, data, estimator, settings, **options)
        print(
            f"{cell.label}, data set {number}: {draws.details['sampler']}, "
            f"{draws.details['evaluations']} likelihoods, {draws.ess.min():.0f} effective draws, "
            f"{time.process_time() - started:.1f} CPU seconds",
            flush=True,
        )
        columns = {
            "parameter": draws.names,
            "truth": [model.parameters[name] for name in draws.names],
            "mean": draws.mean,
            "sd": draws.sd,
            "q05": draws.quantile(0.05),
            "q95": draws.quantile(0.95),
            "mc_se": draws.mc_se,
            "effective_draws": draws.ess,
            "converged": draws.converged,
            **{name: draws.details[name] for name in _DETAILS},
        }
        frames.append(pd.DataFrame({**cell._asdict(), "data_set": number, **columns}))
    return pd.concat(frames, ignore_index=True)


def _remove_checkpoints(members: Sequence[Member], folder: Path) -> None:
    for cell, number in members:
        for finished in folder.glob(f"{cell.spell}q-{number}.*"):  # with those of earlier code or settings
            finished.unlink()
