"""How often a sampler says "Converged" on hard posteriors, and how far those runs are from the truth.

    python -m benchmarks.sampler_study [--seeds 20] [--sampler adaptive --runs 2] [CASE ...]

The exit status is 1 if a run that says so misses a tolerance, or if fewer than nine in ten say so.
The sampler `emulator` gets each likelihood with noise added, and a distorted copy as its surrogate.
"""

import argparse
import sys
import time
import warnings
from typing import Any

import pandas as pd

import macrorisk as mr
from benchmarks import hard_posteriors
from macrorisk.solvers.ignored_bounds import IgnoredBoundWarning

CASES = ("two_modes", "banana", "funnel", "tutorial")


def study(case: hard_posteriors.Case, seeds: int, **settings: Any) -> dict[str, float]:
    """Counts of runs, the worst errors among those that converged, and the cost of a run."""
    rows, emulating = [], settings.get("sampler") == "emulator"
    exact, surrogate = (case.noisy, case.distorted) if emulating else (case.log_likelihood, None)
    for seed in range(seeds):
        started = time.process_time()
        posterior = mr.sample_posterior(exact, case.priors, surrogate=surrogate, seed=seed, **settings)
        cost = {"seconds": time.process_time() - started, "likelihoods": posterior.details["evaluations"]}
        outcome = {"converged": posterior.converged, "met": case.is_met_by(posterior)}
        rows.append({**outcome, **case.errors(posterior), "se": posterior.log_marginal_likelihood_se, **cost})
    runs = pd.DataFrame(rows)
    converged = runs[runs["converged"]]
    return {
        "converged": len(converged),
        "wrongly": int((~converged["met"]).sum()),
        **{f"worst {name}": converged[name].abs().max() for name in hard_posteriors.TOLERANCES},
        "log_z errors in s.e. (r.m.s.)": ((converged["log_z"] / converged["se"]) ** 2).mean() ** 0.5,
        "median likelihoods": runs["likelihoods"].median(),
        "median CPU seconds": runs["seconds"].median(),
    }


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sampler_study", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}; all by default")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--sampler", default="smc")
    parser.add_argument("--runs", type=int, default=2)
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"unknown cases: {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore", IgnoredBoundWarning)
    failed = False
    for name in arguments.cases or CASES:
        case = getattr(hard_posteriors, name)()
        result = study(case, arguments.seeds, sampler=arguments.sampler, runs=arguments.runs)
        print(f"{name}:", ", ".join(f"{key} {value:g}" for key, value in result.items()), flush=True)
        failed |= result["wrongly"] > 0 or result["converged"] < 0.9 * arguments.seeds
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
