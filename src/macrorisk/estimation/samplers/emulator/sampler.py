"""Independent runs of the emulator: how long their rounds are, and when they stop."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from macrorisk.errors import InputError
from macrorisk.estimation.diagnostics import STORED_PER_EFFECTIVE_DRAW, bulk_effective_draws, pareto_k
from macrorisk.estimation.samplers.emulator.run import Run
from macrorisk.estimation.target import Target
from macrorisk.estimation.verdict import FEWEST_EFFECTIVE_DRAWS, Checks
from macrorisk.limits import require_count

_LESSON_PER_PARAMETER, _SHORTEST_LESSON = 10, 50  # Exact likelihoods in a round that only teaches.
_FEWEST_ROUNDS = 3  # That any budget must last for.
_SMALLEST_BUDGET = 30  # Of a run.
_GROWTH = (0.15, 1.0)  # The range of a round's length, as a share of those that count before it.


@dataclass(frozen=True)
class Emulator:
    """Sample until ``runs`` that share nothing agree, and are worth ``effective_draws`` together.

    The checks must hold at the end of two rounds running. ``max_evaluations`` counts exact likelihoods alone.
    """

    effective_draws: int = 1000
    max_evaluations: int = 40_000
    runs: int = 2

    def __post_init__(self) -> None:
        require_count("runs", self.runs, 2)
        require_count("effective_draws", self.effective_draws, 1)
        require_count("max_evaluations", self.max_evaluations, _SMALLEST_BUDGET * self.runs)

    def sample(
        self, exact: Target, surrogate: Target | None, rng: np.random.Generator, start: np.ndarray | None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Draws (runs, n, d) and their details. ``start`` is draws (chains, n, d) of a cheap posterior."""
        if surrogate is None or start is None:
            raise InputError("the sampler 'emulator' needs a surrogate that has a posterior. Use 'smc'.")
        if len(start) < self.runs:
            raise InputError(f"{self.runs} independent runs cannot start from a posterior of {len(start)}.")
        size, wanted, share = exact.prior.size, self.effective_draws, self.effective_draws / self.runs
        length = STORED_PER_EFFECTIVE_DRAW * max(wanted, FEWEST_EFFECTIVE_DRAWS) // self.runs
        exact.require_room(self.runs * length)
        lesson = max(_LESSON_PER_PARAMETER * size, _SHORTEST_LESSON)
        lesson = min(lesson, self.max_evaluations // self.runs // _FEWEST_ROUNDS)
        exact.progress.begin("emulation")
        runs = [
            Run(exact, surrogate, stream, draws.reshape(-1, size), lesson)
            for stream, draws in zip(rng.spawn(self.runs), np.array_split(start, self.runs), strict=True)
        ]
        worths, passes = np.zeros(self.runs), 0
        while True:
            behind = [number for number, run in enumerate(runs) if not run.settled or worths[number] < share]
            turns = behind or range(self.runs)
            left = (self.max_evaluations - exact.points_tried) // len(turns)
            for number in turns:
                self._extend(runs[number], lesson, share / max(worths[number], 1), left)
            draws = np.stack([run.draws(length) for run in runs])
            worths = np.array([bulk_effective_draws(run[None]).min() for run in draws])
            details = _described(runs)
            checks = Checks(exact.prior.names, draws, details)
            passes = passes + 1 if checks.passed else 0
            enough = checks.ess.min() >= wanted and all(run.settled for run in runs)
            spent = self.max_evaluations - exact.points_tried < self.runs * lesson
            if spent or (enough and (passes >= 2 or wanted < FEWEST_EFFECTIVE_DRAWS)):
                return draws, details
            exact.progress.expect(None, f"{checks.ess.min():.0f} effective, R-hat {checks.rhat.max():.3f}")

    def _extend(self, run: Run, lesson: int, factor: float, left: int) -> None:
        """A short round from rough draws, or once settled, one that aims at ``factor`` times the worth."""
        if not run.settled:
            run.extend(lesson, lesson)
            return
        if self.effective_draws >= FEWEST_EFFECTIVE_DRAWS:
            run.rounds = [each for each in run.rounds if each.converged]
        counted = sum(len(each.points) for each in run.rounds)
        count = counted * np.clip(1.1 * factor - 1, *_GROWTH) or self.effective_draws / self.runs
        count = min(max(math.ceil(count), lesson), left)
        run.extend(count, max(count, min(self.effective_draws, FEWEST_EFFECTIVE_DRAWS)))


def _described(runs: list[Run]) -> dict[str, Any]:
    return {
        "method": "importance sampling from an emulator",
        "marginal_likelihoods": [list(run.log_marginal_likelihood()) for run in runs],
        "pareto_k": max(pareto_k(run.log_weights) for run in runs),
        "weighted_evaluations": sum(len(run.log_weights) for run in runs),
        "emulator_converged": all(each.converged for run in runs for each in run.rounds),
    }
