"""From the prior to the neighbourhood of the posterior mode, without derivatives.

The search is the covariance matrix adaptation evolution strategy (CMA-ES) with negative weights. It uses only
the ranks of values, so it tolerates noise, jumps and points with no equilibrium, and the covariance that it
learns on the way is proportional to the posterior's.
"""

import math

import numpy as np

from macrorisk.estimation.samplers.proposal import Proposal
from macrorisk.estimation.target import Target

# These constants are rules of thumb for the cost of a run. The search only supplies a first proposal.
_DRAWS_FOR_SPREAD = 400  # They give the prior's spread, which only sets units, to about 4%.
_BEST_DRAWS = 5  # The search starts at their mean, which one lucky likelihood cannot move far.
# The first step, as a share of the prior's spread: wide from prior draws, and narrow to trust a given start.
_WIDE_STEP, _NARROW_STEP = 0.5, 0.05
_NEGLIGIBLE_GAIN = 0.5  # In log points: what a move of one posterior s.d. from the mode costs.
_PEAK_REPEATS = 5  # Evaluations at the centre, whose median tames a filter's noise.
_MOST_RESIZINGS = 12  # With the next, enough for a scale that is wrong by five orders of magnitude.
_RESIZING = (0.25, 3.0)  # The range of one change of scale, which rests on a noisy median.
_CLOSE_ENOUGH = (0.6, 1.6)  # A change in this range is left to the proposal's own fit.


def search_mode(
    target: Target, rng: np.random.Generator, budget: float, start: np.ndarray | None
) -> Proposal:
    """A first proposal, from about ``budget`` evaluations at most. ``start`` is in parameter values."""
    prior = target.prior
    size = prior.size
    last = target.points_tried + budget
    target.progress.begin("mode search")
    spread = prior.to_coordinates(prior.draw(rng, _DRAWS_FOR_SPREAD)).std(axis=0)
    if start is None:
        points, values = target.solved_prior_draws(2 * size + 10, rng)
        leaders = prior.to_coordinates(points[np.argsort(values)[-_BEST_DRAWS:]])
        strategy = _Strategy(leaders.mean(axis=0), _WIDE_STEP * spread)
    else:
        strategy = _Strategy(prior.to_coordinates(start[None])[0], _NARROW_STEP * spread)

    # The strategy needs generations in proportion to d, so both its patience and its limit grow with d.
    patience = 3 + size // 2
    levels: list[float] = []
    best, best_value = strategy.centre, -np.inf
    while len(levels) < 100 + 80 * size:
        coordinates = strategy.ask(rng)
        values = target.at_coordinates(coordinates, rng)
        if values.max() > best_value:
            best, best_value = coordinates[values.argmax()], values.max()
        if np.isfinite(values).any():
            strategy.tell(values)
        else:
            strategy.centre, strategy.step = best, strategy.step / 2
        levels.append(float(np.sort(values)[-len(values) // 4]))  # The upper quartile: the best is noisy.
        target.progress.expect(None, f"log posterior {best_value:.1f}")
        if target.points_tried >= last or _has_stalled(levels, patience):
            break
    if best_value == -np.inf:
        raise target.failure("no point near the start of the mode search has a likelihood")
    return _scale_to_posterior(target, rng, strategy, best)


def _has_stalled(levels: list[float], patience: int) -> bool:
    """Whether ``patience`` generations gained less than half a log point, which no longer matters."""
    if len(levels) < 2 * patience:
        return False
    recent, earlier = (
        float(np.median(levels[-patience:])),
        float(np.median(levels[-2 * patience : -patience])),
    )
    return abs(recent - earlier) < _NEGLIGIBLE_GAIN


def _scale_to_posterior(
    target: Target, rng: np.random.Generator, strategy: "_Strategy", best: np.ndarray
) -> Proposal:
    """Resize the search until its draws lie d/2 log points below the mode, as a posterior's do."""
    centre, size = strategy.centre, len(best)
    peak = np.median(target.at_coordinates(np.tile(centre, (_PEAK_REPEATS, 1)), rng))
    if peak == -np.inf:
        centre, peak = best, target.at_coordinates(np.tile(best, (_PEAK_REPEATS, 1)), rng).max()
    if peak == -np.inf:
        raise target.failure("the likelihood fails at the best point of the mode search")
    proposal = Proposal(centre, strategy.step * strategy.factor)
    for _ in range(_MOST_RESIZINGS):
        values = target.at_coordinates(proposal.draw(rng, strategy.population), rng)
        solved = values[np.isfinite(values)]
        drop = peak - np.median(solved) if len(solved) > 2 else np.inf
        change = float(np.clip(math.sqrt(0.5 * size / max(drop, 1e-9)), *_RESIZING))
        proposal = Proposal(centre, change * proposal.factor)
        if _CLOSE_ENOUGH[0] < change < _CLOSE_ENOUGH[1]:
            break
    return proposal


class _Strategy:
    """The state of the search: draws are ``centre + step * factor @ N(0, I)``.

    The weights and learning rates follow the defaults of Hansen (2016). The population is twice his, against
    noise and rejected draws.
    """

    def __init__(self, centre: np.ndarray, spread: np.ndarray) -> None:
        size = len(centre)
        self.centre, self.step, self.factor = centre, 1.0, np.diag(spread)
        self.population = 8 + 2 * int(3 * math.log(size))
        self._spread, self._shape = spread, np.eye(size)
        self._root = np.eye(size)
        self._step_path, self._shape_path = np.zeros(size), np.zeros(size)
        self._noise = np.empty((0, size))

        raw = math.log((self.population + 1) / 2) - np.log(np.arange(1, self.population + 1))
        self._gains = np.maximum(raw, 0) / raw[raw > 0].sum()
        self._mass = mass = 1 / float(np.sum(self._gains**2))
        self._step_rate = (mass + 2) / (size + mass + 5)
        self._path_rate = (4 + mass / size) / (size + 4 + 2 * mass / size)
        self._rank_one = 2 / ((size + 1.3) ** 2 + mass)
        self._rank_many = min(0.9 - self._rank_one, 2 * (mass - 1.75 + 1 / mass) / ((size + 2) ** 2 + mass))
        keeps_definite = (1 - self._rank_one - self._rank_many) / (size * self._rank_many)
        losses = np.minimum(raw, 0) / -raw[raw < 0].sum()
        self._losses = losses * min(1 + self._rank_one / self._rank_many, keeps_definite)

    def ask(self, rng: np.random.Generator) -> np.ndarray:
        self._noise = rng.standard_normal((self.population, len(self.centre)))
        return np.asarray(self.centre + self.step * self._noise @ self.factor.T)

    def tell(self, values: np.ndarray) -> None:
        size = len(self.centre)
        noise = self._noise[np.argsort(-values, kind="stable")]
        moves = noise @ self._root
        self.centre = self.centre + self.step * self._spread * (self._gains @ moves)

        rate = self._step_rate
        self._step_path += (
            math.sqrt(rate * (2 - rate) * self._mass) * (self._gains @ noise) - rate * self._step_path
        )
        length = float(np.linalg.norm(self._step_path)) / (
            math.sqrt(size) * (1 - 1 / (4 * size) + 1 / (21 * size**2))
        )
        self.step *= math.exp(rate / (1 + rate) * (length - 1))

        rate = self._path_rate
        self._shape_path *= 1 - rate
        if length < 1.4 + 2 / (size + 1):
            self._shape_path += math.sqrt(rate * (2 - rate) * self._mass) * (self._gains @ moves)
        weights = self._gains + self._losses * size / np.sum(noise**2, axis=1)
        self._shape *= 1 - self._rank_one - self._rank_many * (1 + self._losses.sum())
        self._shape += self._rank_one * np.outer(self._shape_path, self._shape_path)
        self._shape += self._rank_many * (moves.T * weights) @ moves
        variances, axes = np.linalg.eigh(self._shape)
        self._root = (axes * np.sqrt(np.maximum(variances, 1e-14 * variances[-1]))) @ axes.T
        self.factor = self._spread[:, None] * self._root
