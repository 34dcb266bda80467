"""The fitted density that samplers draw from and move around: a mixture, in straightened coordinates."""

from dataclasses import dataclass, replace

import numpy as np

from macrorisk.estimation.approximation.mixture import Mixture
from macrorisk.estimation.approximation.mixture_fit import fit_mixture
from macrorisk.estimation.approximation.straightening import Correction, find_corrections, straightened

_MOST_POINTS = 4000  # More of the correlated draws would only slow the fit.
_BLOCKS = 32  # Runs of neighbouring draws, which go to the two halves in turn.


@dataclass(frozen=True)
class Approximation:
    """A density in the sampler's coordinates. `MixtureFit` describes the last three attributes."""

    corrections: list[Correction]
    mixture: Mixture
    folds: list[Mixture]
    within: np.ndarray

    def widened(self, factor: float) -> "Approximation":
        """The same, with steps whose spread is multiplied by ``factor``."""
        return replace(self, folds=[replace(fold, factors=factor * fold.factors) for fold in self.folds])

    def log_density(self, points: np.ndarray) -> np.ndarray:
        """The normalized log density (n,)."""
        straight, log_jacobian = straightened(self.corrections, points)
        return np.asarray(self.mixture.log_density(straight) + log_jacobian)

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """``count`` independent draws."""
        return straightened(self.corrections, self.mixture.draw(rng, count), backward=True)[0]

    def step(
        self, rng: np.random.Generator, points: np.ndarray, strides: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Where `Mixture.step` takes the ``points``, with the log densities before and after.

        The points must be in the order of the draws that they descend from. Each then moves around a fit to
        which its relatives gave nothing. A fit flatters its own draws, which would leave too readily for new
        ones; over many stages with many parameters, that shrinks the particles to a point.
        """
        straight, log_jacobian = straightened(self.corrections, points)
        moved, before, after = np.empty_like(points), np.empty(len(points)), np.empty(len(points))
        for fold, rows in zip(
            self.folds, np.array_split(np.arange(len(points)), len(self.folds)), strict=True
        ):
            moved[rows], before[rows] = fold.step(rng, straight[rows], strides[rows])
            after[rows] = fold.log_density(moved[rows])
        arrived, new_log_jacobian = straightened(self.corrections, moved, backward=True)
        return arrived, before + log_jacobian, after + new_log_jacobian


def approximate(draws: np.ndarray, earlier: Approximation | np.ndarray) -> Approximation:
    """Fit ``draws`` (n, d) that come chain after chain, so that those far apart are nearly independent.

    ``earlier`` is the last stage's fit, or else a rough covariance. Its shape is kept as far as the draws
    differ from it by noise alone, and its components are tried again. So a run learns from all of its stages.
    """
    count = min(len(draws), _MOST_POINTS)
    points = draws[np.arange(count) * len(draws) // count]
    first = np.arange(count) * min(_BLOCKS, count) // count % 2 == 0
    expected = earlier.within if isinstance(earlier, Approximation) else earlier
    groups = None
    if isinstance(earlier, Approximation):
        groups = earlier.mixture.memberships(straightened(earlier.corrections, points)[0])
    worth = _worth(points, first, expected)
    plain = fit_mixture(points, first, worth, expected, groups)
    if corrections := find_corrections(points, first, worth * count / 2):
        straight, log_jacobian = straightened(corrections, points)
        fit = fit_mixture(straight, first, _worth(straight, first, expected), expected, groups)
        if fit.score + log_jacobian[~first].mean() > plain.score:  # A second mode can pass for a bend.
            return Approximation(corrections, fit.mixture, fit.folds, fit.within)
    return Approximation([], plain.mixture, plain.folds, plain.within)


def _worth(points: np.ndarray, first: np.ndarray, expected: np.ndarray) -> float:
    """What a draw is worth beside an independent one, judging by the covariances of the two halves.

    Each from n independent normal draws, and whitened, they would differ by 2 d (d + 1) / n in squares.
    """
    size = points.shape[1]
    one, other = (np.atleast_2d(np.cov(half.T, ddof=0)) for half in (points[first], points[~first]))
    gap = np.linalg.solve((one + other) / 2 + 1e-10 * expected, one - other)
    return 2 * size * (size + 1) / max(float(np.trace(gap @ gap)) * len(points) / 2, 2 * size * (size + 1))
