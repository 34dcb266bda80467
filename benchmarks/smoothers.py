"""The historical decomposition on ten times the quarters, against ten times the short sample's time."""

import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

from benchmarks.harness import Row, timed
from macrorisk import history, load_model, simulate, solve

QUARTERS = 120
CASES = {
    "kalman": ("art2019-small", "linear", {"measurement_error": 0.05}),
    "inversion": ("art2019-small", "occbin", {}),
    "particle": ("art2019-small", "global", {"measurement_error": 0.05, "draws": 128}),
    "kim": ("bkt2023", "risk-adjusted", {"draws": 128}),
}


def _megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def run() -> list[Row]:
    warnings.simplefilter("ignore")
    rows = []
    for name, (model, solver, options) in CASES.items():
        solution = solve(load_model(model), solver)
        data = simulate(solution, 10 * QUARTERS, variables=solution.model.observables)
        short, long = (partial(history, solution, data[:count], **options) for count in (QUARTERS, len(data)))
        base, grown = timed(short, least=1).seconds, timed(long, least=1).seconds
        note = f"peak memory {_megabytes(short):.1f} MB, then {_megabytes(long):.1f} MB"
        rows.append(Row(f"tenfold-history-{name}", grown, "the short sample, scaled", 10 * base, note=note))
    return rows
