"""The cloud solver's entry point: its options, the order of its attempts, and its words on failure."""

import contextlib
import functools
import math
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from macrorisk import limits
from macrorisk.errors import InputError, NoEquilibriumError
from macrorisk.kernels.simd import LANES
from macrorisk.model.declaration import Model
from macrorisk.solvers.global_solver.cloud import checks
from macrorisk.solvers.global_solver.cloud.diagnosis import nearest_fold, reversal
from macrorisk.solvers.global_solver.cloud.equations import equations_at
from macrorisk.solvers.global_solver.cloud.guess import linear_guess, shifted_to
from macrorisk.solvers.global_solver.cloud.iteration import NoFixedPoint
from macrorisk.solvers.global_solver.cloud.linear import Linear
from macrorisk.solvers.global_solver.cloud.policy import Policy
from macrorisk.solvers.global_solver.cloud.search import WIDTHS, Search, Settings, Stage
from macrorisk.solvers.global_solver.cloud.solution import CloudSolution
from macrorisk.solvers.global_solver.cloud.spreads import finished
from macrorisk.solvers.global_solver.trust import AccuracyWarning

_FEWEST_POINTS, _POINTS_PER_FEATURE, _LEAST_PER_FEATURE = 1024, 8, 2
# The share of a reversing spell that a point of the cloud may expect. Its next quarters must keep clear too.
_SAFE_SPELL = 0.4
_MOST_POINTS, _HIGHEST_DEGREE = 1_000_000, 5


def solve(
    model: Model,
    parameters: np.ndarray,
    *,
    degree: int | None = None,
    points: int | None = None,
    tolerance: float = 1e-4,
    max_sweeps: int = 100,
    seed: int = 0,
    start: CloudSolution | None = None,
    reference: Mapping[str, float] | None = None,
    check: bool = True,
) -> CloudSolution:
    """Solve ``model`` on a cloud. `macrorisk.solvers.options.CloudOptions` describes the options."""
    _check_options(model, degree, points, tolerance, max_sweeps, seed, start)
    if start is None and reference is not None:
        values = tuple(model.parameter_vector(reference).tolist())
        start = _solved_at(model, values, degree, points, tolerance, max_sweeps, seed)
    equations = equations_at(model, model.local.steady_point(parameters, ties=True))
    with _one_thread(), np.errstate(all="ignore"):  # Trial points stray to where the equations are undefined.
        linear = Linear(equations)
        degree, least = degree or (1 if equations.is_linear else 2), degree or 1
        spell = reversal(linear)
        longest = spell and max(round(_SAFE_SPELL * spell), 1)
        settings = Settings(
            degree, least, _points(linear, degree, points), tolerance, max_sweeps, seed, longest
        )
        stage = _searched(linear, settings, start, spell, persist=check)
        cloud = stage.fixed.sweep.cloud
        solution = finished(stage.fixed.policy, linear, cloud)
        solution.diagnostics.update(
            points=settings.points,
            degree=cloud.basis.degree,
            features=len(cloud.features),
            width=stage.width,
            sweeps=stage.sweeps,
            contraction=stage.radius,
            share_without_root=stage.fixed.swept.lost,
        )
        if check:
            checks.inspect(solution, linear, stage.paths, seed)
    return solution


@functools.lru_cache(maxsize=4)  # An estimation has one reference for all of its draws.
def _solved_at(
    model: Model,
    values: tuple[float, ...],
    degree: int | None,
    points: int | None,
    tolerance: float,
    max_sweeps: int,
    seed: int,
) -> CloudSolution | None:
    """The solution at a reference point. None if it has none, and then every solve starts from nothing."""
    with (
        warnings.catch_warnings(action="ignore", category=AccuracyWarning),
        contextlib.suppress(NoEquilibriumError),
    ):
        return solve(
            model,
            np.array(values),
            degree=degree,
            points=points,
            tolerance=tolerance,
            max_sweeps=max_sweeps,
            seed=seed,
        )
    return None


def _check_options(
    model: Model,
    degree: int | None,
    points: int | None,
    tolerance: float,
    max_sweeps: int,
    seed: int,
    start: object,
) -> None:
    for name, count in {"degree": degree, "points": points, "max_sweeps": max_sweeps}.items():
        if count is not None:
            limits.require_count(f"the cloud solver's {name}", count)
    limits.require_count("seed", seed, 0)
    if (degree or 1) > _HIGHEST_DEGREE or not tolerance > 0:
        raise InputError(
            f"the cloud solver's degree is at most {_HIGHEST_DEGREE}, and its tolerance is positive."
        )
    if start is not None and not (
        isinstance(start, CloudSolution) and start.model.fingerprint == model.fingerprint
    ):
        raise InputError("the cloud solver's start must be a cloud solution of the same model.")


@functools.cache
def _thread_pools() -> Any:
    return ThreadpoolController()


@contextlib.contextmanager
def _one_thread() -> Iterator[None]:
    """The matrices are too small for threads to pay, and the result must not depend on their number."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


def _points(linear: Linear, degree: int, wanted: int | None) -> int:
    d, k = linear.shock_loading.shape
    regressors = math.comb(d + degree, degree) + 12 * len(linear.gaps) + k * (k - 1) // 2  # At most.
    if wanted is not None and wanted < _LEAST_PER_FEATURE * regressors:
        raise InputError(
            f"{regressors} regressors need at least {_LEAST_PER_FEATURE * regressors} points, not {wanted}."
        )
    points = -(-(wanted or max(_FEWEST_POINTS, _POINTS_PER_FEATURE * regressors)) // LANES) * LANES
    nodes, integrands = 32 if len(linear.gaps) > 1 else 8, len(linear.equations.integrands)  # As a rule.
    limits.require("cloud points", points, _MOST_POINTS, 24.0 * points * nodes * (regressors + integrands**2))
    return points


@functools.lru_cache(maxsize=1)
def _first_order_of(start: CloudSolution) -> Policy:
    old = start.policy
    return linear_guess(Linear(old.equations), old.links[: len(old.equations.integrands)]).policy


def _searched(
    linear: Linear, settings: Settings, start: CloudSolution | None, spell: int | None, *, persist: bool
) -> Stage:
    """From ``start``, and then from linear expectations. If it is to ``persist``, then from smaller shocks.

    Otherwise the cloud keeps the start's width: a likelihood would jump where a narrower one took over.

    Raises:
        NoEquilibriumError: With all that was learnt of the cause.
    """
    widths, where = WIDTHS, ""
    # The equations are arranged anew if a parameter has gone to or from zero, say.
    if start and start.policy.equations.module is linear.equations.module:
        if not persist:
            widths, where = (min(start.diagnostics["width"], 1.0),), " on a cloud as wide as the reference's"
        first_order, scales = linear_guess(linear, _first_order_of(start).links)
        with contextlib.suppress(NoFixedPoint):
            policy = shifted_to(first_order, start.policy, _first_order_of(start))
            return Search(linear, scales, settings).widest(policy, widths, near=True)
    first_order, scales = linear_guess(linear)
    search = Search(linear, scales, settings)
    try:
        return search.widest(first_order, widths)
    except NoFixedPoint as error:
        findings = [f"no equilibrium was found for model {linear.equations.model.name!r}{where}: {error}."]
    if persist:
        stage = search.by_steps(first_order)
        if stage and stage.scale == 1:
            return stage
        findings.append(
            f"Raising the shocks by steps, it solves with them at {stage.scale:.0%} of their size."
            if stage
            else "Smaller shocks do not help."
        )
        if (fold := nearest_fold(linear)) and fold[1]:  # A path that cannot even start shows nothing.
            findings.append(
                f"The model seems to end in a fold: no perfect-foresight path was found once {fold[0]} "
                f"starts over {abs(fold[1]):.1f} ergodic s.d. {'below' if np.signbit(fold[1]) else 'above'} "
                "its steady state."
            )
    if spell:
        findings.append(
            f"The bound's effects reverse their sign in spells of {spell} quarters or more, so there "
            "may be no equilibrium in which such spells are likely."
        )
    raise NoEquilibriumError(" ".join(findings))
