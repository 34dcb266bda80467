"""The joint prior of the estimated parameters, and the unbounded coordinates in which samplers move."""

import math
from collections.abc import Mapping

import numpy as np

from macrorisk.errors import InputError, unknown_name
from macrorisk.estimation.priors import Prior, log_density_terms
from macrorisk.model.grid import Uniform

_REDRAWS, _SMALLEST_BATCH = 1000, 100  # Orderings must leave about one draw in a thousand.
_DRAWS_FOR_ORDERINGS = 200_000  # They give the log of a probability of a half to 0.002.
_TYPICAL_DRAWS = 10_000  # They give a probability to 0.005.
_LARGEST_LOG = 300.0  # exp(300) can still be squared without overflow.


class JointPrior:
    """Independent priors, cut down to the orderings that they declare. Arrays are (points, parameters).

    The coordinate of a parameter x follows its family's domain: x itself on the whole line, the log distance
    to one end, or ``log((x - lower) / (upper - x))`` between two. A truncation, or the end of a flat prior,
    is not mapped away: the density is positive there, and a log would stretch it into a long, skewed tail.
    Points beyond it are rejected before any likelihood is spent on them.
    """

    def __init__(self, priors: Mapping[str, Prior]) -> None:
        if not priors:
            raise InputError("there is nothing to estimate: no parameter has a prior.")
        self.names = tuple(priors)
        self.marginals = tuple(priors.values())
        self._orderings: list[tuple[int, int]] = []
        for index, (name, prior) in enumerate(priors.items()):
            if isinstance(prior, Uniform):
                raise InputError(
                    f"the prior of {name} is a Uniform, which is an axis of a grid. A uniform prior is "
                    f"Flat({prior.points}, {prior.half_width})."
                )
            if not isinstance(prior, Prior):
                raise InputError(f"the prior of {name} must be a distribution such as Normal, not {prior!r}.")
            if prior.above is not None:
                if prior.above not in priors:
                    raise InputError(unknown_name("estimated parameter", prior.above, priors))
                self._orderings.append((index, self.names.index(prior.above)))
        self.lower, self.upper = np.array([prior.support for prior in self.marginals]).T
        start, end = np.array([prior.domain for prior in self.marginals]).T
        has_start, has_end = np.isfinite(start), np.isfinite(end)
        self._two = np.flatnonzero(has_start & has_end)
        self._start, self._end = start[self._two], end[self._two]
        self._width = self._end - self._start
        self._one = np.flatnonzero(has_start ^ has_end)
        self._bound = np.where(has_start, start, end)[self._one]
        self._side = np.where(has_start, 1.0, -1.0)[self._one]
        self._coefficients = np.array([prior.coefficients for prior in self.marginals]).T
        self._means = np.array([prior.mean for prior in self.marginals])

    @property
    def size(self) -> int:
        """The number of estimated parameters."""
        return len(self.names)

    def allows(self, points: np.ndarray) -> np.ndarray:
        """Whether each point respects every bound and ordering."""
        allowed = ((points > self.lower) & (points < self.upper)).all(axis=1)
        for high, low in self._orderings:
            allowed &= points[:, high] > points[:, low]
        return np.asarray(allowed)

    def log_density(self, points: np.ndarray) -> np.ndarray:
        """Log density of each point, not renormalized for the orderings."""
        allowed = self.allows(points)
        terms = log_density_terms(np.where(allowed[:, None], points, self._means), self._coefficients)
        return np.where(allowed, terms.sum(axis=1), -np.inf)

    def log_ordered_share(self) -> float:
        """The log probability of the orderings under the independent priors, from draws that never vary."""
        if not self._orderings:
            return 0.0
        rng = np.random.default_rng(0)
        involved = sorted({index for pair in self._orderings for index in pair})
        draws = {index: self.marginals[index].draw(rng, _DRAWS_FOR_ORDERINGS) for index in involved}
        ordered = np.all([draws[high] > draws[low] for high, low in self._orderings], axis=0)
        return math.log(max(int(ordered.sum()), 1) / _DRAWS_FOR_ORDERINGS)

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """``count`` independent draws."""
        kept = np.empty((0, self.size))
        for _ in range(_REDRAWS):
            points = np.column_stack(
                [prior.draw(rng, max(count, _SMALLEST_BATCH)) for prior in self.marginals]
            )
            kept = np.concatenate([kept, points[self.allows(points)]])
            if len(kept) >= count:
                return kept[:count]
        raise InputError("draws from the priors almost never satisfy the orderings that `above` declares.")

    def typical_draws(self) -> np.ndarray:
        """Draws that never vary, for describing the prior."""
        return self.draw(np.random.default_rng(0), _TYPICAL_DRAWS)

    def rough_covariance(self) -> np.ndarray:
        """A diagonal matrix (d, d) of the coordinates' variances under the prior, which sets their units."""
        return np.diag(self.to_coordinates(self.typical_draws()).var(axis=0))

    def to_coordinates(self, points: np.ndarray) -> np.ndarray:
        """Map parameter values to unbounded coordinates."""
        coordinates = np.array(points, dtype=float)
        coordinates[:, self._one] = np.log(self._side * (points[:, self._one] - self._bound))
        inner = points[:, self._two]
        coordinates[:, self._two] = np.log((inner - self._start) / (self._end - inner))
        return coordinates

    def from_coordinates(self, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Parameter values, and the log Jacobian of the map at each point."""
        points = coordinates.copy()
        one, two = coordinates[:, self._one], coordinates[:, self._two]
        log_share = -np.logaddexp(0.0, -two)
        points[:, self._one] = self._bound + self._side * np.exp(np.minimum(one, _LARGEST_LOG))
        points[:, self._two] = self._start + self._width * np.exp(log_share)
        return points, one.sum(axis=1) + (np.log(self._width) + 2 * log_share - two).sum(axis=1)
