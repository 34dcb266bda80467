"""One SIMD type for all kernels: code that reads as scalar works on ``LANES`` numbers at once.

    for first in range(0, len(x), LANES):
        store(y, first, exp(2.0 * load(x, first)))

``lanes`` has the type and its arithmetic, ``memory`` its loads and stores, and ``instructions`` the LLVM
code that both emit.
"""

from macrorisk.kernels.simd.instructions import LANES
from macrorisk.kernels.simd.lanes import (
    absolute,
    broadcast,
    counting_from,
    erf,
    exp,
    floor,
    largest,
    log,
    maximum,
    minimum,
    normal_pair,
    sqrt,
    total,
    where_less,
)
from macrorisk.kernels.simd.memory import (
    TILE,
    load,
    load_rows,
    load_tile,
    store,
    store_first,
    store_rows,
    store_tile,
    tile_of_column,
    tile_of_row,
)

__all__ = [
    "LANES",
    "TILE",
    "absolute",
    "broadcast",
    "counting_from",
    "erf",
    "exp",
    "floor",
    "largest",
    "load",
    "load_rows",
    "load_tile",
    "log",
    "maximum",
    "minimum",
    "normal_pair",
    "sqrt",
    "store",
    "store_first",
    "store_rows",
    "store_tile",
    "tile_of_column",
    "tile_of_row",
    "total",
    "where_less",
]
