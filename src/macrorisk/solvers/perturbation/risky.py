"""Third order around the risky steady state, after Andreasen, Caggiano, Castelnuovo and Pellegrino (2022).

The policy has no terms in ``sigma``. Instead its point and slopes absorb the risk:

    F + F_ee V / 2 + F_eee m3 / 6 = 0        F_x + F_eex V / 2 = 0        F_xx = 0        F_xxx = 0

where ``V`` and ``m3`` are the shocks' second and third moments. The risk terms depend on the whole policy, so
they are found as a fixed point: given them, solve for the point, the slopes and the higher terms in turn, and
compute them anew. Plain iteration oscillates, and Anderson acceleration halves its length.
"""

from typing import NamedTuple

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.solvers.perturbation.layout import Layout
from macrorisk.solvers.perturbation.system import Linearization, System
from macrorisk.solvers.perturbation.taylor import expand

_MEMORY = 20  # Secants that Anderson acceleration keeps. They are small, and a warm start inherits them.
_RESOLUTION = 1e-5  # Directions in which the secants are weaker than this share are noise, and are left out.
_MAX_RETREATS = 8  # Halvings of a step that made the model unsolvable: to 1/256 of its length.
_ORDINARY = 1e4  # A variable whose size is within this factor of one is judged in its own units.
_MAX_NEWTON_STEPS = 30  # A guard against divergence; the last iteration's point is a close start.


class RiskyExpansion(NamedTuple):
    """The policy, and the risk terms that it offsets: (equations, 1 + x), for the point and the slopes.

    ``secants`` pairs recent changes of the risk terms with changes of the fixed point's gap. They describe
    the iteration at nearby parameters too, so a warm start inherits them.
    """

    policy: np.ndarray
    risk: np.ndarray
    secants: list[tuple[np.ndarray, np.ndarray]]
    iterations: int


def expand_at_risky_steady_state(
    system: System, layout: Layout, tolerance: float, max_iterations: int, start: RiskyExpansion | None = None
) -> RiskyExpansion:
    """Iterate from the risk terms of ``start``, or from none.

    It stops when one more iteration would move the point and the slopes by less than ``tolerance``. A
    variable that is very large or very small is measured against its own size.
    """
    at = system.at_steady_state
    slopes = system.slopes(at)
    if system.trends(slopes).directions.size:
        raise NoEquilibriumError("A model with a unit root has no risky steady state.")
    sizes = _sizes(system, at, slopes)
    per_unit = np.concatenate([[1.0], sizes[system.states], np.ones(layout.shock_count)]) / sizes[:, None]
    sigma, index = layout.sigma, layout.policy.index
    of_slopes = layout.policy.positions((x, *sigma[2]) for x in range(layout.size))
    accepted = np.zeros((len(at.point), 1 + layout.size))
    risk, secants = (accepted, []) if start is None else (start.risk, start.secants)
    previous, retreats, distance = None, 0, np.inf
    for iteration in range(1, max_iterations + 1):
        try:
            at = _offset_point(system, at, risk[:, 0], max(0.01 * tolerance, 1e-11) * sizes)
            slopes = system.slopes(at, risk[:, 1:])
            policy, left = expand(system, layout, at, slopes, solve_for_sigma=False)
        except NoEquilibriumError as error:
            retreats += 1
            if not risk.any():
                raise
            if retreats > _MAX_RETREATS:
                raise NoEquilibriumError(
                    "No risky steady state was found: the model solves without risk, but not once it is "
                    f"adjusted for risk. {error} Smaller shocks, or unit-free Euler equations, may help."
                ) from error
            risk, secants, previous = (accepted + risk) / 2, [], None
            continue
        accepted = risk
        image = np.column_stack([left[:, index[sigma[2]]] + left[:, index[sigma[3]]], left[:, of_slopes]])
        moves = [
            system.solve(system.static_matrix(at), (image - risk)[:, :1]),
            system.solve(system.response_matrix(at, slopes), (image - risk)[:, 1:]),
        ]
        gap = (np.hstack(moves) * per_unit).ravel()
        distance = np.abs(gap).max()
        if distance < tolerance:
            return RiskyExpansion(policy, image, secants, iteration)
        if previous is not None and (length := np.linalg.norm(gap - previous[1])):
            secants = [
                *secants[1 - _MEMORY :],
                ((image - previous[0]) / length, (gap - previous[1]) / length),
            ]
        risk, previous = image, (image, gap)
        if secants:
            changes, gaps = map(np.array, zip(*secants, strict=True))
            risk = image - np.tensordot(np.linalg.lstsq(gaps.T, gap, rcond=_RESOLUTION)[0], changes, axes=1)
    raise NoEquilibriumError(
        f"No risky steady state was found in {max_iterations} iterations: the last one still moved the "
        f"solution by {distance:.1e}. Smaller shocks, or unit-free Euler equations, may help."
    )


def _sizes(system: System, at: Linearization, slopes: np.ndarray) -> np.ndarray:
    """The size of each variable, or one if that is ordinary.

    It is the size of the terms from which the variable is computed, so it also serves one that rests at zero.
    """
    count = len(system.states)
    spreads = np.abs(slopes[:, count:]).sum(axis=1)
    for _ in range(count):
        spreads = np.where(spreads > 0, spreads, np.abs(slopes[:, :count]) @ spreads[system.states])
    own = np.where(system.in_logs, 1.0, np.abs(at.point) + spreads)
    terms = np.abs(at.current) @ own + np.abs(at.lead) @ own[system.forward]
    sizes = np.abs(system.inverse(system.response_matrix(at, slopes))) @ terms
    return np.where((sizes > _ORDINARY) | ((sizes > 0) & (sizes < 1 / _ORDINARY)), sizes, 1.0)


def _offset_point(
    system: System, at: Linearization, risk: np.ndarray, tolerances: np.ndarray
) -> Linearization:
    """Solve ``f(y, y, y, 0) + risk = 0`` by Newton's method."""
    for _ in range(_MAX_NEWTON_STEPS):
        try:
            step = system.solve(system.static_matrix(at), (at.residuals + risk)[:, None])[:, 0]
        except np.linalg.LinAlgError:
            break
        if (np.abs(step) < tolerances).all():
            return at
        at = system.linearize(at.point - step)
    raise NoEquilibriumError("Newton's method found no point that offsets the risk terms.")
