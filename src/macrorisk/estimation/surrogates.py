"""The cheap models on which `estimate` tempers, before it bridges to a costly likelihood.

A surrogate only has to find the posterior's neighbourhood, so it sets a run's cost and not its result: the
bridge starts from a mixture that is fitted to its draws, and has no gaps. A surrogate that is costly itself
is sampled only roughly. If the exact model hardly ever solves at its draws, the run starts from the prior.
"""

import copy
import math
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import pandas as pd

from macrorisk import filters as filtering
from macrorisk.errors import FilterError, InputError, MacroriskError, NoEquilibriumError, unknown_name
from macrorisk.filters.linear_measurement import ApproximationWarning
from macrorisk.filters.measurement import MeasurementError
from macrorisk.filters.options import PARTICLES
from macrorisk.model.declaration import Model
from macrorisk.solvers import method_of
from macrorisk.solvers.ignored_bounds import IgnoredBoundWarning

SURROGATES = ("linear", "occbin", "coarse")
_COARSENESS = 0.6  # The share of each axis's points. With five axes it leaves a thirteenth of the nodes.
_FEWEST_POINTS = 4  # What a cubic interpolant needs.
_COARSE_TOLERANCE = 1e-5  # Ten times the solver's default, since the coarse grid's own error is larger.
_FEWEST_PARTICLES, _MOST_PARTICLES = 128, 1024  # With fewer, noise hides the slope; more make it dear.


class Method(NamedTuple):
    """How a likelihood is computed: the arguments of `macrorisk.likelihood`."""

    filter: str
    solver: str
    options: Mapping[str, Any]


_LINEAR = Method("kalman", "linear", {})


def has_linear_likelihood(model: Model, data: pd.DataFrame, error: MeasurementError) -> bool:
    """Whether the Kalman filter takes this model and data. It cannot measure a conditional s.d., for one."""
    try:
        with warnings.catch_warnings(action="ignore"), suppress(NoEquilibriumError, FilterError):
            cheap_likelihood(model, data, _LINEAR, error)(model.parameter_vector(), 0)
    except MacroriskError:
        return False
    return True


def cheap_method(name: str, model: Model, exact: Method) -> Method:
    """The surrogate of this name. A particle filter in it has a quarter of the particles."""
    if name not in SURROGATES:
        raise InputError(unknown_name("surrogate", name, SURROGATES))
    if name == "linear":
        return _LINEAR
    if exact.filter != "particle":
        raise InputError(f"the surrogate {name!r} is for the particle filter, not the {exact.filter} filter.")
    particles = exact.options.get("particles", PARTICLES)
    fewer = min(particles, max(_FEWEST_PARTICLES, particles // 4), _MOST_PARTICLES)
    options = {"particles": fewer, "method": "guided"}
    if name == "occbin":
        return Method("particle", "occbin", options)
    if method_of(model, exact.solver) == "tensor" and model.grid is not None:
        points = {}
        for state, axis in model.grid.resized(exact.options.get("points") or {}).axes.items():
            coarse = max(_FEWEST_POINTS, math.ceil(_COARSENESS * axis.points))
            points[state] = min(axis.points, 2 if state in model.shocks.values() else coarse)
        options |= {"points": points, "algorithm": "factored", "tolerance": _COARSE_TOLERANCE}
    return Method("particle", exact.solver, {**exact.options, **options})


def cheap_likelihood(
    model: Model, data: pd.DataFrame, method: Method, error: MeasurementError
) -> filtering.likelihoods.Likelihood:
    """Without the warnings that it is inexact. A model gives some only once, so a copy takes those."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IgnoredBoundWarning)
        warnings.simplefilter("ignore", ApproximationWarning)
        return filtering.likelihood(
            copy.copy(model),
            data,
            method.filter,
            measurement_error=error,
            solver=method.solver,
            **method.options,
        )
