"""Independent runs of SMC: how large they are, when they stop, and when they start again."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from macrorisk.errors import InputError, NoEquilibriumError
from macrorisk.estimation.approximation.mixture_fit import FOLDS
from macrorisk.estimation.diagnostics import bulk_effective_draws, effective_draws
from macrorisk.estimation.samplers.smc.final_stage import FinalStage
from macrorisk.estimation.samplers.smc.particles import Mover
from macrorisk.estimation.samplers.smc.tempering import Tempered, temper
from macrorisk.estimation.target import Target
from macrorisk.estimation.verdict import FEWEST_EFFECTIVE_DRAWS, Checks
from macrorisk.limits import require_count


class Effort(NamedTuple):
    """The settings that a user may leave open, and the fewest moves of a particle in each stage."""

    effective_draws: int
    population: int
    max_evaluations: int
    fewest_steps: int


#: 4,000 effective draws give the s.d. of a posterior as curved as a parabola to 3%, and 2,000 particles hold
#: on to a mode that has a hundredth of the mass on the way.
THOROUGH = Effort(effective_draws=4000, population=2000, max_evaluations=4_000_000, fewest_steps=2)
#: For costly likelihoods. With under 1,000 effective draws, chance alone often lifts some R-hat over 1.01.
LEAN = Effort(effective_draws=1500, population=300, max_evaluations=1_000_000, fewest_steps=2)
#: From a surrogate's posterior, which has done the search for modes.
BRIDGE = Effort(effective_draws=1000, population=200, max_evaluations=200_000, fewest_steps=2)
#: With more parameters than this, a thorough run has fewer particles and moves each of them further. It
#: asks for fewer draws too, since the worst of many parameters lies far below the rest.
_FEW_PARAMETERS, _MOST_LENGTHENING = 12, 4

_TEMPERING_SHARE = 0.7  # Of the budget at most.
_BUDGET_PER_PARTICLE = 100  # A run's population shrinks until it can afford this many moves of each.
_SMALLEST_POPULATION, _SMALLEST_BUDGET = 8, 25
_EFFECTIVE_PER_CHAIN = 16  # So a final chain is long enough to measure its own autocorrelation.
_CHAINS = (4, 64)  # Of a run. Two runs of more could pass for 400 effective draws without ever moving.
_KEPT_PER_EFFECTIVE_DRAW = 3  # Up to twice as many. Thinning to three loses 4% of their worth.
_SHORTEST_CHAIN = 10  # Each half must have autocorrelations to measure.
_FIRST_ROUND = 16  # Steps: one for each effective draw, which no move can beat.
_GROWTH = (0.25, 1.0)  # The range of a round's length, as a share of all before it.
_MOST_STEPS_HELD = 100  # Of each particle in a stage, for the check of memory.
_MORE_PARTICLES = 3  # The factor for each new attempt.


@dataclass(frozen=True)
class SequentialMonteCarlo:
    """Temper ``runs`` times over, then draw until the runs agree and are worth ``effective_draws`` together.

    The checks must hold at the end of two rounds running. If the runs settle in different places, they are
    abandoned for new ones with three times the ``population``, for as long as ``max_evaluations`` allows.
    Settings left at None are `THOROUGH`, `LEAN` if the likelihood is ``costly``, or those of a `BRIDGE`.
    """

    effective_draws: int | None = None
    max_evaluations: int | None = None
    runs: int = 2
    population: int | None = None
    costly: bool = False

    def __post_init__(self) -> None:
        require_count("runs", self.runs, 2)
        least = {"effective_draws": 1, "max_evaluations": _SMALLEST_BUDGET * self.runs}
        for name, count in (least | {"population": _SMALLEST_POPULATION}).items():
            if getattr(self, name) is not None:
                require_count(name, getattr(self, name), count)

    def sample(
        self, exact: Target, surrogate: Target | None, rng: np.random.Generator, start: np.ndarray | None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Draws (runs, n, d), and a description of how they were made.

        ``start`` holds draws (chains, n, d) of a cheap posterior, which replaces the prior as the base.
        """
        if start is not None and len(start) < self.runs:
            raise InputError(f"{self.runs} independent runs cannot start from a posterior of {len(start)}.")
        effort = self._effort(exact.prior.size, bridging=start is not None)
        chains, kept = self._final_shape(effort)
        exact.require_room(self.runs * max(2 * kept * chains, _MOST_STEPS_HELD * effort.population))
        guides = [None] * self.runs if start is None else np.array_split(start, self.runs)
        history: dict[str, Any] = {"attempts": 1}
        while True:
            before = exact.points_evaluated
            budget = int(_TEMPERING_SHARE * (effort.max_evaluations - before) / self.runs)
            runs = []
            for number, (stream, guide) in enumerate(zip(rng.spawn(self.runs), guides, strict=True), start=1):
                exact.progress.prefix = f"run {number} of {self.runs}, "
                runs.append(_temper(exact, stream, guide, effort, budget))
            exact.progress.prefix = ""
            tempering = exact.points_evaluated - before
            history |= _described(runs) | {
                "population": effort.population,
                "tempering_evaluations": tempering,
            }
            stages = [FinalStage(mover, tempered.particles, chains, kept) for mover, tempered in runs]
            draws, details, apart = _draw(exact, stages, chains, effort, history)
            next_cost = exact.points_evaluated - before + (_MORE_PARTICLES - 1) * tempering
            if not apart or exact.points_evaluated + next_cost > effort.max_evaluations:
                return draws, details
            # New runs must find at least the mass that these surely found, or agreement would be luck.
            found = [value - 3 * se for value, se in details["marginal_likelihoods"] if math.isfinite(se)]
            found.append(history.get("abandoned_marginal_likelihood", -math.inf))
            history |= {"attempts": history["attempts"] + 1, "abandoned_marginal_likelihood": max(found)}
            effort = effort._replace(population=_MORE_PARTICLES * effort.population)

    def _final_shape(self, effort: Effort) -> tuple[int, int]:
        """The chains in each run's final stage, as many in each fold, and the states that each keeps."""
        wanted = np.clip(effort.effective_draws / self.runs / _EFFECTIVE_PER_CHAIN, *_CHAINS)
        chains = FOLDS * int(wanted / FOLDS + 0.5)
        stored = _KEPT_PER_EFFECTIVE_DRAW * max(effort.effective_draws, FEWEST_EFFECTIVE_DRAWS)
        kept = max(math.ceil(stored / self.runs / chains), _SHORTEST_CHAIN)
        return min(chains, max(effort.max_evaluations // self.runs // _BUDGET_PER_PARTICLE, 1)), kept

    def _effort(self, size: int, bridging: bool) -> Effort:
        usual = BRIDGE if bridging else LEAN if self.costly else THOROUGH
        budget = self.max_evaluations or usual.max_evaluations
        lengthening = min(max(size / _FEW_PARAMETERS, 1), _MOST_LENGTHENING) if usual is THOROUGH else 1
        wanted = self.effective_draws or round(usual.effective_draws / math.sqrt(lengthening))
        population = usual.population / lengthening
        if wanted < FEWEST_EFFECTIVE_DRAWS:  # Too few to converge: a rough answer is wanted, and soon.
            population = min(population, max(wanted, 4 * size))
        population = max(min(population, budget / self.runs / _BUDGET_PER_PARTICLE), _SMALLEST_POPULATION)
        steps = round(lengthening * usual.fewest_steps)
        return Effort(wanted, self.population or int(population), budget, steps)


def _temper(
    target: Target, rng: np.random.Generator, guide: np.ndarray | None, effort: Effort, budget: int
) -> tuple[Mover, Tempered]:
    """From a fit to the ``guide``'s draws, or from the prior if the model hardly ever solves at those."""
    if guide is not None:
        mover, points = Mover(target, rng), guide.reshape(-1, target.prior.size)
        mover.base = mover.learn(target.prior.to_coordinates(points))
        try:
            return mover, temper(mover, effort.population, effort.fewest_steps, budget)
        except NoEquilibriumError:
            pass
    mover = Mover(target, rng)
    return mover, temper(mover, effort.population, effort.fewest_steps, budget)


def _described(runs: list[tuple[Mover, Tempered]]) -> dict[str, Any]:
    shares = [tempered.solved_share for mover, tempered in runs if mover.base is None]
    return {
        "method": "tempered SMC" if shares else "SMC from a surrogate's posterior",
        "stages": [tempered.stages for _, tempered in runs],
        "hurried": any(tempered.hurried for _, tempered in runs),
        "prior_share_with_likelihood": float(np.mean(shares)) if shares else None,
    }


def _draw(
    target: Target, stages: list[FinalStage], chains: int, effort: Effort, history: dict[str, Any]
) -> tuple[np.ndarray, dict[str, Any], bool]:
    """The draws, their details, and whether the runs have settled apart, which no more steps would mend."""
    target.progress.begin("posterior draws")
    per_step, wanted = chains * len(stages), effort.effective_draws
    steps, passes, partings = _FIRST_ROUND, 0, 0
    while True:
        left = (effort.max_evaluations - target.points_evaluated) // per_step
        for stage in stages:
            stage.extend(max(min(steps, left), 0 if stage.steps else _SHORTEST_CHAIN))
        if left > 2 * steps and any(stage.is_still_gaining() for stage in stages):
            for stage in stages:
                stage.restart()
            steps, passes = math.ceil((1 + _GROWTH[0]) * steps), 0
            continue
        draws = np.stack([stage.draws() for stage in stages])
        estimates = [list(stage.log_marginal_likelihood()) for stage in stages]
        details = history | {"marginal_likelihoods": estimates}
        checks, worth = Checks(target.prior.names, draws, details), _worth(draws)
        passes = passes + 1 if checks.passed else 0
        partings = partings + 1 if checks.settled_apart(worth) else 0
        # The length aims at the goal and not at the verdict, so that a lucky pass cannot cut it short.
        rough = wanted < FEWEST_EFFECTIVE_DRAWS or history["hurried"]
        finished = min(worth, checks.ess.min()) >= wanted and (passes >= 2 or rough)
        if finished or partings >= 2 or left - steps < _FIRST_ROUND // 2:
            return draws, details, partings >= 2 and not rough
        steps = math.ceil(stages[0].steps * np.clip(1.1 * wanted / worth - 1, *_GROWTH))
        remaining = max(stages[0].steps * (wanted / worth - 1), steps) * per_step
        target.progress.expect(int(remaining), f"{worth:.0f} effective, R-hat {checks.rhat.max():.3f}")


def _worth(draws: np.ndarray) -> float:
    """The fewest effective draws of any parameter's ranks or squares, adding up what each run has alone."""
    squares = (draws - draws.mean(axis=1, keepdims=True)) ** 2
    of_ranks = sum(bulk_effective_draws(run[None]) for run in draws)
    of_squares = sum(effective_draws(run[None]) for run in squares)
    return float(min(np.min(of_ranks), np.min(of_squares)))
