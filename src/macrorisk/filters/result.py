"""What every filter returns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from macrorisk.errors import InputError

PROBABILITIES = (0.05, 0.5, 0.95)


@dataclass(frozen=True, kw_only=True)
class Filtered:
    """What a filter found, by quarter. Each row uses the data up to that quarter.

    The four tables have the columns (statistic, name). Every filter gives the statistic ``"mean"``. The
    Kalman and particle filters give quantiles too: ``filtered.states[0.5]`` holds the medians.

    Attributes:
        log_likelihood: Of all the data. From a particle filter, the log of an unbiased estimate.
        states: At the end of the quarter, as the solution holds them, so that a row can start a forecast.
        shocks: In standard deviations.
        variables: In levels.
        observables: Without their measurement errors, on the scale of the data.
        effective_sizes: From a particle filter, the effective number of particles.
        regimes: From the Kim filter, the probability of each joint regime.
    """

    log_likelihood: float
    states: pd.DataFrame
    shocks: pd.DataFrame
    variables: pd.DataFrame
    observables: pd.DataFrame
    effective_sizes: pd.Series | None = None
    regimes: pd.DataFrame | None = None


class Means:
    """The log likelihood of a `Filtered`, and its mean ``variables`` and ``shocks`` with plain columns."""

    def __init__(self, filtered: Filtered) -> None:
        self.log_likelihood = filtered.log_likelihood
        self.variables: pd.DataFrame = filtered.variables["mean"]
        self.shocks: pd.DataFrame = filtered.shocks["mean"]


def tables(
    values: np.ndarray, index: pd.Index, probabilities: Sequence[float] = (), **groups: Sequence[str]
) -> dict[str, pd.DataFrame]:
    """A table for each group of names, from ``values`` (quarters, mean and quantiles, all names in turn)."""
    statistics: list[str | float] = ["mean", *probabilities]
    parts = np.split(values, np.cumsum([len(names) for names in groups.values()])[:-1], axis=2)
    return {
        group: pd.DataFrame(
            part.reshape(len(index), -1), index, pd.MultiIndex.from_product([statistics, names])
        )
        for (group, names), part in zip(groups.items(), parts, strict=True)
    }


def check_probabilities(probabilities: Sequence[float]) -> None:
    if not all(0 <= probability <= 1 for probability in probabilities):
        raise InputError(f"probabilities lie between 0 and 1, not {list(probabilities)}.")
