"""Bayesian estimation of a model on data: choose the likelihood and its surrogate, then sample."""

import hashlib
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
from macrorisk.data.user_tables import checked_observables
from macrorisk.errors import FilterError, InputError, NoEquilibriumError
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.priors import MomentPrior, Prior
from macrorisk.estimation.samplers import check_options, chosen_sampler
from macrorisk.estimation.samplers.options import SamplingOptions
from macrorisk.estimation.sampling import (
    FROM_A_POSTERIOR,
    SampledSurrogate,
    sample_posterior,
    sample_surrogate,
)
from macrorisk.estimation.surrogates import Method, cheap_likelihood, cheap_method, has_linear_likelihood
from macrorisk.estimation.workers import LogLikelihood, failing_together
from macrorisk.filters.measurement import MeasurementError
from macrorisk.filters.options import solver_options
from macrorisk.filters.particle import DegeneracyWarning
from macrorisk.model.declaration import Model
from macrorisk.solvers import method_of, solve

_COSTLY_FILTERS = ("particle", "inversion")  # From ten to a thousand times as dear as the Kalman filter.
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
    surrogate: bool | str | Posterior | LogLikelihood = True,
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
        surrogate: A cheap model that guides the early stages and never changes the target: ``linear`` (with
            the Kalman filter), ``occbin``, or ``coarse`` (a coarser grid), the last two with fewer particles.
            True chooses one for a particle filter, and False none. A `Posterior` of the same parameters,
            perhaps under another solver, is started from at once. A function is as for `sample_posterior`,
            of the estimated parameters. The sampler ``emulator`` corrects that function, or else ``linear``.
        checkpoint: A file from which an interrupted run resumes. One of another run is kept.
        sampling: As for :func:`macrorisk.sample_posterior`: ``seed``,
            ``effective_draws``, ``runs``, ``cores``, ``mpi``, ``progress``, ``sampler`` and so on.

    Returns:
        The draws, whether or not they have converged; their ``verdict()`` tells. Their ``parameters()`` are
        the means together with the ``fixed`` values.
    """
    sampler = sampling["sampler"] = chosen_sampler(sampling)
    check_options(sampler, sampling, _OWN_ARGUMENTS)
    filter = filter or filtering.default_filter(model, solver)
    method = Method(
        filter, solver or filtering.SOLVER_OF_FILTER.get(filter, model.solver), dict(options or {})
    )
    values = model.parameter_vector(fixed)
    priors = _estimated_priors(model, dict(zip(model.parameters, values.tolist(), strict=True)), fixed or {})
    places = [list(model.parameters).index(name) for name in priors]
    sampled = surrogate if isinstance(surrogate, Posterior) else None
    guide = surrogate if callable(surrogate) else None
    name = surrogate if isinstance(surrogate, str) else None
    if sampler == "emulator" and surrogate and guide is None:
        name = _emulated_surrogate(name, model, data, measurement_error)
    elif surrogate and (sampled, guide, name) == (None, None, None) and filter == "particle":
        name = (
            "linear"
            if sampler == "smc" and has_linear_likelihood(model, data, measurement_error)
            else "coarse"
        )
    mpi = sampling.get("mpi", False)

    def over_estimated(method: Method, cheap: bool = False) -> LogLikelihood:
        function = (cheap_likelihood if cheap else _likelihood)(model, data, method, measurement_error)
        # A moment may not exist under another solver. The bridge then adds its prior.
        moment_prior = _moment_prior(model, method) if not cheap or name == "coarse" else lambda _: 0.0

        def log_likelihood(theta: np.ndarray, seed: int) -> float:
            parameters = values.copy()
            parameters[places] = theta
            return moment_prior(parameters) + function(parameters, seed)

        return log_likelihood

    with warnings.catch_warnings(), _one_thread(mpi or sampling.get("cores", 1) != 1):
        warnings.simplefilter("ignore", DegeneracyWarning)  # routine at poor draws
        with failing_together(mpi):
            exact, record = over_estimated(method), None
            if name is not None:
                guide = over_estimated(cheap_method(name, model, method), cheap=True)
            probes = [_probe(function, priors) for function in (exact, guide) if callable(function)]
            if checkpoint is not None:
                setup = (*method[:2], measurement_error, sorted(method.options.items()), places, name, probes)
                record = Checkpoint(checkpoint, _key(model, data, np.delete(values, places), setup))
        if sampler in FROM_A_POSTERIOR:
            if guide is not None and sampled is None:
                costly = name not in (None, "linear")
                sampled = sample_surrogate(guide, priors, record, {"costly": costly, **sampling})
            if sampled is None:
                guide = None
            elif method_of(model, method.solver) == "cloud":
                # That solver starts each draw from its solution at one point, which should be a typical one.
                means = {each: value for each, value in sampled.parameters().items() if each in priors}
                reference = dict(zip(model.parameters, values.tolist(), strict=True)) | means
                with failing_together(mpi):
                    exact = over_estimated(
                        method._replace(options={"reference": reference, **method.options})
                    )
                    _probe(exact, priors)
        if sampler == "smc":
            sampling.setdefault("costly", filter in _COSTLY_FILTERS)
        cheap = SampledSurrogate(guide, sampled) if guide and sampled else guide or sampled
        posterior = sample_posterior(exact, priors, surrogate=cheap, checkpoint=record, **sampling)
    _warn_about_the_mean(exact, posterior)
    error = dict(measurement_error) if isinstance(measurement_error, Mapping) else measurement_error
    described = {"model": model.name, "filter": filter, "solver": method.solver, "measurement_error": error}
    return replace(
        posterior, details={**described, "fixed": dict(fixed or {}), "surrogate": name, **posterior.details}
    )


def _emulated_surrogate(name: str | None, model: Model, data: pd.DataFrame, error: MeasurementError) -> str:
    """The only named surrogate that is free of noise."""
    if name not in (None, "linear"):
        raise InputError(f"the sampler 'emulator' takes the surrogate 'linear' or a function, not {name!r}.")
    if not has_linear_likelihood(model, data, error):
        raise InputError(
            f"the sampler 'emulator' corrects the Kalman filter, which cannot take model {model.name!r} with "
            "these data. Pass a function as the surrogate, or use the sampler 'smc'."
        )
    return "linear"


def _estimated_priors(
    model: Model, values: Mapping[str, float], fixed: Mapping[str, float]
) -> dict[str, Prior]:
    """The priors of the parameters that are not fixed. An ordering against one that is becomes a bound."""
    declared = {name: prior for name, prior in model.priors.items() if not isinstance(prior, MomentPrior)}
    priors = {name: prior for name, prior in declared.items() if name not in fixed}
    if not priors:
        raise InputError(
            f"model {model.name!r} needs a distribution for each parameter to estimate, and at least one "
            "that is not fixed, as in priors={'rho': Beta(0.5, 0.2)}."
        )
    for high, prior in declared.items():
        low = getattr(prior, "above", None) or ""
        if low not in values or (high in priors) == (low in priors):
            continue
        if high in priors:
            priors[high] = replace(priors[high], lower=max(priors[high].lower, values[low]), above=None)
        else:
            priors[low] = replace(priors[low], upper=min(priors[low].upper, values[high]))
    JointPrior(priors)  # Refuses what is no prior, before any model is compiled.
    return priors


def _likelihood(
    model: Model, data: pd.DataFrame, method: Method, error: MeasurementError
) -> Callable[[np.ndarray, int], float]:
    return filtering.likelihood(
        model, data, method.filter, measurement_error=error, solver=method.solver, **method.options
    )


def _probe(log_likelihood: LogLikelihood, priors: Mapping[str, Prior]) -> str:
    """One value. It compiles kernels before any fork, and lets a checkpoint notice edits to functions."""
    with suppress(NoEquilibriumError, FilterError):
        return f"{log_likelihood(np.array([prior.mean for prior in priors.values()]), 0):.6e}"
    return "none"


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


def _moment_prior(model: Model, method: Method) -> Callable[[np.ndarray], float]:
    """The log density of the priors on model-implied moments, which costs a further solve."""
    moments = [prior for prior in model.priors.values() if isinstance(prior, MomentPrior)]
    if not moments:
        return lambda parameters: 0.0
    for_solver = solver_options(method.options)

    def log_density(parameters: np.ndarray) -> float:
        solution = solve(model, method.solver, parameters, **for_solver)
        return sum(prior.log_density(solution) for prior in moments)

    return log_density


def _key(model: Model, data: pd.DataFrame, calibrated: np.ndarray, setup: tuple[Any, ...]) -> str:
    """A hash of all that the likelihood depends on: model, data, settings and the library's code."""
    hints = (model.observables, model.standardized, model.measurement_error, model.grid, model.switching)
    more_hints = (model.all_conditional_sd, model.presample, model.prefilter, model.initial_variance)
    moments = [prior.distribution for prior in model.priors.values() if isinstance(prior, MomentPrior)]
    text = repr(
        (model.fingerprint, model.solver, hints, more_hints, moments, setup, SourceTree().digest(__name__))
    )
    names = list(model.observables)
    numbers = calibrated.tobytes() + checked_observables(data, names)[names].to_numpy().tobytes()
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
