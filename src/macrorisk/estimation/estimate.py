"""Bayesian estimation of a model on data: choose the likelihood and its surrogate, then sample."""

import hashlib
import math
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, Unpack

import numba
import numpy as np
import pandas as pd

from macrorisk import filters as filtering
from macrorisk.code_hash import SourceTree
from macrorisk.errors import FilterError, InputError, NoEquilibriumError
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.priors import MomentPrior
from macrorisk.estimation.samplers import DEFAULT_SAMPLER, check_options
from macrorisk.estimation.samplers.options import SamplingOptions
from macrorisk.estimation.sampling import sample_posterior
from macrorisk.estimation.workers import LogLikelihood, failing_together
from macrorisk.filters.measurement import Measurement, MeasurementError
from macrorisk.filters.options import PARTICLES, solver_options
from macrorisk.filters.particle import DegeneracyWarning
from macrorisk.model.declaration import Model
from macrorisk.solvers import solve

# The surrogate only has to find the posterior's neighbourhood, so these set a run's cost and not its result.
_COARSENESS = 0.6  # The share of each axis's points. With five axes it leaves a thirteenth of the nodes.
_FEWEST_POINTS = 4  # What a cubic interpolant needs.
_COARSE_TOLERANCE = 1e-5  # Ten times the solver's default, since the coarse grid's own error is larger.
_FEWEST_PARTICLES, _MOST_PARTICLES = 128, 1024  # With fewer, noise hides the slope; more make it dear.
_OWN_ARGUMENTS = ("filter", "solver", "measurement_error", "fixed", "options", "surrogate", "checkpoint")


def estimate(
    model: Model,
    data: pd.DataFrame,
    *,
    filter: str | None = None,
    solver: str | None = None,
    measurement_error: MeasurementError = None,
    fixed: Mapping[str, float] | None = None,
    options: Mapping[str, Any] | None = None,
    surrogate: bool = True,
    checkpoint: str | os.PathLike[str] | None = None,
    **sampling: Unpack[SamplingOptions],
) -> Posterior:
    """The posterior of the parameters in ``model.priors``, given ``data``.

    Args:
        model: A model with ``observables`` and ``priors``.
        data: A column for each observable, and a row for each quarter.
        filter, solver, measurement_error: As for :func:`macrorisk.likelihood`.
        fixed: Parameters to hold at these values, even if they have a prior.
        options: For the filter and the solver, such as ``particles`` and ``points``.
        surrogate: Whether a particle filter's early stages may use a coarser grid and fewer particles.
        checkpoint: A file from which an interrupted run resumes. One of another run is kept.
        sampling: As for :func:`macrorisk.sample_posterior`: ``seed``,
            ``effective_draws``, ``runs``, ``cores``, ``mpi``, ``progress``, ``sampler`` and so on.

    Returns:
        The draws, whether or not they have converged; their ``verdict()`` tells. Their ``parameters()`` are
        the means together with the ``fixed`` values.
    """
    check_options(sampling.get("sampler", DEFAULT_SAMPLER), sampling, _OWN_ARGUMENTS)
    filter, options = filter or filtering.default_filter(model, solver), dict(options or {})
    priors = {
        name: prior
        for name, prior in model.priors.items()
        if not isinstance(prior, MomentPrior) and name not in (fixed or {})
    }
    if not priors:
        raise InputError(
            f"model {model.name!r} needs a distribution for each parameter to estimate, and at least one "
            "that is not fixed, as in priors={'rho': Beta(0.5, 0.2)}."
        )
    prior_means = np.array([prior.mean for prior in JointPrior(priors).marginals])
    values = model.parameter_vector(fixed)
    places = [list(model.parameters).index(name) for name in priors]

    def over_estimated(chosen: Mapping[str, Any]) -> LogLikelihood:
        function = filtering.likelihood(
            model, data, filter, measurement_error=measurement_error, solver=solver, **chosen
        )
        moment_prior = _moment_prior(model, solver or filtering.SOLVER_OF_FILTER.get(filter), chosen)

        def log_likelihood(theta: np.ndarray, seed: int) -> float:
            parameters = values.copy()
            parameters[places] = theta
            return moment_prior(parameters) + function(parameters, seed)

        return log_likelihood

    with warnings.catch_warnings(), _one_thread(sampling.get("mpi") or sampling.get("cores", 1) != 1):
        warnings.simplefilter("ignore", DegeneracyWarning)  # routine at poor draws
        with failing_together(sampling.get("mpi", False)):
            exact = over_estimated(options)
            cheaper = _cheaper(model, solver, options) if surrogate and filter == "particle" else None
            # Compiles the kernels before any fork, and lets a checkpoint notice edits to user functions.
            probe = -math.inf
            with suppress(NoEquilibriumError, FilterError):
                probe = exact(prior_means, 0)
            record = None
            if checkpoint is not None:
                setup = (filter, solver, measurement_error, sorted(options.items()), places, f"{probe:.6e}")
                record = Checkpoint(checkpoint, _key(model, data, np.delete(values, places), setup))
            guide = None if cheaper is None else over_estimated(cheaper)
        posterior = sample_posterior(exact, priors, surrogate=guide, checkpoint=record, **sampling)
    _warn_about_the_mean(exact, posterior)
    described = {"model": model.name, "filter": filter, "fixed": dict(fixed or {})}
    return replace(posterior, details={**described, **posterior.details})


def _warn_about_the_mean(log_likelihood: LogLikelihood, posterior: Posterior) -> None:
    """Let a filter that degenerates even at the posterior mean say so. No failure may cost the draws."""
    try:
        log_likelihood(posterior.mean, 0)
    except (NoEquilibriumError, FilterError):
        pass
    except Warning as raised:  # The user has made errors of warnings.
        print(f"warning: at the posterior mean, {raised}", file=sys.stderr)
    except Exception as error:
        warnings.warn(f"the likelihood fails at the posterior mean: {error!r}", stacklevel=3)


def _moment_prior(
    model: Model, solver: str | None, options: Mapping[str, Any]
) -> Callable[[np.ndarray], float]:
    """The log density of the priors on model-implied moments, which costs a further solve."""
    moments = [prior for prior in model.priors.values() if isinstance(prior, MomentPrior)]
    if not moments:
        return lambda parameters: 0.0
    for_solver = solver_options(options)

    def log_density(parameters: np.ndarray) -> float:
        solution = solve(model, solver, parameters, **for_solver)
        return sum(prior.log_density(solution) for prior in moments)

    return log_density


def _cheaper(model: Model, solver: str | None, options: Mapping[str, Any]) -> dict[str, Any]:
    """Options for a rough particle likelihood: a quarter of the particles, and 60% of each axis's points."""
    particles = options.get("particles", PARTICLES)
    fewer = min(particles, max(_FEWEST_PARTICLES, particles // 4), _MOST_PARTICLES)
    cheaper = {**options, "particles": fewer, "method": "guided"}
    if (solver or model.solver) == "global" and model.grid is not None:
        points = {}
        for name, axis in model.grid.resized(options.get("points") or {}).axes.items():
            coarse = max(_FEWEST_POINTS, math.ceil(_COARSENESS * axis.points))
            points[name] = min(axis.points, 2 if name in model.shocks.values() else coarse)
        cheaper |= {"points": points, "algorithm": "factored", "tolerance": _COARSE_TOLERANCE}
    return cheaper


def _key(model: Model, data: pd.DataFrame, calibrated: np.ndarray, setup: tuple[Any, ...]) -> str:
    """A hash of all that the likelihood depends on: model, data, settings and the library's code."""
    hints = (model.observables, model.standardized, model.measurement_error, model.grid, model.switching)
    moments = [prior.distribution for prior in model.priors.values() if isinstance(prior, MomentPrior)]
    text = repr((model.fingerprint, model.solver, hints, moments, setup, SourceTree().digest(__name__)))
    numbers = calibrated.tobytes() + Measurement(model, data).values.tobytes()
    return hashlib.sha256(text.encode() + numbers).hexdigest()


@contextmanager
def _one_thread(wanted: object) -> Iterator[None]:
    """When whole likelihoods run side by side, threads within one would only compete for the cores."""
    config: Any = numba.config
    if not wanted or config.NUMBA_NUM_THREADS == 1:
        yield
        return
    before = numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        yield
    finally:
        numba.set_num_threads(before)
