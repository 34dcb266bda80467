"""What the benchmark topics share: a result row, and timing with compilation set apart."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Row:
    """One comparison. A skipped one has no ``baseline_seconds``, and its ``note`` says why.

    The two accuracies are given where the work differs.
    """

    name: str
    seconds: float | None
    baseline: str
    baseline_seconds: float | None
    compile_seconds: float | None = None
    accuracy: str = ""
    baseline_accuracy: str = ""
    note: str = ""


class Timing(NamedTuple):
    seconds: float
    compile_seconds: float


def timed(work: Callable[[], object], budget: float = 1.0, least: int = 3) -> Timing:
    """The median CPU time of ``work`` over ``budget`` seconds, and what its first call took beyond it."""

    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    first, times, spent = once(), [], 0.0
    while len(times) < least or spent < budget:
        times.append(once())
        spent += times[-1]
    median = statistics.median(times)
    return Timing(median, max(0.0, first - median))
