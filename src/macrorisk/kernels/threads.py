"""Kernels whose ``prange`` loops use numba's threads when there are several, and none otherwise.

Work is always cut into pieces of a fixed size, so results do not depend on the number of threads.
"""

import functools
import os
from collections.abc import Callable
from typing import Any

import numba

from macrorisk.kernels.cache import kernel

_IMPORTING_PROCESS = os.getpid()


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

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        return (parallel if _use_threads() else serial)(*arguments)

    return run
