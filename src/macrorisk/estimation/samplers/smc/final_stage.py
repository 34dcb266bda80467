"""One run's last stage: some of its particles go on moving at the posterior, and their states are the draws.

They move in rounds. Within a round the move is fixed, so each particle is an exact Markov chain, and the
fitted density serves as the q of the marginal likelihood. Between rounds it is refitted to the draws so far.
"""

import math

import numpy as np

from macrorisk.estimation.marginal_likelihood import Estimate, average, bridge_estimate
from macrorisk.estimation.samplers.smc.particles import Mover, Particles, resample

_WARM_UP = 0.1  # The share of each chain that is discarded, in which relatives part ways.
_ROUNDS_FOR_ESTIMATE = 2  # The latest. Earlier ones had a poorer q, and may have missed some mass.
#: A round whose log marginal likelihood is higher by this, and by three standard errors, has found new mass.
_NEW_MASS = 0.03


class FinalStage:
    """``count`` chains that start among the tempered ``particles``, and keep 1 to 2 times ``kept`` states.

    Attributes:
        steps: Of each chain, since the start or the last restart.
    """

    def __init__(self, mover: Mover, particles: Particles, count: int, kept: int) -> None:
        self._mover, self._kept = mover, kept
        self._particles = particles.take(resample(np.zeros(len(particles.gains)), count, mover.rng))
        self._earlier, self._earlier_steps = particles.coordinates, len(particles.gains) / count
        self._rounds: list[tuple[Estimate, int]] = []
        self._path: list[np.ndarray] = []
        self._spacing, self.steps = 1, 0

    def extend(self, steps: int) -> None:
        """Refit the move, and take a round of so many ``steps``."""
        if not steps:
            return
        self._mover.learn(self._draws_to_fit())
        self._mover.tune()
        excesses, jumps = [], []
        for _ in range(steps):
            self._particles, excess, excess_of_jumps = self._mover.step(self._particles, 1.0)
            excesses.append(excess)
            jumps.append(excess_of_jumps)
            self.steps += 1
            if self.steps % self._spacing == 0:
                self._path.append(self._particles.coordinates)
            if len(self._path) == 2 * self._kept:
                self._path, self._spacing = self._path[1::2], 2 * self._spacing
        self._rounds.append((bridge_estimate(np.column_stack(excesses), np.concatenate(jumps)), steps))

    def is_still_gaining(self) -> bool:
        """Whether the last round found mass that the one before had missed, as in the neck of a funnel."""
        if len(self._rounds) < 2:
            return False
        before, now = (estimate for estimate, _ in self._rounds[-2:])
        return now.value - before.value > max(_NEW_MASS, 3 * math.hypot(before.se, now.se))

    def restart(self) -> None:
        """Count all steps so far as a warm-up."""
        self._earlier, self._earlier_steps = _side_by_side(self._path[len(self._path) // 2 :]), self.steps / 2
        self._path, self._spacing, self.steps = [], 1, 0

    def draws(self) -> np.ndarray:
        """Parameter values (n, d): the earlier half of every chain, and then the later half.

        Autocorrelations then measure what the draws are worth, and a split R-hat compares early with late.
        """
        half = int((1 - _WARM_UP) * len(self._path)) // 2
        parts = self._path[-2 * half : -half], self._path[-half:]
        return self._mover.target.prior.from_coordinates(np.concatenate([*map(_side_by_side, parts)]))[0]

    def log_marginal_likelihood(self) -> Estimate:
        """From the latest rounds, without the constant of any orderings."""
        return average(*zip(*self._rounds[-_ROUNDS_FOR_ESTIMATE:], strict=True))

    def _draws_to_fit(self) -> np.ndarray:
        """The chains' states, and earlier ones in proportion: those may hold a mode that no chain visits."""
        if not self._path:
            return self._earlier
        recent = _side_by_side(self._path)
        count = math.ceil(len(recent) * self._earlier_steps / self.steps)
        earlier = self._earlier[np.arange(count) * len(self._earlier) // count]
        places = np.concatenate([np.arange(len(part)) / len(part) for part in (earlier, recent)])
        return np.concatenate([earlier, recent])[
            np.argsort(places, kind="stable")
        ]  # Each beside its relatives.


def _side_by_side(path: list[np.ndarray]) -> np.ndarray:
    return np.stack(path, axis=1).reshape(-1, path[0].shape[1])
