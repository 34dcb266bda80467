"""The options of a run and of each sampler, for editors and for the check of their names.

A sampler's options are the fields of its class, which holds the defaults.
"""

from collections.abc import Mapping
from typing import TypedDict


class _RepeatedRuns(TypedDict, total=False):
    """Of the samplers ``smc``, ``emulator`` and ``adaptive``."""

    effective_draws: int
    """Go on until every parameter has this many, over all runs. By default 400 for ``adaptive`` and 1,000 for
    ``emulator``. For ``smc`` 4,000, or 1,500 if the likelihood is costly, or 1,000 after a surrogate."""
    max_evaluations: int
    """But stop after about this many exact likelihoods, over all runs. By default 200,000 for ``adaptive``
    and 40,000 for ``emulator``. For ``smc`` 4,000,000, or 1,000,000 if the likelihood is costly, or 200,000
    after a surrogate."""
    runs: int
    """Independent repeats of all stages. By default 1 for ``adaptive``, and otherwise 2, the least."""


class SMCOptions(_RepeatedRuns, total=False):
    """Of the sampler ``smc``."""

    population: int
    """Particles in each run: more find smaller modes. By default 2,000, falling to 500 as parameters pass 12;
    300 if the likelihood is costly; 200 after a surrogate."""
    costly: bool
    """Whether defaults should spare likelihoods. `estimate` sets it for particle and inversion filters."""


class EmulatorOptions(_RepeatedRuns):
    """Of the sampler ``emulator``."""


class AdaptiveOptions(_RepeatedRuns, total=False):
    """Of the sampler ``adaptive``."""

    chains: int
    """Markov chains in each run, if it turns to them. 4 by default."""
    moves: str
    """``importance``, ``chains``, or by default ``auto``, which turns to chains if they promise more."""
    fitting_rounds: int
    """At most so many rounds of exact likelihoods fit the proposal before any draw is kept. 10 by default.
    A short run after a good surrogate does better with 0, since importance sampling goes on learning."""


class RandomWalkOptions(TypedDict, total=False):
    """Of the sampler ``random-walk``. Counts after the first stage are for each chain."""

    prior_draws: int
    """Of the first stage. 5,000 by default."""
    top_share: float
    """The share of them, the best, that gives a first covariance. 0.1 by default."""
    preliminary_draws: int
    """Of the second stage. 25,000 by default."""
    burn_in: int
    """Discarded from the second stage, and again before the third. 5,000 by default."""
    draws: int
    """Of the third stage. 100,000 by default."""
    thin: int
    """One final draw in this many is kept. 100 by default."""
    acceptance: float
    """The rate to which the step is tuned. 0.3 by default."""
    chains: int
    """1 by default."""


class SamplerOptions(SMCOptions, EmulatorOptions, AdaptiveOptions, RandomWalkOptions):
    """Those of every sampler."""


class RunOptions(TypedDict, total=False):
    """Of a run with any sampler. :func:`macrorisk.sample_posterior` describes them."""

    sampler: str | None
    seed: int
    start: Mapping[str, float] | None
    filters: int
    combine: str
    cores: int
    mpi: bool
    progress: bool


class SamplingOptions(RunOptions, SamplerOptions):
    """All that :func:`macrorisk.estimate` passes on."""
