"""The posterior density as samplers see it: batches of points in, log densities out."""

import time
from dataclasses import dataclass

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.estimation.checkpoint import Checkpoint
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.progress import Progress
from macrorisk.estimation.workers import FILTER_FAILED, NO_EQUILIBRIUM, Request, Workers

_SECONDS_PER_CHUNK = 2.0
_ATTEMPTS_PER_PRIOR_DRAW = 20


@dataclass
class Counts:
    """Calls of one likelihood function, the rejected ones by cause, and those read from a checkpoint."""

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
        self._workers, self._function, self._checkpoint = workers, function, checkpoint
        self._filters, self._median = filters, median
        self._chunk = workers.count
        self._cause = ""

    def at_points(self, points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Log posterior kernel (n,) at parameter values (n, d); minus infinity for a rejected point."""
        density = self.prior.log_density(points)
        seeds = rng.integers(2**31, size=(len(points), self._filters))
        allowed = np.isfinite(density)
        self.points_tried += len(points)
        self.progress.advance(len(points) - int(allowed.sum()))
        values = self._log_likelihoods(points[allowed].repeat(self._filters, axis=0), seeds[allowed].ravel())
        if self._filters > 1:
            values = values.reshape(-1, self._filters)
            if self._median:
                values = np.median(values, axis=1)
            else:
                values = np.logaddexp.reduce(values, axis=1) - np.log(self._filters)
        density[allowed] += values
        return density

    def at_coordinates(self, coordinates: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Log posterior kernel of the unbounded coordinates, Jacobian included."""
        points, log_jacobian = self.prior.from_coordinates(coordinates)
        return np.asarray(self.at_points(points, rng) + log_jacobian)

    def solved_prior_draws(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """``count`` prior draws at which the likelihood exists, with their log posterior kernels."""
        points, values = np.empty((0, self.prior.size)), np.empty(0)
        attempts = 0
        while len(values) < count:
            if attempts >= max(_ATTEMPTS_PER_PRIOR_DRAW * count, 200):
                raise self.failure(f"only {len(values)} of {attempts} draws from the prior have a likelihood")
            drawn = self.prior.draw(rng, count - len(values))
            attempts += len(drawn)
            density = self.at_points(drawn, rng)
            solved = np.isfinite(density)
            points, values = np.concatenate([points, drawn[solved]]), np.append(values, density[solved])
        return points, values

    def failure(self, complaint: str) -> NoEquilibriumError:
        """The error to raise when a sampler finds nowhere to stand."""
        return NoEquilibriumError(
            f"{complaint}." + (f" The last failure: {self._cause}" if self._cause else "")
        )

    def _log_likelihoods(self, points: np.ndarray, seeds: np.ndarray) -> np.ndarray:
        values, outcomes = np.empty(len(seeds)), np.empty(len(seeds), np.int8)
        pending = np.arange(len(seeds))
        if self._checkpoint is not None:
            found, reply = self._checkpoint.recall(Request(self._function, points, seeds))
            values[found], outcomes[found] = reply.values, reply.outcomes
            pending = pending[~found]
            self.counts.resumed += len(reply.values)
        reported = 0
        while len(pending):
            # Chunks of a few seconds keep the bar and the checkpoint current; they never affect a value.
            rows, pending = pending[: self._chunk], pending[self._chunk :]
            request = Request(self._function, points[rows], seeds[rows])
            started = time.monotonic()
            reply = self._workers.evaluate(request)
            pace = len(rows) * _SECONDS_PER_CHUNK / max(time.monotonic() - started, 1e-6)
            self._chunk = self._workers.count * max(1, int(min(pace, 4 * len(rows))) // self._workers.count)
            values[rows], outcomes[rows] = reply.values, reply.outcomes
            self._cause = reply.cause or self._cause
            if self._checkpoint is not None:
                self._checkpoint.record(request, reply)
            finished = (len(seeds) - len(pending)) // self._filters
            self.progress.advance(finished - reported)
            reported = finished
        self.progress.advance(len(seeds) // self._filters - reported)
        tally = np.bincount(outcomes, minlength=3)
        self.counts.evaluations += len(seeds)
        self.counts.no_equilibrium += int(tally[NO_EQUILIBRIUM])
        self.counts.filter_failures += int(tally[FILTER_FAILED])
        return values
