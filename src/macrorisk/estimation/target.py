"""The posterior density as samplers see it: batches of points in, log densities out."""

import copy
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from macrorisk import limits
from macrorisk.errors import NoEquilibriumError
from macrorisk.estimation.checkpoint import Checkpoint, fingerprints
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.progress import Progress
from macrorisk.estimation.workers import FILTER_FAILED, NO_EQUILIBRIUM, SOLVED, Reply, Request, Workers

_SECONDS_PER_CHUNK = 5.0  # Long beside the wait for its last point, and short beside a checkpoint's interval.
_CHUNK_GROWTH = 4  # At most, so that a few quick rejections do not make the next chunk last for minutes.
_MOST_DRAWS = 100_000_000
_BYTES_PER_VALUE = 32.0  # A double and three working copies of it.
# Give up on a prior with under 5% of its mass at an equilibrium, but only after enough attempts to tell.
_ATTEMPTS_PER_PRIOR_DRAW, _FEWEST_ATTEMPTS = 20, 200


@dataclass
class Counts:
    """Calls of one likelihood function, draws rejected by cause, and calls that a checkpoint spared."""

    evaluations: int = 0
    no_equilibrium: int = 0
    filter_failures: int = 0
    resumed: int = 0


class Target:
    """Prior times function number ``function`` of the ``workers``.

    With several ``filters``, each point is evaluated under that many seeds and the likelihoods are averaged,
    which is unbiased, or their ``median`` is taken, which is not.
    """

    def __init__(
        self,
        prior: JointPrior,
        workers: Workers,
        function: int,
        progress: Progress,
        checkpoint: Checkpoint | None = None,
        filters: int = 1,
        median: bool = False,
    ) -> None:
        self.prior, self.progress = prior, progress
        self.counts = Counts()
        self.points_tried = 0
        self.points_evaluated = 0  # Those of them that the prior allows.
        self._workers, self._function, self._checkpoint = workers, function, checkpoint
        self._filters, self._median = filters, median
        self._chunk = workers.count
        self._cause = ""
        self._adjust: Callable[[np.ndarray, np.ndarray], np.ndarray] = lambda points, values: values

    def adjusted(self, adjust: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> "Target":
        """A target whose log likelihoods (n,) are ``adjust(points, ours)``.

        It adds to our ``counts``, tallies its own points and shows no progress.
        """
        twin = copy.copy(self)
        twin._adjust, twin.progress = adjust, Progress(shown=False)
        twin.points_tried = twin.points_evaluated = 0
        return twin

    def at_points(self, points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Log posterior kernel (n,) at parameter values (n, d); minus infinity for a rejected point."""
        return np.asarray(np.add(*self._prior_and_likelihood(points, rng)))

    def in_parts(self, coordinates: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The log prior of the coordinates, Jacobian included, and the log likelihood."""
        points, log_jacobian = self.prior.from_coordinates(coordinates)
        log_prior, log_likelihood = self._prior_and_likelihood(points, rng)
        return log_prior + log_jacobian, log_likelihood

    def at_coordinates(self, coordinates: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Log posterior kernel of the unbounded coordinates, Jacobian included."""
        points, log_jacobian = self.prior.from_coordinates(coordinates)
        return np.asarray(self.at_points(points, rng) + log_jacobian)

    def solved_prior_draws(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """``count`` prior draws at which the likelihood exists, with their log posterior kernels."""
        points, values = np.empty((0, self.prior.size)), np.empty(0)
        attempts = 0
        while len(values) < count:
            if attempts >= max(_ATTEMPTS_PER_PRIOR_DRAW * count, _FEWEST_ATTEMPTS):
                raise self.failure(f"{len(values)} of {attempts} draws from the prior have a likelihood")
            drawn = self.prior.draw(rng, count - len(values))
            attempts += len(drawn)
            density = self.at_points(drawn, rng)
            solved = np.isfinite(density)
            points, values = np.concatenate([points, drawn[solved]]), np.append(values, density[solved])
        return points, values

    def require_room(self, draws: int) -> None:
        """Refuse to keep more ``draws`` than fit in memory, with their working copies."""
        limits.require("draws", draws, _MOST_DRAWS, _BYTES_PER_VALUE * draws * self.prior.size)

    def failure(self, complaint: str) -> NoEquilibriumError:
        """The error to raise when a sampler finds nowhere to stand."""
        return NoEquilibriumError(
            f"{complaint}." + (f" The last failure: {self._cause}" if self._cause else "")
        )

    def _prior_and_likelihood(
        self, points: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        log_prior, log_likelihood = self.prior.log_density(points), np.full(len(points), -np.inf)
        seeds = rng.integers(2**31, size=(len(points), self._filters))
        allowed = np.isfinite(log_prior)
        self.points_tried += len(points)
        self.points_evaluated += int(allowed.sum())
        self.progress.advance(len(points) - int(allowed.sum()))
        values = self._log_likelihoods(points[allowed], seeds[allowed])
        log_likelihood[allowed] = self._adjust(points[allowed], values)
        return log_prior, log_likelihood

    def _log_likelihoods(self, points: np.ndarray, seeds: np.ndarray) -> np.ndarray:
        """Values (n,) at ``points`` (n, d) under ``seeds`` (n, filters), recalled or evaluated."""
        values, outcomes = np.empty(len(points)), np.empty(len(points), np.int8)
        pending = np.arange(len(points))
        if self._checkpoint is not None:
            marks = fingerprints(points, seeds[:, 0], self._function, self._filters, self._median)
            found, reply = self._checkpoint.recall(marks)
            values[found], outcomes[found] = reply.values, reply.outcomes
            pending = pending[~found]
            self.counts.resumed += self._filters * len(reply.values)
            self.progress.advance(len(reply.values))
        while len(pending):
            rows, pending = pending[: self._chunk], pending[self._chunk :]
            started = time.monotonic()
            reply = self._evaluate(points[rows], seeds[rows])
            self._resize_chunk(len(rows), time.monotonic() - started)
            values[rows], outcomes[rows] = reply.values, reply.outcomes
            self._cause = reply.cause or self._cause
            if self._checkpoint is not None:
                self._checkpoint.record(marks[rows], reply)
            self.progress.advance(len(rows))
        tally = np.bincount(outcomes, minlength=3)
        self.counts.evaluations += seeds.size
        self.counts.no_equilibrium += int(tally[NO_EQUILIBRIUM])
        self.counts.filter_failures += int(tally[FILTER_FAILED])
        return values

    def _evaluate(self, points: np.ndarray, seeds: np.ndarray) -> Reply:
        reply = self._workers.evaluate(
            Request(self._function, points.repeat(self._filters, 0), seeds.ravel())
        )
        if self._filters == 1:
            return reply
        values, outcomes = reply.values.reshape(seeds.shape), reply.outcomes.reshape(seeds.shape)
        if self._median:
            combined = np.median(values, axis=1)
        else:
            combined = np.logaddexp.reduce(values, axis=1) - np.log(self._filters)
        return Reply(combined, np.where(np.isfinite(combined), SOLVED, outcomes.max(axis=1)), reply.cause)

    def _resize_chunk(self, done: int, seconds: float) -> None:
        """Chunks of a few seconds keep the bar and the checkpoint current. They never affect a value."""
        pace = int(
            min(done * _SECONDS_PER_CHUNK / max(seconds, 1e-6), _CHUNK_GROWTH * max(done, self._chunk), 1e6)
        )
        self._chunk = self._workers.count * max(1, pace // self._workers.count)
