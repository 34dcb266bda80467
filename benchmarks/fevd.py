"""Total-variance shares of Ngo, Isakin and Gourio's model: pick-and-freeze against their nested loops."""

import numpy as np

from benchmarks.harness import Row, timed
from macrorisk import load_model, solve
from macrorisk.analysis.fevd import fevd

NESTED = {"method": "total-variance-nested", "paths": 1999, "inner_paths": 1999}
SETTING = {"horizons": (1, 2, 3, 4, 8, 12, 16, 20), "variables": ["gdp", "inflation"]}


def _trial(solution, truth, seeds, **options):
    """The time of one run, and the shares' root mean square error over ``seeds`` runs, bias included."""
    errors = []

    def work():
        errors.append(fevd(solution, seed=len(errors) + 1, **SETTING, **options).share - truth)

    return timed(work, 0, seeds - 1), np.sqrt(np.mean(np.square(errors)))


def run():
    solution = solve(load_model("nig2018"))
    truth = fevd(solution, paths=2**21, **SETTING).share
    nested, target = _trial(solution, truth, 5, **NESTED)
    paths = 4096
    while True:
        ours, error = _trial(solution, truth, 20, paths=paths)
        if error <= target:
            break
        paths = int(1.2 * paths)
    accuracies = f"{paths} paths: r.m.s. error {error:.2e}", f"r.m.s. error {target:.2e}"
    baseline = "the paper's nested loops, 1,999 x 1,999 paths, on our compiled step"
    return [Row("fevd", ours.seconds, baseline, nested.seconds, None, *accuracies)]
