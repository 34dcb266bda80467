"""Limits on the size of a request, checked before any memory is taken."""

import contextlib
import functools
import os
from pathlib import Path

from macrorisk.errors import InputError

MAX_NODES = 100_000_000  # Kernels index a grid's numbers with 32 bits.
MAX_PARTICLES = 20_000_000
MAX_SIMULATED_QUARTERS = 100_000_000_000


@functools.cache
def machine_memory() -> float:
    """Bytes of physical memory, or the container's limit if that is lower; infinite where unknown."""
    sizes = [float("inf")]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with contextlib.suppress(ValueError, OSError):
        sizes.append(int(Path("/sys/fs/cgroup/memory.max").read_text(encoding="ascii")))
    return min(sizes)


def require(what: str, count: int, limit: int, memory: float) -> None:
    """Refuse ``count`` of ``what``, estimated to need ``memory`` bytes, beyond ``limit`` or this machine."""
    request = f"{count:,} {what} need about {memory / 1e9:,.1f} GB"
    if count > limit:
        raise InputError(f"{request}, and the limit is {limit:,} {what}.")
    if memory > machine_memory():
        raise InputError(f"{request}, and this machine has {machine_memory() / 1e9:,.1f} GB.")


def require_count(name: str, value: int, least: int = 1) -> None:
    """Refuse a count that is not a whole number of at least ``least``."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
