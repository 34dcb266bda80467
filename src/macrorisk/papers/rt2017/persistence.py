"""Why the risk premium's estimated persistence is above the paper's: its solution method caps it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.errors import NoEquilibriumError
from macrorisk.filters.likelihoods import likelihood
from macrorisk.papers.rt2017.model import BASELINE
from macrorisk.reporting.exhibits import Score, Table
from macrorisk.seeds import seed_for

_SOLVERS: dict[str, dict[str, Any]] = {
    "Our solver": {},
    "The paper's method": {"algorithm": "direct", "degree": 1},
}
_PUBLISHED, _ESTIMATED = "The paper's means", "The same with our persistence"


def persistence(
    estimate: float, data: pd.DataFrame, seed: int, *, points: Mapping[str, int], particles: int, runs: int
) -> Table:
    """Log likelihoods under both methods at the published means, and with ``rho_s`` at its ``estimate``."""
    rows = []
    for solver, options in _SOLVERS.items():
        function = likelihood(BASELINE, data, points=points, particles=particles, **options)
        for label, changes in {_PUBLISHED: {}, _ESTIMATED: {"rho_s": estimate}}.items():
            try:
                values = [
                    function(BASELINE.parameter_vector(changes), seed_for(seed, k)) for k in range(runs)
                ]
            except NoEquilibriumError:
                values = [-math.inf] * runs
            mean = float(np.mean(values))
            error = np.std(values, ddof=1) / math.sqrt(runs) if math.isfinite(mean) else 0.0
            rows.append((label, solver, mean, error))
    tidy = pd.DataFrame(rows, columns=["parameters", "solver", "log_likelihood", "se"])
    table = tidy.pivot(index="parameters", columns="solver", values="log_likelihood")
    ours, theirs = (table.loc[_ESTIMATED] - table.loc[_PUBLISHED])[list(_SOLVERS)]
    noise = 3 * math.sqrt(2) * tidy["se"].max()
    return Table(
        tidy.replace(-math.inf, math.nan),
        display=table.map(lambda value: f"{value:.1f}" if math.isfinite(value) else "no equilibrium"),
        notes=f"Not in the paper. Our estimate of the persistence is {estimate:.3f}. Each log likelihood is "
        f"the mean of {runs} filters of {particles:,} particles, with a standard error of at most "
        f"{tidy['se'].max():.2f}. The Markov chains have few points, to make the paper's method affordable.",
        scores=[Score("table2: rho_s mean", bool(ours > noise and theirs < -noise))],
    )
