"""The model with capital, which the paper finds too costly to estimate, estimated with the cloud solver."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from macrorisk.data.store import DataStore
from macrorisk.estimation.estimate import estimate
from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017.data import measurement_errors, observables
from macrorisk.papers.rt2017.history import decompose_runs, filter_runs
from macrorisk.papers.rt2017.linear_guide import linear_guide
from macrorisk.papers.rt2017.model import CAPITAL
from macrorisk.seeds import seed_for
from macrorisk.solvers import solve


def posterior(
    store: DataStore,
    checkpoint: Path,
    seed: int,
    cores: int,
    *,
    sample: Sequence[str],
    particles: int,
    sampler: Mapping[str, Any],
) -> Posterior:
    """From the priors, with the `linear_guide` as the surrogate.

    Investment growth is observed too, with an error chosen by the paper's rule.
    """
    data = observables(store, sample, investment=True)
    errors = {**measurement_errors(data), **CAPITAL.measurement_error}
    return estimate(
        CAPITAL,
        data,
        solver="cloud",
        measurement_error=errors,
        options={"particles": particles},
        surrogate=linear_guide(CAPITAL, data, errors),
        checkpoint=checkpoint,
        seed=seed_for(seed, "capital posterior"),
        cores=cores,
        progress=True,
        **sampler,
    )


def decompositions(
    store: DataStore,
    estimated: Posterior,
    seed: int,
    *,
    sample: Sequence[str],
    filter: Mapping[str, Any],
    paths: int,
) -> pd.DataFrame:
    """The rows of `decompose_runs` at the paper's calibration and at the posterior mean, by one solver."""
    data, found = observables(store, sample, investment=True), {}
    for name, parameters in (("calibrated", {}), ("estimated", estimated.parameters())):
        solution = solve(CAPITAL, "cloud", parameters)
        found[name] = decompose_runs(solution, filter_runs(solution, data, **filter, seed=seed), paths, seed)
    return pd.concat(found, names=["parameters", None]).reset_index("parameters").reset_index(drop=True)
