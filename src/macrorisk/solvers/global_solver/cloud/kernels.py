"""The two compiled uses of Newton's method: on the solver's nodes, and as a solution's step."""

from typing import Any

import numpy as np

from macrorisk.kernels.cache import callback, kernel
from macrorisk.kernels.calling import call, shifted
from macrorisk.kernels.simd import LANES, load, log, minimum, store, where_less
from macrorisk.solvers.global_solver.cloud.layout import Packed, allocate, divide, inner, unpack
from macrorisk.solvers.global_solver.cloud.newton import expect, find_roots, multiply, solved
from macrorisk.solvers.solution import BLOCK, STEP


@kernel
def solve_nodes(
    data: np.ndarray,
    given: np.ndarray,
    tolerance: float,
    unknowns: np.ndarray,
    today: np.ndarray,
    out: np.ndarray,
) -> None:
    """Solve at the lagged arguments and shocks ``given`` (d + k, m). m is a multiple of ``LANES``.

    ``unknowns`` (u, m) are improved in place, from the guess where they are NaN. ``today`` (d, m) gets the
    arguments. ``out`` is (1, w, m) for the integrands, or (1 + w, w, m) for their slopes in each fit too.
    """
    p = unpack(shifted(data, 0))
    _solve_nodes(p, allocate(p), given, tolerance, unknowns, today, out)


@inner
def _solve_nodes(
    p: Packed, memory: Any, given: Any, tolerance: float, unknowns: Any, today: Any, out: Any
) -> None:
    s, m, width = divide(p, memory), given.shape[1], p.unknowns + 1 + p.integrands
    for first in range(0, m, LANES):
        for row in range(len(given)):
            store(s.lags, row * LANES, load(given, row * m + first))
        multiply(p.guess, p.unknowns, 1 + len(given), s.inputs, s.unknowns)
        for k in range(p.unknowns):
            last = load(unknowns, k * m + first)
            store(s.unknowns, k * LANES, where_less(last, np.inf, last, load(s.unknowns, k * LANES)))
        failure = find_roots(p, s, tolerance, len(out))
        for k in range(p.unknowns):
            store(unknowns, k * m + first, load(s.unknowns, k * LANES))
        call(p.advance, (p.point, s.inputs, s.mapped))
        for row in range(p.arguments):
            store(today, row * m + first, load(s.mapped, row * LANES) + failure)
        for column in range(len(out)):
            for j in range(p.integrands):  # The integrands follow the last step to first order.
                row = (p.unknowns + j) * width
                value = load(s.table, (row + p.unknowns + column) * LANES) + failure
                for k in range(p.unknowns):
                    value = value - load(s.table, (row + k) * LANES) * solved(p, s, k, column)
                if column and p.links[column - 1]:
                    value = value * load(s.fitted, (column - 1) * LANES)
                store(out, (column * p.integrands + j) * m + first, value)


@inner
def _step(
    p: Packed, memory: Any, count: int, states: Any, shocks: Any, next_states: Any, variables: Any
) -> None:
    s = divide(p, memory)
    for first in range(0, count, LANES):
        for row in range(p.states):
            level, place = load(states, row * BLOCK + first), int(p.state_inputs[row])
            if place >= p.arguments:
                store(s.other_lags, (place - p.arguments) * LANES, level)
            elif p.in_logs[place]:
                store(s.lags, place * LANES, log(level / p.centres[place]))
            else:
                store(s.lags, place * LANES, level - p.centres[place])
        for row in range(p.shocks):
            store(s.shocks, row * LANES, load(shocks, row * BLOCK + first))
        multiply(p.guess, p.unknowns, 1 + p.arguments + p.shocks, s.inputs, s.unknowns)
        failure = find_roots(p, s, p.tolerance[0], np.int64(1))
        expect(p, s, p.integrands + p.spreads)
        for k in range(p.spreads):
            row = (p.integrands + k) * LANES
            store(s.fitted, row, minimum(p.ceilings[k], load(s.fitted, row)))
        call(p.report, (p.point, s.inputs, s.outputs))
        for row in range(p.outputs):
            store(variables, row * BLOCK + first, load(s.outputs, row * LANES) + failure)
        for row in range(p.states):
            store(
                next_states, row * BLOCK + first, load(variables, int(p.state_outputs[row]) * BLOCK + first)
            )


@callback(STEP)
def step(data: Any, count: int, states: Any, shocks: Any, next_states: Any, variables: Any) -> None:
    p = unpack(data)
    _step(p, allocate(p), count, states, shocks, next_states, variables)
