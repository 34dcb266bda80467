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
_CANDIDATES, _STRIDE, _STARTS = 8192, 6, 2048
_MOST_ROUNDS = 20_000


def draw_samples(
    solution: Solution, spells: list[int], count: int, rng: np.random.Generator
) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    """By spell length, the starts (states, count) and shocks (QUARTERS, shocks, count) of samples.

    A sample begins and ends off the bound. Its shocks are unrestricted, and its start is ergodic. Candidates
    advance together and are dropped as soon as they cannot yield a length that is still wanted.
    """
    pool = ergodic_states(solution, _STARTS, rng)
    found: dict[int, list[tuple[np.ndarray, np.ndarray]]] = {spell: [] for spell in spells}
    for _ in range(_MOST_ROUNDS):
        wanted = np.array([spell for spell in spells if len(found[spell]) < count])
        if not len(wanted):
            return {
                spell: (np.stack([start for start, _ in samples], -1), np.stack([e for _, e in samples], -1))
                for spell, samples in found.items()
            }
        for length, start, shocks in _qualifying(
            solution, pool[:, rng.integers(_STARTS, size=_CANDIDATES)], wanted, rng
        ):
            if len(found[length]) < count:
                found[length].append((start, shocks))
    raise NoEquilibriumError(
        f"model {solution.model.name!r} yields too few samples with a single spell of "
        f"{wanted.tolist()} quarters in {_MOST_ROUNDS * _CANDIDATES:,} simulations."
    )


def _qualifying(
    solution: Solution, starts: np.ndarray, wanted: np.ndarray, rng: np.random.Generator
) -> list[tuple[int, np.ndarray, np.ndarray]]:
    states, live = starts, np.arange(starts.shape[1])
    length, binding = np.zeros(len(live), dtype=np.int64), np.zeros(len(live), dtype=bool)
    history = []
    for first in range(0, QUARTERS, _STRIDE):
        shocks = rng.standard_normal((_STRIDE, len(solution.shock_names), len(live)))
        history.append((live, shocks))
        values, states = solution.paths(states, shocks, [AT_BOUND])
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
        (
            int(spell),
            starts[:, path],
            np.concatenate([e[:, :, np.searchsorted(ids, path)] for ids, e in history]),
        )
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
