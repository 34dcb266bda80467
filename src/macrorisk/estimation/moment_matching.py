"""Minimum-distance estimation: choose parameters whose moments or responses lie nearest to their targets.

    minimize  sum_i weight_i (target_i - moment_i(parameters))^2   within bounds

The objective is a sum of squares, so a trust-region Gauss-Newton search needs few evaluations. Simulated
moments must use the same random numbers at every call, and should vary smoothly with the parameters.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from macrorisk.errors import InputError, NoEquilibriumError

Moments = Callable[[dict[str, float]], np.ndarray]

#: Finite differences move a parameter by this share of the width of its bounds. The usual 1e-8 would
#: measure the tolerance of an iterative solver, and not the slope.
_DIFFERENCE_STEP = 1e-4
#: The search has converged when this many iterations together gain less than its tolerance. One alone
#: may be a short step after the trust region has shrunk.
_PATIENCE = 3
#: The search gives up after this many trials in a row without a solution; each is four times shorter.
_MAX_FAILURES = 20
#: The search stays strictly inside the bounds, so an estimate within this share of their width is at one.
_AT_BOUND = 1e-3


class _Cornered(Exception):
    """Every step from the best point so far, however short, has no solution."""


class MomentEstimate(NamedTuple):
    """The estimates, the objective there and at the start, and how the search went."""

    parameters: dict[str, float]
    objective: float
    start_objective: float
    converged: bool
    evaluations: int
    at_bounds: list[str]


def match_moments(
    moments: Moments,
    targets: np.ndarray,
    weights: np.ndarray,
    start: Mapping[str, float],
    bounds: Mapping[str, Sequence[float]],
    *,
    max_iterations: int = 50,
    tolerance: float = 1e-3,
) -> MomentEstimate:
    """Estimate the parameters that ``bounds`` names, from ``start``, which may hold fixed ones too.

    ``moments`` may raise :class:`NoEquilibriumError`, and the search then takes a shorter step. It stops once
    the objective falls by less than the share ``tolerance`` in three iterations. It finds a local minimum.
    """
    names = list(bounds)
    lower, upper = np.array([bounds[name] for name in names], dtype=float).T
    for name, low, high in zip(names, lower, upper, strict=True):
        if name not in start or not -np.inf < low <= start[name] <= high < np.inf or low == high:
            raise InputError(
                f"{name} needs finite bounds and a start inside them; they are {low} and {high}."
            )
    if not (np.isfinite(targets).all() and np.isfinite(weights).all() and (weights >= 0).all()):
        raise InputError("The targets must be finite, and their weights finite and not negative.")
    evaluations = failures = 0

    def parameters_at(position: np.ndarray) -> dict[str, float]:
        return {**start, **dict(zip(names, (lower + position * (upper - lower)).tolist(), strict=True))}

    def gaps(position: np.ndarray) -> np.ndarray:
        nonlocal evaluations
        evaluations += 1
        return np.asarray(np.sqrt(weights) * (moments(parameters_at(position)) - targets))

    def gaps_or_infinity(position: np.ndarray) -> np.ndarray:
        try:
            return gaps(position)
        except NoEquilibriumError:
            return np.full(len(targets), np.inf)

    def trial(position: np.ndarray) -> np.ndarray:
        nonlocal failures
        found = gaps_or_infinity(position)
        failures = 0 if np.isfinite(found).all() else failures + 1
        if failures > _MAX_FAILURES:
            raise _Cornered
        return found

    best = (np.array([start[name] for name in names]) - lower) / (upper - lower)
    objectives = [float((gaps(best) ** 2).sum())]
    if not np.isfinite(objectives[0]):
        raise InputError("The moments are not finite at the starting values.")

    def stop_when_settled(intermediate_result: OptimizeResult) -> None:
        best[:] = intermediate_result.x
        objectives.append(float(2 * intermediate_result.cost))
        if _settled(objectives, tolerance) or len(objectives) > max_iterations:
            raise StopIteration

    try:
        jacobian = partial(_jacobian, gaps_or_infinity)
        found = least_squares(trial, best.copy(), jacobian, bounds=(0.0, 1.0), callback=stop_when_settled)
        converged = bool(found.status > 0 or _settled(objectives, tolerance))
    except _Cornered:
        converged = False
    at_bounds = [name for name, place in zip(names, best, strict=True) if min(place, 1 - place) < _AT_BOUND]
    return MomentEstimate(
        parameters_at(best), objectives[-1], objectives[0], converged, evaluations, at_bounds
    )


def _settled(objectives: list[float], tolerance: float) -> bool:
    return len(objectives) > _PATIENCE and objectives[-1] > (1 - tolerance) * objectives[-1 - _PATIENCE]


def _jacobian(gaps: Callable[[np.ndarray], np.ndarray], position: np.ndarray) -> np.ndarray:
    """One-sided differences, away from the nearer bound, or else to the side on which the model solves."""
    centre = gaps(position)
    jacobian = np.zeros((len(centre), len(position)))
    for column, direction in enumerate(np.eye(len(position))):
        inward = np.copysign(_DIFFERENCE_STEP, 0.5 - position[column])
        for step in (inward, -inward):
            if 0 <= position[column] + step <= 1:
                slope = (gaps(position + step * direction) - centre) / step
                if np.isfinite(slope).all():
                    jacobian[:, column] = slope
                    break
    return jacobian
