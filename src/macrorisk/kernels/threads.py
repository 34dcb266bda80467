"""Kernels whose ``prange`` loops use numba's threads when there are several, and none otherwise.

Work is always cut into pieces of a fixed size, so results do not depend on the number of threads.

Threads meet after every loop, so one that waits for a core holds up the other. They therefore sleep
rather than spin, and a process whose threads gain nothing uses one for a while.
"""

import functools
import os
import time
from collections.abc import Callable
from typing import Any

import numba

from macrorisk.kernels.cache import kernel

_IMPORTING_PROCESS = os.getpid()
# OpenMP reads this when numba first starts threads. A short spin still bridges the gap between two loops.
os.environ.setdefault("GOMP_SPINCOUNT", "2000")
_WINDOW, _PAUSE = 0.02, 1.0  # Seconds of threaded work that are judged at a time, and then spent alone.
_LEAST_CORES = 1.1  # Threads that together get less processor time than this are slower than one.


class _Crowding:
    """Watches how many cores the threads really get: processor time over time on the clock."""

    def __init__(self) -> None:
        self.clock = self.processor = self.alone_until = 0.0

    def call(self, work: Any, arguments: tuple[Any, ...]) -> Any:
        start, used = time.perf_counter(), time.process_time()
        if start < self.alone_until:
            threads = numba.get_num_threads()
            numba.set_num_threads(1)
            try:
                return work(*arguments)
            finally:
                numba.set_num_threads(threads)
        compiled = len(work.signatures)
        result = work(*arguments)
        if compiled == len(work.signatures):
            self.clock += time.perf_counter() - start
            self.processor += time.process_time() - used
        if self.clock > _WINDOW:
            if self.processor < _LEAST_CORES * self.clock:
                self.alone_until = time.perf_counter() + _PAUSE
            self.clock = self.processor = 0.0
        return result


def _use_threads() -> bool:
    # OpenMP does not survive a fork, and forked workers already have a core each.
    config: Any = numba.config
    return config.NUMBA_NUM_THREADS > 1 and os.getpid() == _IMPORTING_PROCESS and numba.get_num_threads() > 1


def threaded(function: Callable[..., Any]) -> Callable[..., Any]:
    """Like ``kernel(parallel=True)``, for calls from Python. Each variant is compiled on first use."""
    only_prange = dict.fromkeys(
        ("comprehension", "reduction", "inplace_binop", "setitem", "numpy", "stencil"), False
    )
    serial, parallel = kernel(function), kernel(function, parallel=only_prange)

    crowding = _Crowding()

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        return crowding.call(parallel, arguments) if _use_threads() else serial(*arguments)

    return run
