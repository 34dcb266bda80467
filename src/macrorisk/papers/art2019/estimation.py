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
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.sampling import sample_posterior
from macrorisk.filters import likelihood
from macrorisk.filters.particle import DegeneracyWarning
from macrorisk.model.declaration import Model
from macrorisk.papers.art2019.designs import DESIGNS, ESTIMATORS, Estimator, Member
from macrorisk.papers.art2019.generators import under_generator
from macrorisk.papers.art2019.samples import sample
from macrorisk.seeds import seed_for

LogLikelihood = Callable[[np.ndarray, int], float]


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
    """Estimate ``model`` on ``data``. ``options`` go to the sampler."""
    chosen = settings["particle_sampler" if estimator.filter == "particle" else "linear_sampler"]
    options |= {"sampler": chosen["use"], **chosen[chosen["use"]]}
    if estimator.filter == "particle":
        with warnings.catch_warnings(action="ignore", category=DegeneracyWarning):
            return _nonlinear_posterior(model, data, estimator.measurement_error, settings, options)
    exact = (
        likelihood(model, data, "kalman", measurement_error=estimator.measurement_error)
        if estimator.filter == "kalman"
        else likelihood(model, data, "inversion")
    )
    return sample_posterior(_of_estimated(model, exact), model.priors, **options)


def _nonlinear_posterior(
    model: Model, data: pd.DataFrame, share: float, settings: dict[str, Any], options: dict[str, Any]
) -> Posterior:
    """Start from the linear model's posterior, or from the prior if that fails on a quarter of the budget.

    The linear model is a fair guide if it need not explain the rate at the bound. It misleads where it
    favours shocks so large that the nonlinear model has no equilibrium.
    """
    error_sd = np.sqrt(share * data[list(model.observables)].var()).to_dict()
    filtering = settings["particle_filter"] | solver_options(model, settings)
    exact = _of_estimated(model, likelihood(model, data, "particle", measurement_error=error_sd, **filtering))
    if options["sampler"] == "adaptive":
        censored = data.assign(i=data["i"].where(data["i"] > model.parameters["lower_bound"]))
        guide = _of_estimated(model, likelihood(model, censored, "kalman", measurement_error=error_sd))
        trial: dict[str, Any] = options | {
            "max_evaluations": options["max_evaluations"] // 4,
            "moves": "importance",
        }
        with contextlib.suppress(NoEquilibriumError):
            guided = sample_posterior(exact, model.priors, surrogate=guide, **trial)
            if guided.ess.min() >= options["effective_draws"]:
                return guided
    return sample_posterior(exact, model.priors, **options)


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
    model = estimated_model(members[0][0].design)
    frames, checkpoints = [], []
    for cell, number in members:
        data, estimator = sample(block, cell.spell, number), ESTIMATORS[cell.estimator]
        options: dict[str, Any] = {"seed": seed_for(seed, "posterior", *cell, number), "cores": cores}
        if estimator.filter == "particle":
            setup = json.dumps([SourceTree().digest(__name__), settings])
            key = hashlib.sha256(setup.encode() + data.to_numpy().tobytes())
            checkpoints.append(folder / f"{cell.spell}q-{number}.npz")
            options["checkpoint"] = Checkpoint(checkpoints[-1], key.hexdigest())
        started = time.process_time()
        draws = posterior(model, data, estimator, settings, **options)
        print(
            f"{cell.label}, data set {number}: {draws.details['evaluations']} likelihoods, "
            f"{draws.ess.min():.0f} effective draws, {time.process_time() - started:.1f} CPU seconds",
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
            **{count: draws.details[count] for count in ("evaluations", "no_equilibrium", "filter_failures")},
        }
        frames.append(pd.DataFrame({**cell._asdict(), "data_set": number, **columns}))
    for path in checkpoints:
        for finished in folder.glob(f"{path.stem}.*"):  # with those of earlier code or settings
            finished.unlink()
    return pd.concat(frames, ignore_index=True)
