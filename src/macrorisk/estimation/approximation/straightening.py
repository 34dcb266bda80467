"""A change of coordinates that straightens bananas and funnels, so that a mixture fits them into their tails.

It is a sequence of *corrections*. Each changes one coordinate x, given another one's standardized value u:

    x -> m + (x - m - bend (u^2 - 1)) exp(-flare u),

where m is x's linear regression on all the others. The others stay as they are, so each can be undone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# These constants set the cost of a run. Samplers are exact in any coordinates.
_REACH = 4.5  # In s.d. Beyond it a correction grows no further.
_LARGEST_FLARE = 1.0
_LEAST_GAIN = 0.01  # In log density a draw.
#: Times its sampling error, what both halves of the draws must show. Among thousands of pairs of coordinates,
#: chance seldom does that.
_SIGNIFICANT = 2.5
_CORRECTIONS_PER_PARAMETER = 1.5  # At most.


class Correction(NamedTuple):
    """Of coordinate ``changed``, with m = ``intercept + points @ slopes`` and u from that ``given``."""

    changed: int
    intercept: float
    slopes: np.ndarray
    given: int
    mean: float
    sd: float
    bend: float
    flare: float

    def apply(self, points: np.ndarray, backward: bool = False) -> np.ndarray:
        """Correct ``points`` (n, d) in place, or undo that. Returns the log Jacobian (n,) of correcting."""
        line = self.intercept + points @ self.slopes
        given = np.minimum(np.maximum((points[:, self.given] - self.mean) / self.sd, -_REACH), _REACH)
        curve, log_spread = line + self.bend * (given**2 - 1), self.flare * given
        if backward:
            points[:, self.changed] = curve + (points[:, self.changed] - line) * np.exp(log_spread)
        else:
            points[:, self.changed] = line + (points[:, self.changed] - curve) * np.exp(-log_spread)
        return np.asarray(-log_spread)


def straightened(
    corrections: Sequence[Correction], points: np.ndarray, backward: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The points (n, d) after all corrections, or before them, and the log Jacobian (n,) of correcting."""
    moved, log_jacobian = points.copy(), np.zeros(len(points))
    for correction in reversed(corrections) if backward else corrections:
        log_jacobian += correction.apply(moved, backward)
    return moved, log_jacobian


def find_corrections(points: np.ndarray, first: np.ndarray, independent: float) -> list[Correction]:
    """Add the most telling correction until none is left that both halves of the ``points`` (n, d) bear out.

    ``first`` (n,) marks one half, and each half is worth about so many ``independent`` draws.
    """
    size, corrections = points.shape[1], list[Correction]()
    least_gain = max(_LEAST_GAIN, _SIGNIFICANT**2 / (2 * independent))
    points = np.concatenate([points[first], points[~first]])
    while size > 1 and len(corrections) < _CORRECTIONS_PER_PARAMETER * size:
        correction = _best_correction(points, int(first.sum()), least_gain)
        if correction is None:
            break
        correction.apply(points)
        corrections.append(correction)
    return corrections


def _best_correction(points: np.ndarray, half: int, least_gain: float) -> Correction | None:
    """By third moments of each coordinate's residual r and each other's u: r u^2 bends, and r^2 u flares."""
    (count, size), mean, sd = points.shape, points.mean(axis=0), points.std(axis=0)
    if not sd.all():
        return None
    scaled = (points - mean) / sd
    precision = np.linalg.inv(scaled.T @ scaled / count + 1e-9 * np.eye(size))
    spreads = precision.diagonal() ** -0.5
    residuals = scaled @ (precision * spreads)  # Each on all the other coordinates, with variance 1.
    given = np.clip(scaled, -_REACH, _REACH)
    squares = given**2 - 1
    square_sd = squares.std(axis=0) + 1e-9

    def moments(rows: slice) -> np.ndarray:
        """(2, changed, given): the correlation of r with u^2, and half the covariance of r^2 with u."""
        own = residuals[rows]
        return np.stack([own.T @ squares[rows] / square_sd, (own**2 - 1).T @ given[rows] / 2]) / len(own)

    one, other = moments(slice(half)), moments(slice(half, None))
    shared = np.where(one * other > 0, np.minimum(one**2, other**2), 0.0) * (1 - np.eye(size))
    gains = np.stack(
        [-0.5 * np.log1p(-np.minimum(shared[0], 0.999)), np.minimum(shared[1], _LARGEST_FLARE**2)]
    )
    flares, changed, by = map(int, np.unravel_index(gains.argmax(), gains.shape))
    if not gains[flares, changed, by] > least_gain:
        return None
    moment = float(one[flares, changed, by] + other[flares, changed, by]) / 2
    slopes = -precision[changed] / precision[changed, changed] * sd[changed] / sd
    slopes[changed] = 0.0
    bend = 0.0 if flares else moment * sd[changed] * spreads[changed] / square_sd[by]
    flare = float(np.clip(moment, -_LARGEST_FLARE, _LARGEST_FLARE)) if flares else 0.0
    return Correction(changed, mean[changed] - mean @ slopes, slopes, by, mean[by], sd[by], bend, flare)
