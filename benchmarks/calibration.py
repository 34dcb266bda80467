"""Simulation-based calibration of `estimate` (Talts et al., 2018), on a small model with a bound.

    python -m benchmarks.calibration kalman|particle [--data-sets 200] [--effective-draws 200]

Parameters come from the priors and data from the model. If solver, filter and sampler are right, the truth's
rank among the posterior draws is uniform. The Kalman filter gets data from the linear solution. The particle
filter gets OccBin's, and reaches them by a bridge from the linear model, which ignores the bound.
The exit status is 1 if uniformity is rejected at 1% over all the tests.
"""

import argparse
import sys
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import macrorisk as mr
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.solvers.ignored_bounds import IgnoredBoundWarning

QUARTERS, PARTICLES = 24, 64
PRIORS = {"mu": mr.Normal(0.5, 0.5, lower=0.1), "rho": mr.Beta(0.6, 0.15), "sigma": mr.InverseGamma(0.7, 0.3)}
ERRORS = {"rate": 0.3, "gap": 0.5}
MODEL = mr.Model(
    name="floor",
    variables="natural rate gap",
    shocks={"demand": "e"},
    parameters={"mu": 0.5, "rho": 0.6, "sigma": 0.7},
    equations={
        "natural rate": "natural = rho*natural(-1) + sigma*e",
        "policy": "rate = max(0, mu + natural)",
        "demand": "gap = 0.4*E[gap(+1)] + natural - 0.6*(rate - mu)",
    },
    steady_state={"natural": 0, "rate": "mu", "gap": 0},
    observables="rate gap",
    measurement_error=ERRORS,
    priors=PRIORS,
)


def ranks(filter: str, seed: int, effective_draws: int) -> dict[str, float]:
    """For one data set, the share of the draws below each true value, and of quarters at the bound."""
    rng = np.random.default_rng(seed)
    truth = JointPrior(PRIORS).draw(rng, 1)[0]
    solver, options = ("linear", {}) if filter == "kalman" else ("occbin", {"particles": PARTICLES})
    solution = mr.solve(MODEL, solver, dict(zip(PRIORS, truth, strict=True)))
    exact = mr.simulate(solution, QUARTERS, burn_in=200, variables=list(ERRORS), seed=seed)[list(ERRORS)]
    data = exact + rng.standard_normal(exact.shape) * list(ERRORS.values())
    posterior = mr.estimate(
        MODEL, data, filter=filter, solver=solver, options=options, effective_draws=effective_draws, seed=seed
    )
    below = (posterior.pooled < truth).mean(axis=0)
    return {**dict(zip(PRIORS, below, strict=True)), "at_bound": float((exact["rate"] <= 1e-9).mean())}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.calibration", description=__doc__)
    parser.add_argument("filter", choices=("kalman", "particle"))
    parser.add_argument("--data-sets", type=int, default=200)
    parser.add_argument("--effective-draws", type=int, default=200)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", IgnoredBoundWarning)
    warnings.filterwarnings("ignore", "rate is beyond the bound")
    seeds = range(arguments.data_sets)
    table = pd.DataFrame([ranks(arguments.filter, seed, arguments.effective_draws) for seed in seeds])
    print(f"{table['at_bound'].mean():.0%} of the quarters are at or beyond the bound.")
    p_values = []
    for name in PRIORS:
        counts = np.histogram(table[name], 10, (0, 1))[0]
        p_values += [stats.kstest(table[name], "uniform").pvalue, stats.chisquare(counts).pvalue]
        print(
            f"{name}: by tenths {counts}, {table[name].between(0.05, 0.95).mean():.1%} in the 90% interval, "
            f"p-values {p_values[-2]:.2f} (Kolmogorov-Smirnov) and {p_values[-1]:.2f} (chi-square)"
        )
    return int(min(p_values) < 0.01 / len(p_values))


if __name__ == "__main__":
    sys.exit(main())
