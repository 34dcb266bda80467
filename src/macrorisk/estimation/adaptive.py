"""The default sampler: search for the mode, fit a proposal, then sample the exact posterior with it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from macrorisk.errors import InputError, unknown_name
from macrorisk.estimation.chains import sample_by_chains
from macrorisk.estimation.importance import Learner, sample_by_importance
from macrorisk.estimation.mode_search import search_mode
from macrorisk.estimation.target import Target
from macrorisk.limits import require_count

_MOVES = ("auto", "importance", "chains")
_MOST_PARAMETERS_FOR_IMPORTANCE = 30  # beyond this the quadratic fit is dear and rarely good enough


@dataclass(frozen=True)
class Adaptive:
    """Sample until every parameter has ``effective_draws``, or about ``max_evaluations`` are spent.

    Both are totals over ``runs`` that share nothing, so R-hat can expose a second mode. Each run yields
    ``chains`` sequences. ``moves="auto"`` tries importance sampling and turns to Markov chains if that
    proves less efficient than they would be. Surrogate evaluations do not count against the limit.
    """

    effective_draws: int = 400
    max_evaluations: int = 200_000
    runs: int = 1
    chains: int = 4
    moves: str = "auto"

    def __post_init__(self) -> None:
        require_count("effective_draws", self.effective_draws, 1)
        require_count("runs", self.runs, 1)
        require_count("chains", self.chains, 1)
        require_count("max_evaluations", self.max_evaluations, 50 * self.runs)
        if self.moves not in _MOVES:
            raise InputError(unknown_name("kind of moves", self.moves, _MOVES))

    def sample(
        self, exact: Target, surrogate: Target | None, rng: np.random.Generator, start: np.ndarray | None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Draws (runs * chains, n, d), and a description of how they were made."""
        results = []
        for run, stream in enumerate(rng.spawn(self.runs), start=1):
            exact.progress.prefix = f"run {run} of {self.runs}, " if self.runs > 1 else ""
            results.append(self._run(exact, surrogate, stream, start))
        draws, methods, tails = zip(*results, strict=True)
        heaviest = {name: max(run[name] for run in tails if run) for some in tails for name in some}
        return np.concatenate(draws), {"method": " and ".join(dict.fromkeys(methods)), **heaviest}

    def _run(
        self, exact: Target, surrogate: Target | None, rng: np.random.Generator, start: np.ndarray | None
    ) -> tuple[np.ndarray, str, dict[str, float]]:
        size = exact.prior.size
        last = exact.points_tried + self.max_evaluations // self.runs
        wanted = self.effective_draws / self.runs
        shape = (
            self.chains,
            max(math.ceil(10 * max(self.effective_draws, 400) / self.runs / self.chains), 50),
        )

        exact.require_room(self.runs * math.prod(shape))

        def left() -> int:
            return max(last - exact.points_tried, 20)

        proposal = search_mode(surrogate or exact, rng, math.inf if surrogate else left() / 2, start)
        if self.moves == "importance" or size <= _MOST_PARAMETERS_FOR_IMPORTANCE:
            if surrogate is not None:
                guide = Learner(surrogate, proposal, rng)
                guide.settle(math.inf, "fit to the surrogate")
                proposal = guide.proposal
            learner = Learner(exact, proposal, rng)
            learner.settle(left() / 2, "fit to the posterior")
            if self.moves != "chains":
                least_efficiency = 0.15 / size if self.moves == "auto" else 0.0
                weighted = sample_by_importance(learner, wanted, left(), shape, least_efficiency)
                if weighted is not None:
                    return weighted[0], "importance sampling", weighted[1]
            proposal = learner.proposal
        return sample_by_chains(exact, proposal, rng, wanted, left(), shape), "Crank-Nicolson chains", {}
