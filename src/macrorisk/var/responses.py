"""Generalized impulse responses of an interacted VAR by initial state, and their bootstrap.

    GIRF(h, impact, history) = E[Y_{t+h} | eta_t + impact, history] - E[Y_{t+h} | history]

as in Koop, Pesaran and Potter (1996). Both expectations use the same resampled residuals. A state is a range
of percentiles of the interaction's indicator, and its response is the average over the histories in it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from macrorisk.errors import InputError
from macrorisk.var.identification import impacts
from macrorisk.var.interacted import InteractedVar


@dataclass(frozen=True)
class ResponseDesign:
    """The ``states`` as (lower, upper) percentiles, the periods to follow, and the paths per history.

    ``{"recession": (0, 10)}`` is the tenth of the sample in which the interaction's indicator was lowest. The
    default horizon is five years. Paths are centred, so a few leave little sampling error.
    """

    states: Mapping[str, Sequence[float]]
    horizon: int = 20
    paths: int = 20

    def __post_init__(self) -> None:
        if self.horizon < 1 or self.paths < 1 or not self.states:
            raise InputError("Responses need at least one state, one period and one path.")
        for name, (lower, upper) in self.states.items():
            if not 0 <= lower < upper <= 100:
                raise InputError(f"The percentiles of the state {name} must rise within 0 to 100.")


class Responses(NamedTuple):
    """Responses, (shocks, states, horizon, n), and how many explosive pairs of paths were left out."""

    values: np.ndarray
    explosive: int


class BootstrapResponses(NamedTuple):
    """Responses, (draws, states, horizon, n), the data sets behind them, and the counts of explosions."""

    values: np.ndarray
    samples: np.ndarray
    explosive_samples: int
    explosive_paths: int


def generalized_responses(
    var: InteractedVar, impact_vectors: np.ndarray, design: ResponseDesign, rng: np.random.Generator
) -> Responses:
    """Respond to each row of ``impact_vectors``, (shocks, n), from each state. Period 0 is the impact.

    The future residuals of each history are centred over its paths. That removes the sampling error that is
    linear in them, which is nearly all of it; a single path is one without further shocks.

    Returns:
        ``values`` (shocks, states, horizon, n) in the data's units, and the number of ``explosive`` pairs of
        paths that were left out. :func:`~macrorisk.impacts` gives the vectors for one standard deviation.
    """
    values = np.empty((len(impact_vectors), len(design.states), design.horizon, len(var.names)))
    explosive = 0
    indicator = var.indicator()
    for state, (name, percentiles) in enumerate(design.states.items()):
        lower, upper = np.percentile(indicator, percentiles)
        members = np.flatnonzero((lower <= indicator) & (indicator <= upper))
        if not len(members):
            raise InputError(f"No period of the sample lies in the state {name}; widen its percentiles.")
        histories = var.histories()[:, :, np.repeat(members, design.paths)]
        drawn = var.residuals[rng.integers(len(indicator), size=(design.horizon, len(members), design.paths))]
        drawn -= drawn.mean(axis=2, keepdims=True)
        innovations = drawn.reshape(design.horizon, -1, len(var.names)).transpose(0, 2, 1).copy()
        baseline, baseline_exploded = var.simulate(histories, innovations)
        first = innovations[0].copy()
        for shock, impact in enumerate(impact_vectors):
            innovations[0] = first + impact[:, None]
            shocked, exploded = var.simulate(histories, innovations)
            stable = ~(exploded | baseline_exploded)
            if not stable.any():
                raise InputError(f"Every path from the state {name} is explosive, so it has no response.")
            explosive += int((~stable).sum())
            values[shock, state] = (shocked[:, :, stable] - baseline[:, :, stable]).mean(axis=2)
    return Responses(values, explosive)


def bootstrap_responses(
    var: InteractedVar, rotation: np.ndarray, design: ResponseDesign, draws: int, rng: np.random.Generator
) -> BootstrapResponses:
    """Refit the VAR to ``draws`` resampled data sets and respond to the shock of the same ``rotation``.

    Each data set has its own Cholesky factor and its own histories in each state.

    Returns:
        ``values`` (draws, states, horizon, n), whose percentiles over the draws are bands; the data sets as
        ``samples``; and the counts ``explosive_samples`` and ``explosive_paths``.
    """
    samples = var.resample(draws, rng)
    responses = []
    for values in samples.values:
        refitted = var.refit(values)
        responses.append(generalized_responses(refitted, impacts(refitted, rotation[None]), design, rng))
    return BootstrapResponses(
        np.concatenate([response.values for response in responses]),
        samples.values,
        samples.explosive,
        sum(response.explosive for response in responses),
    )
