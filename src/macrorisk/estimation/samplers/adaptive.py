"""The quick sampler: search for one mode, fit a proposal there, then sample the exact posterior with it.

The search is ``mode_search.py``'s. The proposal is a Student t, refitted in rounds by regressing the log
posterior on a quadratic. With a particle filter, both use the coarse surrogate at first. A run stops when two
rounds running have its effective draws.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from macrorisk.errors import InputError, unknown_name
from macrorisk.estimation.diagnostics import STORED_PER_EFFECTIVE_DRAW
from macrorisk.estimation.marginal_likelihood import Estimate
from macrorisk.estimation.samplers.chains import sample_by_chains
from macrorisk.estimation.samplers.importance import MOST_ROUNDS, Learner, sample_by_importance
from macrorisk.estimation.samplers.mode_search import search_mode
from macrorisk.estimation.target import Target
from macrorisk.limits import require_count

_MOVES = ("auto", "importance", "chains")
_MOST_PARAMETERS_FOR_IMPORTANCE = 30  # beyond this the quadratic fit is dear and rarely good enough
#: Times 1/d, the effective draws per evaluation at which chains take over: half of the 0.3/d of a well-tuned
#: random walk (Gelman, Roberts and Gilks, 1996), since chains must still pay for their warm-up.
_EFFICIENCY_OF_CHAINS = 0.15
_DEFAULT_EFFECTIVE_DRAWS = 400  # As Vehtari et al. (2021) advise. Shorter runs store as many, for quantiles.
_SHORTEST_CHAIN = 50  # Each half of a chain must be long enough for its autocorrelations.
# With less than these, a run or a late stage of it could not even start its chains.
_SMALLEST_BUDGET, _SMALLEST_STAGE = 50, 20


@dataclass(frozen=True)
class Adaptive:
    """Sample until every parameter has ``effective_draws``, or about ``max_evaluations`` are spent.

    Both are totals over ``runs`` that share nothing, and only two or more can be said to converge.
    ``moves="auto"`` tries importance sampling, and turns to as many Markov ``chains`` if that proves less
    efficient than they would be. Surrogate evaluations do not count against the limit. The draws of the
    ``fitting_rounds`` only improve the proposal, and are then discarded.
    """

    effective_draws: int = _DEFAULT_EFFECTIVE_DRAWS
    max_evaluations: int = 200_000
    runs: int = 1
    chains: int = 4
    moves: str = "auto"
    fitting_rounds: int = MOST_ROUNDS

    def __post_init__(self) -> None:
        require_count("effective_draws", self.effective_draws, 1)
        require_count("runs", self.runs, 1)
        require_count("chains", self.chains, 1)
        require_count("fitting_rounds", self.fitting_rounds, 0)
        require_count("max_evaluations", self.max_evaluations, _SMALLEST_BUDGET * self.runs)
        if self.moves not in _MOVES:
            raise InputError(unknown_name("kind of moves", self.moves, _MOVES))

    def sample(
        self, exact: Target, surrogate: Target | None, rng: np.random.Generator, start: np.ndarray | None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Draws, with a sequence for each run or, if all used them, each Markov chain; and their details."""
        results = []
        for run, stream in enumerate(rng.spawn(self.runs), start=1):
            exact.progress.prefix = f"run {run} of {self.runs}, " if self.runs > 1 else ""
            results.append(self._run(exact, surrogate, stream, start))
        draws, estimates, methods, tails = zip(*results, strict=True)
        heaviest = {name: max(run[name] for run in tails if run) for some in tails for name in some}
        if heaviest:
            draws = tuple(run.reshape(1, -1, exact.prior.size) for run in draws)
        details = {
            "method": " and ".join(dict.fromkeys(methods)),
            "marginal_likelihoods": [*map(list, estimates)],
        }
        return np.concatenate(draws), details | heaviest

    def _run(
        self, exact: Target, surrogate: Target | None, rng: np.random.Generator, start: np.ndarray | None
    ) -> tuple[np.ndarray, Estimate, str, dict[str, float]]:
        size = exact.prior.size
        last = exact.points_tried + self.max_evaluations // self.runs
        wanted = self.effective_draws / self.runs
        stored = STORED_PER_EFFECTIVE_DRAW * max(self.effective_draws, _DEFAULT_EFFECTIVE_DRAWS)
        shape = (self.chains, max(math.ceil(stored / self.runs / self.chains), _SHORTEST_CHAIN))
        exact.require_room(self.runs * math.prod(shape))

        def left() -> int:
            return max(last - exact.points_tried, _SMALLEST_STAGE)

        # Each stage of learning may spend half of what is left, so that the last always has a share.
        proposal = search_mode(surrogate or exact, rng, math.inf if surrogate else left() / 2, start)
        if self.moves == "importance" or size <= _MOST_PARAMETERS_FOR_IMPORTANCE:
            if surrogate is not None:
                guide = Learner(surrogate, proposal, rng)
                guide.settle(math.inf, "fit to the surrogate")
                proposal = guide.proposal
            learner = Learner(exact, proposal, rng)
            learner.settle(left() / 2, "fit to the posterior", self.fitting_rounds)
            if self.moves != "chains":
                least_efficiency = _EFFICIENCY_OF_CHAINS / size if self.moves == "auto" else 0.0
                weighted = sample_by_importance(learner, wanted, left(), math.prod(shape), least_efficiency)
                if weighted is not None:
                    return *weighted[:2], "importance sampling", weighted[2]
            proposal = learner.proposal
        return *sample_by_chains(exact, proposal, rng, wanted, left(), shape), "Crank-Nicolson chains", {}
