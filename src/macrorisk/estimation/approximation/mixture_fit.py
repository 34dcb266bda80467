"""Fit a mixture to correlated draws, with as many components as draws that were held out bear out."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from macrorisk.estimation.approximation.mixture import Mixture

FOLDS = 4  # Each fold's own fit then has three quarters of the draws.
_MOST_COMPONENTS = 8
_ITERATIONS = 5  # Of expectation and maximization. A rough optimum serves as well as an exact one.
_LEAST_GAIN = 0.004  # In log density a draw, which each further component must earn.
_FEWEST_MEMBERS = 6
_STRAYS = 0.03  # The share of the draws, those that fit worst, among which a new component is sought.
_NEW_SPREAD = 0.7  # Its first guess, beside the largest component's.
_LEAST_SHARE = 0.04  # A smaller component gets this many of the jumps anyway, which keeps its mode alive.
_IMAGINED_MEMBERS = (
    2  # Of the usual spread, so that repeats of one draw cannot shrink a component to a point.
)
_FREEDOMS = (4.0, 6.0, 10.0, 18.0, 40.0)
_FITTING_FREEDOM = 40.0  # Nearly normal, as the moments below assume, but an outlier cannot underflow.
#: A wide component with heavy tails, so that no chain sticks where the others are thin.
_DEFENSIVE_SHARE, _DEFENSIVE_FREEDOM = 0.04, 3.0
_RIDGE = 1e-10  # Of the expected covariance, so that draws which are all alike still give a factor.


class MixtureFit(NamedTuple):
    """What `fit_mixture` finds.

    Attributes:
        mixture: Fitted to all draws.
        folds: For each of `FOLDS` consecutive parts of the draws, the same fitted to the others alone.
        within: The covariance (d, d) within components.
        score: The mean log density of the draws that were held out, less a charge for each component.
    """

    mixture: Mixture
    folds: list[Mixture]
    within: np.ndarray
    score: float


def fit_mixture(
    points: np.ndarray, first: np.ndarray, worth: float, expected: np.ndarray, groups: np.ndarray | None
) -> MixtureFit:
    """Grow a mixture for ``points`` (n, d), by cutting its components or adding one, while its score rises.

    Args:
        points: The draws.
        first: (n,), marks the half on which components are tried. The other half judges them.
        worth: Of a draw, beside an independent one.
        expected: The covariance within components is shrunk towards a multiple of this.
        groups: Memberships (K, n) that are worth trying.
    """
    training, held_out = points[first], points[~first]
    # Among few independent draws, a component can gain by chance, or from relatives in the other half.
    charge = _LEAST_GAIN + points.shape[1] / (worth * len(points))

    def tried(memberships: np.ndarray) -> tuple[float, Mixture]:
        iterations = _ITERATIONS if len(memberships) > 1 else 1
        mixture = _improve(training, memberships, expected, worth, iterations)[0]
        return mixture.log_density(held_out).mean() - charge * len(mixture.shares), mixture

    score, best = tried(np.ones((1, len(training))))
    starts = [groups[:-1, first]] if groups is not None and len(groups) > 2 else []  # Less the defensive one.
    while len(best.shares) < _MOST_COMPONENTS:
        starts.append(_with_strays(training, best))
        if 2 * len(best.shares) <= _MOST_COMPONENTS:
            starts.append(_split(training, best))
        trial_score, trial = max(map(tried, starts), key=lambda each: each[0])
        if not (trial_score > score and len(trial.shares) > len(best.shares)):
            break
        score, best, starts = trial_score, trial, []
    freedom = max(_FREEDOMS, key=lambda each: _with_tails(best, each).log_density(held_out).mean())
    memberships = _maximize(points, best.memberships(points), expected, worth)[0].memberships(points)

    def finished(used: np.ndarray) -> tuple[Mixture, np.ndarray]:
        """From the draws that are ``used``. A mode that has hardly any among them keeps all of its own."""
        scarce = (memberships @ used < 2 * _FEWEST_MEMBERS)[:, None] & (len(memberships) > 1)
        fitted, within = _maximize(points, np.where(scarce, memberships, memberships * used), expected, worth)
        whole = fitted if len(memberships) == 1 else _maximize(points, used[None], expected, worth)[0]
        shares = np.maximum(fitted.shares, _LEAST_SHARE)
        fitted = replace(_with_tails(fitted, freedom), shares=shares / shares.sum())
        return _joined(
            fitted, _DEFENSIVE_SHARE, whole.centres[0], whole.factors[0], _DEFENSIVE_FREEDOM
        ), within

    parts = np.arange(len(points)) * FOLDS // len(points)
    mixture, within = finished(np.ones(len(points)))
    return MixtureFit(mixture, [finished(1.0 * (parts != fold))[0] for fold in range(FOLDS)], within, score)


def _improve(
    points: np.ndarray, memberships: np.ndarray, expected: np.ndarray, worth: float, iterations: int
) -> tuple[Mixture, np.ndarray]:
    for _ in range(iterations - 1):
        memberships = _maximize(points, memberships, expected, worth)[0].memberships(points)
    return _maximize(points, memberships, expected, worth)


def _maximize(
    points: np.ndarray, memberships: np.ndarray, expected: np.ndarray, worth: float
) -> tuple[Mixture, np.ndarray]:
    """The components with these ``memberships`` (K, n), less tiny ones, and the covariance within them."""
    counts = memberships.sum(axis=1)
    kept = counts >= min(_FEWEST_MEMBERS, counts.max())
    memberships, counts = memberships[kept], counts[kept]
    shares, centres = counts / counts.sum(), memberships @ points / counts[:, None]
    deviations = (points - centres[:, None]) * np.sqrt(memberships / counts[:, None])[:, :, None]
    covariances = deviations.mT @ deviations
    pooled = np.tensordot(shares, covariances, 1)[None]
    within = _shrunk(pooled, expected, worth * counts.sum(keepdims=True))[0]
    if len(counts) == 1:
        covariances = within[None]
    else:
        imagined = (_IMAGINED_MEMBERS / (_IMAGINED_MEMBERS + worth * counts) / len(within))[:, None, None]
        covariances = _shrunk((1 - imagined) * covariances + imagined * within, within, worth * counts)
    freedoms = np.full(len(counts), _FITTING_FREEDOM)
    return Mixture(shares, centres, np.linalg.cholesky(covariances), freedoms), within


def _shrunk(covariances: np.ndarray, shape: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Covariances (K, d, d) of ``counts`` independent draws, each moved towards a multiple of ``shape``.

    As in Ledoit and Wolf (2004), the move is the share of their squared distance that is sampling error.
    """
    size = len(shape)
    relative = np.linalg.solve(shape, covariances)
    scales = np.maximum(np.trace(relative, axis1=1, axis2=2) / size, _RIDGE)
    squares = np.einsum("kij,kji->k", relative, relative) / scales**2
    noise = (size**2 + squares) / counts
    moves = (noise / np.maximum(squares - size, noise))[:, None, None]
    return np.asarray((1 - moves) * covariances + moves * scales[:, None, None] * shape)


def _with_strays(points: np.ndarray, mixture: Mixture) -> np.ndarray:
    """Memberships (K + 1, n) that give a new component to the densest group of the draws that fit worst.

    This finds a mode that is too small to show in a cut.
    """
    log_densities, rows = np.unique(mixture.log_density(points), return_index=True)  # Repeats count once.
    strays = points[rows[: max(int(_STRAYS * len(log_densities)), 1)]]
    factor = mixture.factors[mixture.shares.argmax()]
    scaled = strays / np.linalg.norm(factor, axis=1)
    distances = ((scaled[:, None] - scaled) ** 2).sum(axis=2)
    size = min(_FEWEST_MEMBERS, len(strays))
    leader = np.sort(distances, axis=1)[:, size - 1].argmin()
    centre = strays[np.argsort(distances[leader])[:size]].mean(axis=0)
    return _joined(mixture, _STRAYS, centre, _NEW_SPREAD * factor, _FITTING_FREEDOM).memberships(points)


def _split(points: np.ndarray, mixture: Mixture) -> np.ndarray:
    """Memberships (2K, n) that cut each component where its draws most nearly fall into two groups.

    The cut is sought along each axis, the longest direction of the correlations, and the most skewed one.
    """
    labels = mixture.memberships(points).argmax(axis=0)
    halves = np.zeros((2 * len(mixture.shares), len(points)))
    for component, (centre, factor) in enumerate(zip(mixture.centres, mixture.factors, strict=True)):
        rows = np.flatnonzero(labels == component)
        upper = np.zeros(len(rows), int)
        if len(rows) >= 2 * _FEWEST_MEMBERS:
            spreads = np.linalg.norm(factor, axis=1)
            scaled, root = (points[rows] - centre) / spreads, factor / spreads[:, None]
            whitened = scaled @ np.linalg.inv(root).T
            longest = scaled @ np.linalg.eigh(root @ root.T)[1][:, -1]
            skewed = whitened @ ((whitened**2).sum(axis=1) @ whitened)
            upper = _cleanest_cut(np.vstack([scaled.T, longest, skewed]))
        halves[2 * component + upper, rows] = 1.0
    return halves


def _cleanest_cut(views: np.ndarray) -> np.ndarray:
    """0 or 1 for each draw, by the row of ``views`` and the threshold that explain most of its variance."""
    count = views.shape[1]
    standardized = (views - views.mean(axis=1, keepdims=True)) / (views.std(axis=1, keepdims=True) + 1e-300)
    ordered, below = np.sort(standardized, axis=1), np.arange(1, count)
    explained = ordered.cumsum(axis=1)[:, :-1] ** 2 / (below * (count - below))
    view, place = np.unravel_index(explained.argmax(), explained.shape)
    return np.asarray(standardized[view] > ordered[view, place], dtype=int)


def _with_tails(mixture: Mixture, freedom: float) -> Mixture:
    """Student t components whose covariances are the scale matrices of ``mixture``."""
    factors = mixture.factors * np.sqrt(1 - 2 / freedom)
    return replace(mixture, factors=factors, freedoms=np.full(len(mixture.shares), freedom))


def _joined(
    mixture: Mixture, share: float, centre: np.ndarray, factor: np.ndarray, freedom: float
) -> Mixture:
    """The mixture with one more component."""
    return Mixture(
        np.append((1 - share) * mixture.shares, share),
        np.concatenate([mixture.centres, centre[None]]),
        np.concatenate([mixture.factors, factor[None]]),
        np.append(mixture.freedoms, freedom),
    )
