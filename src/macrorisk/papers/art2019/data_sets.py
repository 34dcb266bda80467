"""Data sets with no spell at the bound, or exactly one of a given length, by rejection sampling."""

from collections.abc import Sequence

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.model.declaration import AT_BOUND
from macrorisk.papers.art2019.designs import BLOCK, QUARTERS, generator_spells
from macrorisk.papers.art2019.generators import ergodic_states
from macrorisk.seeds import seed_for
from macrorisk.solvers.solution import Solution

AFTERWARDS = 8  # Quarters simulated beyond the sample, as outcomes of forecasts.
_CANDIDATES = 4096  # In a round: enough that the last few survivors' steps add little to its cost.
_STRIDE = 6  # Quarters between two looks at which candidates can still qualify.
_STARTS = 2048  # Ergodic states from which the candidates start.
_MOST_ROUNDS = 10_000  # For one sample: over ten times what the study's rarest needs on average.
Sample = tuple[np.ndarray, np.ndarray]
"""A start (states,) and shocks (QUARTERS, shocks), or several along a last axis."""


def draw_samples(
    solution: Solution, spells: list[int], count: int, rng: np.random.Generator
) -> dict[int, Sample]:
    """By spell length, the starts (states, count) and shocks (QUARTERS, shocks, count) of samples.

    A sample begins and ends off the bound. Its shocks are unrestricted, and its start is ergodic.

    Each of the ``count`` places has its own queue of candidates, and a candidate's random numbers follow from
    its position in that queue alone. So if another processor rounds a path to the other side of the bound,
    no sample changes unless that very path is one.
    """
    pool = ergodic_states(solution, _STARTS, rng)
    places = [_first_of_each_length(solution, pool, spells, queue) for queue in rng.spawn(count)]
    return {
        spell: (
            np.stack([place[spell][0] for place in places], -1),
            np.stack([place[spell][1] for place in places], -1),
        )
        for spell in spells
    }


def _first_of_each_length(
    solution: Solution, pool: np.ndarray, spells: list[int], queue: np.random.Generator
) -> dict[int, Sample]:
    found: dict[int, Sample] = {}
    for _ in range(_MOST_ROUNDS):
        wanted, (rng,) = np.setdiff1d(spells, list(found)), queue.spawn(1)
        starts = pool[:, rng.integers(_STARTS, size=_CANDIDATES)]
        for length, start, shocks in _qualifying(solution, starts, wanted, rng):
            found.setdefault(length, (start, shocks))
        if len(found) == len(spells):
            return found
    raise NoEquilibriumError(
        f"model {solution.model.name!r} yields no sample with a single spell of "
        f"{sorted(set(spells) - set(found))} quarters in {_MOST_ROUNDS * _CANDIDATES:,} simulations."
    )


def _qualifying(
    solution: Solution, starts: np.ndarray, wanted: np.ndarray, rng: np.random.Generator
) -> list[tuple[int, np.ndarray, np.ndarray]]:
    """The candidates advance together, and drop out as soon as they cannot yield a ``wanted`` length."""
    states, live = starts, np.arange(starts.shape[1])
    length, binding = np.zeros(len(live), dtype=np.int64), np.zeros(len(live), dtype=bool)
    history = []
    for first in range(0, QUARTERS, _STRIDE):
        # Those that have dropped out draw too, or the others' numbers would shift.
        history.append(rng.standard_normal((_STRIDE, len(solution.shock_names), starts.shape[1])))
        values, states = solution.paths(states, history[-1][:, :, live], [AT_BOUND])
        possible = values[0, 0] < 0.5 if first == 0 else np.ones(len(live), dtype=bool)
        for binds in values[:, 0] > 0.5:
            possible &= ~(binds & ~binding & (length > 0))
            length, binding = length + binds, binds
        left = QUARTERS - first - _STRIDE
        reachable = (length[:, None] <= wanted) & (wanted < length[:, None] + left)
        finished = np.isin(length, wanted) & ~binding
        possible &= finished | ((binding | (length == 0)) & reachable.any(axis=1))
        states, live, length, binding = (
            states[:, possible],
            live[possible],
            length[possible],
            binding[possible],
        )
        if not len(live):
            break
    return [
        (int(spell), starts[:, path], np.concatenate([shocks[:, :, path] for shocks in history]))
        for path, spell in zip(live, length, strict=True)
    ]


def make_block(
    solution: Solution, generator: str, block: int, lengths: Sequence[int], seed: int
) -> dict[str, np.ndarray]:
    """BLOCK data sets of each spell length: ``values`` is (spells, data sets, quarters, variables)."""
    spells = generator_spells(generator, lengths)
    rng = np.random.default_rng(seed_for(seed, "data sets", generator, block))
    values = []
    for starts, shocks in draw_samples(solution, spells, BLOCK, rng).values():
        later = rng.standard_normal((AFTERWARDS, *shocks.shape[1:]))
        values.append(solution.paths(starts, np.concatenate([shocks, later]))[0].transpose(2, 0, 1))
    return {
        "spells": np.array(spells),
        "variables": np.array(solution.variable_names),
        "values": np.array(values),
    }
