"""Where to put the cloud: on the ergodic set, widened, and stretched towards the bounds.

The tails decide whether the iteration converges. A cloud that reaches states without an equilibrium stalls
it, and one that stops short of the bound misses what the bound does to expectations. The constants were
chosen on the Euler errors and the rate of failure of the bundled models.
"""

import math
from typing import NamedTuple

import numpy as np

from macrorisk.solvers.global_solver.cloud.linear import Linear
from macrorisk.solvers.global_solver.cloud.policy import Policy


class Shape(NamedTuple):
    """How a cloud is simulated."""

    quarters: int  # For which its paths run.
    spread: float  # The factor on their shocks.
    thickness: float  # The noise that is added at the end, in each argument's s.d. It fills thin directions.
    reach: float  # The largest distance of an argument from the cloud's median, in its first-order s.d.
    exogenous_reach: float  # The same for one that is not chosen, from the steady state.
    volatility_reach: float  # And for one that multiplies a shock.


WITH_BOUNDS = Shape(
    quarters=12, spread=1.1, thickness=0.25, reach=np.inf, exogenous_reach=4.5, volatility_reach=2.45
)
SMOOTH = Shape(quarters=100, spread=1.0, thickness=0.1, reach=4.0, exogenous_reach=4.5, volatility_reach=4.5)
_LARGEST_SHOCK = 2.75
# Half of the paths drift towards a bound, by up to this many s.d. of the shocks a quarter for each ergodic
# s.d. of its distance, within these limits. Too few points beyond the bound leave the ramps free to diverge.
_DRIFT, _DRIFT_LIMITS = 0.5, (0.7, 2.0)
_DRIFT_HORIZON = 4  # Their direction is the one that most lowers the gap expected this many quarters on.
_DEPTH = 5.5  # The cloud's edge towards a bound, in ergodic s.d. of next quarter's expected gap.
_LEFT_OUT = 0.01  # But it cuts off at most this share of the undrifted paths,
_MOST_RUNS = 8  # which then run for up to this many times as long.
# From this many of the undrifted paths' s.d. on, a point's weight falls at this rate, as the ergodic density
# does. Otherwise the deepest points, where the fit is worst, would bias it everywhere.
_FULL_WEIGHT, _FADE = 1.0, 3.0
_NEWTON_TOLERANCE = 0.3  # Points need not be exact.
_LEAST_NOISE = 1e-3  # In units, for an argument that never moves: the regression still needs its slope.

# A ramp for each bound, horizon and knot. It bends where the gap that the linear solution expects at that
# horizon is this many s.d. of the forecast's error; a negative knot is beyond the bound.
_HORIZONS, _KNOTS = (1, 2, 4, 8), (-2.0, -0.5, 1.0)
# The width of the bend, in the same s.d. Wider ones flatten deep recessions, and at 0.25 some clouds fail.
_SOFTNESS = 0.35


def ramps(linear: Linear, scale: float) -> np.ndarray:
    """The ramps' arguments as affine functions of y, (r, 1 + d), when the shocks have this ``scale``."""
    rows = []
    for horizon in _HORIZONS:
        for gap, slopes, sd in zip(linear.gaps, *linear.forecast(horizon), strict=True):
            if sd > 0 and slopes.any():
                rows += [
                    np.r_[knot - gap / (scale * sd), -slopes / (scale * sd)] / _SOFTNESS for knot in _KNOTS
                ]
    return np.reshape(rows, (len(rows), 1 + len(linear.transition)))


class Region:
    """The part of the state space that a cloud may cover, when all shocks are ``scale`` times their size.

    A ``width`` below one draws in all its edges. With ``longest_spell``, it leaves out states from which a
    bound is expected to bind that many quarters on.
    """

    def __init__(self, linear: Linear, scale: float, width: float, longest_spell: int | None) -> None:
        self.linear, self.scale, equations = linear, scale, linear.equations
        self.shape = shape = WITH_BOUNDS if equations.bounds else SMOOTH
        rows = equations.rows(equations.arguments)
        self._units, still = scale * linear.units[rows, None], linear.still[rows, None]
        reaches = [
            np.inf if name in equations.chosen else
            shape.volatility_reach if name in equations.volatilities else shape.exogenous_reach
            for name in equations.arguments
        ]  # fmt: skip
        self._edges = np.where(still, np.inf, width * np.reshape(reaches, (-1, 1)) * self._units)
        self._widths = np.where(still, np.inf, width * shape.reach * self._units)
        self._width, self._depth = width, width * _DEPTH
        slopes = linear.gap_loading
        sds = scale * np.sqrt(((slopes @ linear.covariance) * slopes).sum(axis=1))
        self._heights = slopes[sds > 0] / sds[sds > 0, None]
        self._distances = np.nan_to_num(linear.gaps / sds)
        self._lateness = np.empty((0, len(rows)))
        if longest_spell:
            clear = linear.gaps > 0
            self._lateness = -linear.forecast(longest_spell)[0][clear] / linear.gaps[clear, None]

    def first_paths(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Arguments (d, count) from the linear solution's distribution."""
        return self._pulled_in(self.linear.draws(self._shocks((len(self._units), count), rng)))

    def simulate(self, policy: Policy, paths: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Move ``paths`` (d, m) under ``policy``. One waits a quarter if it would leave, or has no root.

        Beyond a bound an economy may wander much further than the first order says, as savings do once a
        borrowing limit is slack. The depth then gives way, and the paths run for longer.
        """
        drift = self._drift(paths.shape[1])
        for _ in range(_MOST_RUNS):
            for shocks in drift + self._shocks((self.shape.quarters, *drift.shape), rng):
                paths = self._next(policy, paths, shocks)
            if self.stretch(paths) == 1:
                break
        return paths

    def stretch(self, paths: np.ndarray) -> float:
        """The factor, at least one, by which the undrifted ``paths`` have pushed back the depth."""
        return float((-self._deepest(self._heights @ paths) / self._depth).max(initial=1))

    def _next(self, policy: Policy, paths: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        moved = policy.solve(np.vstack([paths, shocks]), _NEWTON_TOLERANCE).arguments
        heights = self._heights @ moved
        allowed = [
            np.abs(moved) <= self._edges,
            heights >= np.minimum(-self._depth, self._deepest(heights)),
            self._lateness @ moved < 1,
        ]
        if self.shape.reach < np.inf:
            allowed.append(np.abs(moved - np.median(paths, axis=1, keepdims=True)) <= self._widths)
        return np.where(np.vstack(allowed).all(axis=0), moved, paths)

    def _deepest(self, heights: np.ndarray) -> np.ndarray:
        """The height (b, 1) below which there are only a few of the undrifted paths, which come first."""
        if self._width < 1:  # A narrowed region never gives way.
            return np.zeros((len(heights), 1))
        calm = heights[:, : heights.shape[1] // 2]
        rank = math.ceil(_LEFT_OUT * calm.shape[1])
        return np.partition(calm, rank, axis=1)[:, rank : rank + 1]

    def thickened(self, paths: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """``paths`` with noise, which moves no bound's expected gap by more than it moves an argument."""
        sizes = np.maximum(paths.std(axis=1), _LEAST_NOISE * self._units[:, 0])
        sizes /= np.linalg.norm(self._heights * sizes, axis=1).max(initial=1)
        return self._pulled_in(
            paths + self.shape.thickness * sizes[:, None] * rng.standard_normal(paths.shape)
        )

    def weights(self, points: np.ndarray) -> np.ndarray:
        """Those of the regression, (m,), with mean one."""
        heights = self._heights @ points
        calm = heights[:, : points.shape[1] // 2]  # These paths have not drifted.
        low, middle = np.quantile(calm, [0.025, 0.5], axis=1, keepdims=True)
        # A bound skews its gap, so the scale is that of the tail.
        scores = 1.96 * (heights - middle) / (middle - low)
        weights = np.exp(_FADE * np.minimum(0, _FULL_WEIGHT + scores.min(axis=0, initial=0)))
        return np.asarray(weights / weights.mean())

    def _shocks(self, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
        return (
            self.scale
            * self.shape.spread
            * np.clip(rng.standard_normal(shape), -_LARGEST_SHOCK, _LARGEST_SHOCK)
        )

    def _pulled_in(self, points: np.ndarray) -> np.ndarray:
        points = np.clip(points, -self._edges, self._edges)
        return np.asarray(points / (self._lateness @ points).max(axis=0, initial=1))

    def _drift(self, count: int) -> np.ndarray:
        """The mean of each path's shocks, (k, count). The paths take turns at the bounds."""
        linear = self.linear
        directions = -linear.forecast(_DRIFT_HORIZON)[0] @ linear.shock_loading
        lengths = np.linalg.norm(directions, axis=1)
        if not lengths.any():
            return np.zeros((linear.impact.shape[1], count))
        sizes = np.clip(_DRIFT * self._distances, *_DRIFT_LIMITS)
        directions = (directions * (sizes / lengths)[:, None])[lengths > 0]
        strengths = self.scale * np.maximum(0, np.linspace(-1, 1, count))
        return np.asarray(directions[np.arange(count) % len(directions)].T * strengths)
