"""Whether the sampler in use gives the tables what tempered SMC does, on a sample of data sets.

A table reads a posterior's mean and its 90% interval. Gaps are in standard deviations of SMC's posterior.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from macrorisk.papers.art2019.designs import DESIGNS, ESTIMATORS
from macrorisk.reporting.exhibits import Score, Table

# Posterior means scatter over data sets by about one posterior s.d. So gaps of this root mean square add 3%
# to that scatter, and this bias is under the standard error of an average over 50 data sets.
_LARGEST_GAP, _LARGEST_BIAS = 0.25, 0.1
_BEYOND_CHANCE = 3  # Monte Carlo standard errors that a small sample's bias is allowed on top.
_LARGEST_WIDTH_ERROR = 0.1  # Costs a 90% interval four points of coverage, which is their standard error.
_POSTERIOR = ["design", "estimator", "spell", "data_set"]
_HEADINGS = {
    "data_sets": "Data sets",
    "converged": "SMC converged",
    "gap": "Gap",
    "bias": "Bias",
    "width": "Width",
    "agrees": "Agrees",
}


def compare_samplers(pairs: pd.DataFrame) -> dict[str, float | bool]:
    """The measures of `check_table`, for rows of `estimation.check_batch`."""
    gaps = (pairs["mean"] - pairs["mean_smc"]) / pairs["sd_smc"]
    variances = (pairs["mc_se"] ** 2 + pairs["mc_se_smc"] ** 2) / pairs["sd_smc"] ** 2
    biases, noise = gaps.groupby(pairs["parameter"]).mean().abs(), variances.groupby(pairs["parameter"])
    allowed = _LARGEST_BIAS + _BEYOND_CHANCE * np.sqrt(noise.sum()) / noise.size()
    gap = float(np.sqrt((gaps**2).mean(skipna=False)))
    width = float(((pairs["q95"] - pairs["q05"]) / (pairs["q95_smc"] - pairs["q05_smc"])).mean(skipna=False))
    converged = pairs.groupby(_POSTERIOR)["converged_smc"].all()
    close = gap <= _LARGEST_GAP and (biases <= allowed).all() and abs(width - 1) <= _LARGEST_WIDTH_ERROR
    return {
        "data_sets": len(converged),
        "converged": int(converged.sum()),
        "gap": gap,
        "bias": float(biases.max()),
        "width": width,
        "agrees": bool(close and converged.all()),
    }


def confirmed(checks: Sequence[pd.DataFrame]) -> set[tuple[str, str]]:
    """The designs and estimators on which the samplers agree. Each of ``checks`` holds one such pair."""
    agreeing = (pairs for pairs in checks if compare_samplers(pairs)["agrees"])
    return {(pairs["design"].iloc[0], pairs["estimator"].iloc[0]) for pairs in agreeing}


def check_table(checks: Sequence[pd.DataFrame]) -> Table:
    """A row for each design and estimator, and one for each filter that pools them to find smaller biases."""
    samples: dict[tuple[str, str], pd.DataFrame] = {}
    by_filter: dict[str, list[pd.DataFrame]] = {}
    for pairs in checks:
        estimator = ESTIMATORS[pairs["estimator"].iloc[0]]
        samples[estimator.label, DESIGNS[pairs["design"].iloc[0]].label] = pairs
        by_filter.setdefault(estimator.label.rpartition("-")[0], []).append(pairs)
    samples = dict(sorted(samples.items()))
    samples |= {(name, "pooled"): pd.concat(own, ignore_index=True) for name, own in by_filter.items()}
    rows = pd.DataFrame(
        [
            {"estimator": key[0], "design": key[1], **compare_samplers(pairs)}
            for key, pairs in samples.items()
        ],
        columns=["estimator", "design", *_HEADINGS],
    )
    shown = rows.assign(agrees=np.where(rows["agrees"], "yes", "no")).set_index(["estimator", "design"])
    notes = (
        "In standard deviations of SMC's posterior. Gap is the root mean square difference of the posterior "
        f"means, and may reach {_LARGEST_GAP}. Bias is the largest average difference of one parameter, and "
        f"may reach {_LARGEST_BIAS} plus {_BEYOND_CHANCE} Monte Carlo standard errors. Width is the average "
        f"ratio of the 90% intervals, and may miss one by {_LARGEST_WIDTH_ERROR}. Every SMC run must have "
        "converged. For NL-PF both samplers start from the same linear guide."
    )
    score = Score(
        "the sampler in use agrees with SMC",
        bool(rows["agrees"].all()),
        uninformative="" if checks else "the settings ask for no check.",
    )
    display = shown.rename(columns=_HEADINGS).rename_axis(["Estimator", "Design"])
    return Table(rows, display=display, digits=2, notes=notes, scores=[score])
