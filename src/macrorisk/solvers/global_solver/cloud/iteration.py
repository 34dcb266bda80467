"""The fixed point on one cloud.

Anderson acceleration of the preconditioned sweep usually finds it in a few sweeps. The preconditioner is poor
where risk is large or the model is near its end, and there Newton's method takes over.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from macrorisk.solvers.global_solver.anderson import Anderson
from macrorisk.solvers.global_solver.cloud.policy import Policy
from macrorisk.solvers.global_solver.cloud.regression import Cloud
from macrorisk.solvers.global_solver.cloud.sweep import Derivative, Sweep, Swept

_MOST_LOST = 0.03  # The share of the points that may have a node without a root.
_ACCELERATED_SWEEPS = 20  # Ten are usual.
_SETBACK = 2.0  # A distance this many times the least so far ends the acceleration.
_LENGTHS = (1.0, 0.5, 0.2, 0.05)  # Of a Newton step, in the order in which they are tried.
_MOST_SHORT_STEPS = 4  # More of the last two lengths show a fold: a residual that cannot reach zero.


class NoFixedPoint(Exception):
    """The iteration failed on this cloud. The message says how."""


class FixedPoint(NamedTuple):
    policy: Policy
    sweep: Sweep
    swept: Swept

    def radius(self) -> float:
        """The spectral radius of time iteration."""
        if not self.swept.x.size:
            return 0.0
        return Derivative(
            self.sweep, self.sweep(self.swept.x, self.swept.nodes.unknowns, slopes=True)
        ).radius()


def fixed_point(
    start: Policy, cloud: Cloud, scales: np.ndarray, tolerance: float, max_sweeps: int
) -> FixedPoint:
    """Iterate until the fits are within about ``tolerance`` of the fixed point, in their ``scales``."""
    sweep = Sweep(start, cloud, scales)
    swept = sweep(sweep.position(cloud.regress(start.fits(cloud.points))), None, slopes=True)
    if swept.lost > _MOST_LOST:
        raise NoFixedPoint(f"today's equations have no root on {swept.lost:.0%} of the cloud")
    if not swept.x.size:  # No equation looks ahead.
        return FixedPoint(_with_guess(sweep.policy(swept.x), cloud, swept), sweep, swept)
    swept, distance = _by_anderson(sweep, swept, tolerance, min(max_sweeps, _ACCELERATED_SWEEPS))
    if not distance < tolerance:
        swept = _by_newton(sweep, swept, tolerance, max_sweeps)
    return FixedPoint(_with_guess(sweep.policy(swept.x), cloud, swept), sweep, swept)


def _distance(swept: Swept, derivative: Derivative) -> float:
    """Roughly that to the fixed point. The sweep's own change understates it where convergence is slow."""
    return _norm(derivative.precondition(swept.change)) if swept.lost <= _MOST_LOST else math.inf


def _norm(change: np.ndarray) -> float:
    return math.sqrt((change**2).sum() / len(change))


def _by_anderson(sweep: Sweep, swept: Swept, tolerance: float, max_sweeps: int) -> tuple[Swept, float]:
    """The best iterate, and its distance."""
    derivative, anderson = Derivative(sweep, swept), Anderson(np.ones(1), swept.x.size, max_sweeps)
    best, least = swept, _distance(swept, derivative)
    while least >= tolerance and sweep.count < max_sweeps:
        x, image = swept.x.flatten(), (swept.x + derivative.precondition(swept.change)).ravel()
        anderson.record(x, image)
        anderson.propose(x, image)
        swept = sweep(x.reshape(swept.x.shape), swept.nodes.unknowns)
        distance = _distance(swept, derivative)
        if not distance < _SETBACK * least:
            break
        if distance < least:
            best, least = swept, distance
    return best, least


def _by_newton(sweep: Sweep, swept: Swept, tolerance: float, max_sweeps: int) -> Swept:
    short_steps, swept = 0, sweep(swept.x, swept.nodes.unknowns, slopes=True)
    while sweep.count < max_sweeps and short_steps <= _MOST_SHORT_STEPS and swept.lost <= _MOST_LOST:
        derivative = Derivative(sweep, swept)
        distance = _distance(swept, derivative)
        if distance < tolerance:
            return swept
        step = derivative.newton_step(swept.change)
        for length in _LENGTHS:
            trial = sweep(swept.x + length * step, swept.nodes.unknowns, slopes=True)
            nearer = _distance(trial, derivative)
            if nearer < distance or (nearer < math.inf and _norm(trial.change) < _norm(swept.change)):
                break
        else:
            break
        swept, short_steps = trial, short_steps + (length in _LENGTHS[-2:])
    ran_out = sweep.count >= max_sweeps
    raise NoFixedPoint(
        f"the iteration did not converge in {max_sweeps} sweeps"
        if ran_out
        else "the iteration stopped approaching a fixed point"
    )


def _with_guess(policy: Policy, cloud: Cloud, swept: Swept) -> Policy:
    """The step starts from a regression on these roots: risk can move them far from the first order's."""
    found = np.tile(swept.kept, len(cloud.rule.weights))
    regressors, roots = (
        np.vstack([np.ones(len(found)), cloud.given])[:, found],
        swept.nodes.unknowns[:, found],
    )
    gram = regressors @ regressors.T
    sizes = np.sqrt(gram.diagonal())
    guess = np.linalg.lstsq(gram / np.outer(sizes, sizes), regressors @ roots.T / sizes[:, None])[0].T / sizes
    return replace(policy, guess=guess, units=np.maximum(policy.units, roots.std(axis=1)))
