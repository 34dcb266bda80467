"""How a policy is packed into the one array that compiled code reads, and that code's scratch memory.

For d arguments, of which c are chosen, k shocks, u unknowns, w integrands and s conditional s.d.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.calling import shifted
from macrorisk.kernels.simd import LANES

inner = kernel(no_cpython_wrapper=True)  # A kernel that only kernels call compiles faster like this.


class Packed(NamedTuple):
    """Whole numbers, and then pointers to C-contiguous arrays."""

    advance: int  # The addresses of the generated functions.
    linearize: int
    report: int
    arguments: int  # Counts.
    chosen: int
    shocks: int
    unknowns: int
    integrands: int
    spreads: int
    states: int
    outputs: int
    monomials: int
    lower: int  # Of the monomials below the highest degree.
    ramps: int
    point: Any  # See `Equations.data`.
    affine: Any  # (d + ramps, 1 + d), and
    parents: Any  # (monomials, 2): see `Basis`.
    coefficients: Any  # (w + s, monomials + ramps)
    gradients: Any  # (w c, ramps + lower): the coefficients of the fits' slopes.
    levels: Any  # (w + s,),
    links: Any  # (w + s,), and
    ceilings: Any  # (s,): see `Policy`.
    guess: Any  # (u, 1 + d + k): Newton's start, from 1, the lagged arguments and the shocks.
    inverse_units: Any  # (u,)
    tolerance: Any  # (1,): of the step.
    centres: Any  # (d,): the steady state of each argument, and
    in_logs: Any  # (d,): whether its coordinate is a log.
    state_inputs: Any  # (states,): each state's place among the arguments, or d + that among the others.
    state_outputs: Any  # (states,): its row among the outputs.


_WHOLE_NUMBERS = Packed._fields.index("point")


def pack(fields: Mapping[str, Any]) -> np.ndarray:
    """A header with each of `Packed`'s whole numbers and the offset of each array, and then the arrays."""
    arrays = [np.ravel(fields[name]) for name in Packed._fields[_WHOLE_NUMBERS:]]
    offsets = np.cumsum([len(Packed._fields), *map(len, arrays[:-1])])
    return np.concatenate(
        [[fields[name] for name in Packed._fields[:_WHOLE_NUMBERS]], offsets, *arrays], dtype=float
    )


@inner
def _at(data: Any, field: int) -> Any:
    return shifted(data, int(data[field]))


@inner
def unpack(d: Any) -> Packed:
    return Packed(
        int(d[0]), int(d[1]), int(d[2]), int(d[3]), int(d[4]), int(d[5]), int(d[6]), int(d[7]), int(d[8]),
        int(d[9]), int(d[10]), int(d[11]), int(d[12]), int(d[13]),
        _at(d, 14), _at(d, 15), _at(d, 16), _at(d, 17), _at(d, 18), _at(d, 19), _at(d, 20), _at(d, 21),
        _at(d, 22), _at(d, 23), _at(d, 24), _at(d, 25), _at(d, 26), _at(d, 27), _at(d, 28),
    )  # fmt: skip


class Scratch(NamedTuple):
    """Pointers to rows of ``LANES`` numbers. The first seven are the inputs that ``source.py`` lists."""

    inputs: Any
    lags: Any
    shocks: Any
    unknowns: Any
    fitted: Any  # W, and then the conditional s.d.
    gradients: Any
    other_lags: Any
    today: Any  # 1, and today's arguments.
    mapped: Any  # ``affine`` times that.
    features: Any  # The ramps' slopes, the monomials, the ramps.
    table: Any  # What ``linearize`` writes: (u + w, u + 1 + w).
    matrix: Any  # Its first u rows, as they are eliminated.
    last_move: Any  # Of the unknowns.
    outputs: Any


@inner
def scratch_rows(p: Packed) -> tuple[int, ...]:
    """The rows of each part of `Scratch`."""
    width = p.unknowns + 1 + p.integrands
    return (
        1, p.arguments, p.shocks, p.unknowns, p.integrands + p.spreads, p.integrands * p.chosen, p.states,
        1 + p.arguments, p.arguments + p.ramps, p.monomials + 2 * p.ramps,
        (p.unknowns + p.integrands) * width, p.unknowns * width, p.unknowns, p.outputs,
    )  # fmt: skip


@inner
def _part(memory: Any, rows: tuple[int, ...], part: int) -> Any:
    first = 0
    for earlier in range(part):
        first += rows[earlier]
    return shifted(memory, first * LANES)


@inner
def allocate(p: Packed) -> np.ndarray:
    """Memory for `divide`. Pointers do not keep it alive, so pass it to the function that makes them."""
    count = 0
    for rows in scratch_rows(p):
        count += rows
    return np.zeros(count * LANES)


@inner
def divide(p: Packed, m: Any) -> Scratch:
    r = scratch_rows(p)
    s = Scratch(
        _part(m, r, 0), _part(m, r, 1), _part(m, r, 2), _part(m, r, 3), _part(m, r, 4), _part(m, r, 5),
        _part(m, r, 6), _part(m, r, 7), _part(m, r, 8), _part(m, r, 9), _part(m, r, 10), _part(m, r, 11),
        _part(m, r, 12), _part(m, r, 13),
    )  # fmt: skip
    for lane in range(LANES):
        s.inputs[lane] = s.today[lane] = s.features[p.ramps * LANES + lane] = 1.0
    return s
