"""Carry particles from a base to the posterior, raising the power of their gains from 0 to 1 in stages.

Each stage reweights, refits the move, resamples and moves. The next stage reweights every state that the
moves visited and not just the last, as in the waste-free SMC of Dau and Chopin (2022).
"""

import math
from typing import NamedTuple

import numpy as np

from macrorisk.estimation.samplers.proposal import effective_count
from macrorisk.estimation.samplers.smc.particles import Mover, Particles, chain_by_chain, resample

#: Of the states, that each stage's weights leave. With the usual half, a few hundred particles fall behind a
#: posterior that lies far from the prior, since each fit to them is a little narrow on the side that matters.
_EFFECTIVE_SHARE = 0.7
_HALVINGS, _SMALLEST_LOG_RISE = 24, -700.0  # The bisection for a stage's rise in power, in logs.
#: A stage's moves end when no coordinate's correlation with its start is higher, or at the next limit.
_DECORRELATED = 0.55
_MOST_STEPS, _MORE_STEPS_PER_PARAMETER = 10, 1
_FEWEST_STAGES_LEFT = 10  # What is left of the budget must always last for so many more.
# Give up on a base with under 1% of its mass at an equilibrium, or with none in the first batches.
_MOST_BATCHES, _BATCHES_WITHOUT_ANY, _FEWEST_SOLVED = 100, 4, 4


class Tempered(NamedTuple):
    """The outcome of one run's tempering.

    Attributes:
        particles: Equally weighted, with relatives side by side.
        solved_share: Of the draws from the base, those that have a likelihood.
        stages: Their number.
        hurried: Whether the budget forced one last leap to the posterior.
    """

    particles: Particles
    solved_share: float
    stages: int
    hurried: bool


def temper(mover: Mover, population: int, fewest_steps: int, budget: int) -> Tempered:
    """Move ``population`` particles at least ``fewest_steps`` times a stage, within the ``budget``."""
    target, rng = mover.target, mover.rng
    last = target.points_evaluated + budget
    target.progress.begin("tempering" if mover.base is None else "bridge")
    states, solved_share = _first_states(mover, population, fewest_steps * population, budget)
    power, stages = 0.0, 0
    while True:
        stages += 1
        rise = _rise(states.gains, 1 - power)
        arrived = rise == 1 - power
        if arrived or target.points_evaluated + fewest_steps * population > last:
            rows = resample((1 - power) * states.gains, len(states.gains), rng)
            return Tempered(states.take(rows), solved_share, stages, hurried=not arrived)
        power += rise
        target.progress.expect(None, f"stage {stages}, power {power:.2g}")
        log_weights = rise * states.gains
        mover.learn(states.coordinates[resample(log_weights, len(log_weights), rng)])
        starts = states.take(resample(log_weights, population, rng))
        affordable = (last - target.points_evaluated) // (population * _stages_left(power, target.prior.size))
        most_steps = min(_MOST_STEPS + _MORE_STEPS_PER_PARAMETER * target.prior.size, affordable)
        states = _move(mover, starts, power, fewest_steps, most_steps)


def _first_states(mover: Mover, population: int, wanted: int, budget: int) -> tuple[Particles, float]:
    """Draws from the base that have a likelihood, and their share of all.

    Of the ``wanted`` draws many may fail. More are made only until ``population`` have a likelihood.
    """
    target, rng, prior = mover.target, mover.rng, mover.target.prior
    batches: list[Particles] = []
    solved = drawn = 0
    while drawn < wanted or solved < population:
        limit = max(wanted, population * (_MOST_BATCHES if solved else _BATCHES_WITHOUT_ANY))
        if drawn >= limit or (drawn >= budget / 2 and solved >= _FEWEST_SOLVED):
            break
        if mover.base is None:
            batch = mover.evaluate(prior.to_coordinates(prior.draw(rng, population)))
        else:
            batch = mover.evaluate(mover.base.draw(rng, population))
        batches.append(batch.take(np.isfinite(batch.gains)))
        solved, drawn = solved + len(batches[-1].gains), drawn + population
    if solved < _FEWEST_SOLVED:
        source = "the prior" if mover.base is None else "the surrogate's posterior"
        raise target.failure(f"{solved} of {drawn} draws from {source} have a likelihood")
    return Particles(*map(np.concatenate, zip(*batches, strict=True))), solved / drawn


def _rise(gains: np.ndarray, most: float) -> float:
    """The rise in power, up to ``most``, whose weights leave the wanted share of the states effective."""
    wanted = _EFFECTIVE_SHARE * len(gains)
    if effective_count(most * gains) >= wanted:
        return most
    low, high = _SMALLEST_LOG_RISE, math.log(most)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if effective_count(math.exp(middle) * gains) >= wanted else (low, middle)
    return math.exp(low)


def _stages_left(power: float, size: int) -> int:
    """A generous guess: with d normal parameters, each stage raises the power by the share 0.85 / sqrt(d)."""
    return max(_FEWEST_STAGES_LEFT, math.ceil(-math.log(power) / math.log1p(0.85 / math.sqrt(size))))


def _move(mover: Mover, starts: Particles, power: float, fewest: int, most: int) -> Particles:
    """Every state on the particles' way from ``starts``, until they have all but forgotten them."""
    path = [starts]
    while len(path) <= fewest or (len(path) <= most and _correlation(starts, path[-1]) > _DECORRELATED):
        path.append(mover.step(path[-1], power).particles)
        mover.tune()
    return chain_by_chain(path[1:])


def _correlation(before: Particles, after: Particles) -> float:
    """The largest correlation of a coordinate with its earlier self. It is 1 for one that all share."""
    old, new = (each.coordinates - each.coordinates.mean(axis=0) for each in (before, after))
    scales = np.sqrt((old**2).sum(axis=0) * (new**2).sum(axis=0))
    return float(((old * new).sum(axis=0) / scales).max()) if scales.all() else 1.0
