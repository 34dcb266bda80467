"""One solve plus likelihood of ART's small model against Dynare: the Kalman and inversion filters."""

import os
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import dynare
from benchmarks.dynare_likelihoods import dynare_likelihoods
from benchmarks.harness import Row, timed
from macrorisk.filters import likelihood
from macrorisk.papers.art2019.model import SMALL
from macrorisk.solvers import solve

_DYNARE_TEST_DATA = "dynare-occbin/nkm_observables.csv"
# The truth, and the paper's average OB-IF estimates with a 30-quarter spell.
_POINTS: list[dict[str, float]] = [
    {},
    {"varphi_p": 183.4, "h": 0.63, "rho_s": 0.82, "rho_i": 0.77, "sigma_z": 0.0059, "sigma_s": 0.0046},
]
_BATCH = 100


def sample_with_a_spell() -> pd.DataFrame:
    """120 quarters of the piecewise-linear model, with a long run of high risk premiums from quarter 36."""
    solution = solve(SMALL, "occbin")
    shocks = 0.7 * np.random.default_rng(0).standard_normal((120, 3, 1))
    shocks[35:66, solution.shock_row("risk-premium")] += 0.65
    values = solution.paths(solution.steady_state, shocks, SMALL.observables)[0][:, :, 0]
    return pd.DataFrame(values.round(12), columns=SMALL.observables)


def _row(name: str, share: float | None, repeats: int, data: pd.DataFrame, note: str) -> Row:
    function = likelihood(SMALL, data, name, measurement_error=share)
    vectors = [SMALL.parameter_vector(point) for point in _POINTS]
    timing = timed(lambda: [function(vector, 0) for vector in vectors * _BATCH])
    row = partial(
        Row,
        name,
        timing.seconds / (_BATCH * len(vectors)),
        "Dynare",
        compile_seconds=timing.compile_seconds,
    )
    if not dynare.available():
        return row(None, note=dynare.ABSENT)
    values, seconds = dynare_likelihoods(SMALL, data, _POINTS, share, repeats)
    gap = np.abs(values - [function(vector, 0) for vector in vectors]).max()
    return row(float(seconds.mean()), accuracy=f"log likelihood within {gap:.0e} of Dynare's", note=note)


def run() -> list[Row]:
    mirror = os.environ.get("MACRORISK_MIRROR")
    if mirror and Path(mirror, _DYNARE_TEST_DATA).is_file():
        data, source = pd.read_csv(Path(mirror, _DYNARE_TEST_DATA)), "Dynare's OccBin test data"
    else:
        data, source = sample_with_a_spell(), "simulated data"
    note = f"{source}, {(data['i'] <= 1).sum()} of {len(data)} quarters at the bound; two vectors"
    return [_row("kalman", 0.05, 100, data, note), _row("inversion", None, 1, data, note)]
