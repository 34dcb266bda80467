"""Where the published means and this project's data disagree: the data beside samples simulated from them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.papers.bkt2023.climbs import simulated_samples
from macrorisk.reporting.exhibits import Score, Table
from macrorisk.seeds import seed_for

_SAMPLES = 200  # Data outside their range have a p-value of about 0.01.
_RESPONSE = "Inflation's coefficient in the funds rate"


def table(
    data: pd.DataFrame, climb: Mapping[str, Any], recoveries: Sequence[Mapping[str, Any]], seed: int
) -> Table:
    """The ``climb`` from the published means on the data, and the ``recoveries`` on simulated samples."""
    samples = simulated_samples(data.index, _SAMPLES, np.random.default_rng(seed_for(seed, "gap")))
    actual = pd.Series(rate_statistics(data) | _outcome(climb))
    simulated = pd.concat(
        [pd.DataFrame(map(rate_statistics, samples)), pd.DataFrame(map(_outcome, recoveries))], axis=1
    )
    wide = pd.DataFrame(
        {"data": actual, "mean": simulated.mean(), "lowest": simulated.min(), "highest": simulated.max()}
    )
    below = wide["data"] < wide["lowest"]
    scores = [
        Score(
            "the rate answers inflation less than in any simulated sample",
            bool(below[_RESPONSE] and below["rho_pi after the climb"]),
        ),
    ]
    notes = (
        f"Not in the article. The first three rows use {_SAMPLES} samples of the data's length, simulated "
        "at the published means; the regression has a constant and the rate's own lag. The others describe a "
        f"climb from those means, on the data and on {len(recoveries)} such samples."
    )
    headings = pd.MultiIndex.from_tuples(
        [("", "Data"), *(("Simulated", name.capitalize()) for name in wide.columns[1:])]
    )
    return Table(
        wide.rename_axis("statistic").reset_index(), wide.set_axis(headings, axis=1), 3, notes, scores
    )


def rate_statistics(sample: pd.DataFrame) -> dict[str, float]:
    """The funds rate has no measurement error, so the policy rule is nearly this regression."""
    rate, inflation = sample["funds_rate"], sample["inflation"]
    regressors = np.column_stack([inflation.iloc[1:], rate.iloc[:-1], np.ones(len(rate) - 1)])
    return {
        _RESPONSE: np.linalg.lstsq(regressors, rate.iloc[1:])[0][0],
        "S.d. of changes in the rate": rate.diff().std(),
        "Their autocorrelation": rate.diff().autocorr(),
    }


def _outcome(climb: Mapping[str, Any]) -> dict[str, float]:
    ends = {f"{name} after the climb": climb["parameters"][name] for name in ("rho_pi", "alpha")}
    return {"Log posterior gained by the climb": climb["gain"], **ends}
