"""Newton's method on today's equations, for ``LANES`` paths at once, with W from its regression.

A path's result does not depend on the others in its group, and one without a root ends as NaN.
"""

from typing import Any

import numpy as np

from macrorisk.kernels.calling import call, shifted
from macrorisk.kernels.simd import (
    LANES,
    absolute,
    broadcast,
    exp,
    largest,
    load,
    log,
    maximum,
    minimum,
    store,
    where_less,
)
from macrorisk.solvers.global_solver.cloud.layout import Packed, Scratch, inner

_ITERATIONS = 40  # Three are usual. Far from the cloud, capped and halved steps need many more.
_LONGEST_MOVE = 3.0  # In the unknowns' units, at first. Longer ones can jump to another root.
# A step may be longer than the one before, as across a kink, by this factor to the power of the iteration.
_PATIENCE = 1.5
# A search that lasts longer is cycling across a kink. Halving long steps, and every third other, breaks that.
_UNDAMPED, _LONG = 8, 0.1
_HUGE = 1e300  # Stands for infinity. A NaN fails the same comparisons.
_LARGEST_EXPONENT = 40.0  # Beyond this a ramp is its straight line, to the last bit.


@inner
def multiply(matrix: Any, rows: int, columns: int, source: Any, target: Any) -> None:
    """target = matrix @ source. Four rows go side by side to keep the processor busy; the last may repeat."""
    for i in range(0, rows, 4):
        j, k, m = min(i + 1, rows - 1), min(i + 2, rows - 1), min(i + 3, rows - 1)
        a = b = c = d = broadcast(0.0)
        for column in range(columns):
            x = load(source, column * LANES)
            a, b = a + matrix[i * columns + column] * x, b + matrix[j * columns + column] * x
            c, d = c + matrix[k * columns + column] * x, d + matrix[m * columns + column] * x
        store(target, i * LANES, a)
        store(target, j * LANES, b)
        store(target, k * LANES, c)
        store(target, m * LANES, d)


@inner
def expect(p: Packed, s: Scratch, fits: int) -> None:
    """Today's arguments, their features as in `Basis.features`, and the first ``fits`` fitted values."""
    call(p.advance, (p.point, s.inputs, shifted(s.today, LANES)))
    multiply(p.affine, p.arguments + p.ramps, 1 + p.arguments, s.today, s.mapped)
    features = shifted(s.features, p.ramps * LANES)
    for k in range(1, p.monomials):
        parent, argument = int(p.parents[2 * k]), int(p.parents[2 * k + 1])
        store(features, k * LANES, load(features, parent * LANES) * load(s.mapped, argument * LANES))
    for k in range(p.ramps):
        x = load(s.mapped, (p.arguments + k) * LANES)
        grown = exp(minimum(_LARGEST_EXPONENT, x))
        store(features, (p.monomials + k) * LANES, maximum(x, log(1.0 + grown)))
        store(s.features, k * LANES, grown / (1.0 + grown))
    multiply(p.coefficients, fits, p.monomials + p.ramps, features, s.fitted)
    for k in range(fits):
        fit = load(s.fitted, k * LANES)
        store(s.fitted, k * LANES, p.levels[k] * exp(fit) if p.links[k] else p.levels[k] + fit)


@inner
def _linearize(p: Packed, s: Scratch) -> None:
    expect(p, s, p.integrands)
    multiply(p.gradients, p.integrands * p.chosen, p.ramps + p.lower, s.features, s.gradients)
    for k in range(p.integrands):
        if p.links[k]:
            for row in range(k * p.chosen, (k + 1) * p.chosen):
                store(s.gradients, row * LANES, load(s.gradients, row * LANES) * load(s.fitted, k * LANES))
    call(p.linearize, (p.point, s.inputs, s.table))


@inner
def _eliminate(p: Packed, s: Scratch, columns: int) -> None:
    """From the table's first rows [J B], leave J^-1 B in the matrix, for the first ``columns`` of both.

    Each path picks its own pivots, since the branches of a bound have different Jacobians.
    """
    n, stride = p.unknowns, (p.unknowns + 1 + p.integrands) * LANES
    for i in range(n):  # Scaled rows make the choice of pivots independent of the equations' units.
        source, target = shifted(s.table, i * stride), shifted(s.matrix, i * stride)
        size = broadcast(0.0)
        for j in range(n):
            size = maximum(size, absolute(load(source, j * LANES)) * (1.0 / p.inverse_units[j]))
        inverse = 1.0 / size
        for j in range(columns):
            store(target, j * LANES, load(source, j * LANES) * inverse)
    for k in range(n):
        pivot = shifted(s.matrix, k * stride)
        for i in range(k + 1, n):
            other = shifted(s.matrix, i * stride)
            kept, rival = absolute(load(pivot, k * LANES)), absolute(load(other, k * LANES))
            for j in range(k, columns):
                a, b = load(pivot, j * LANES), load(other, j * LANES)
                store(pivot, j * LANES, where_less(kept, rival, b, a))
                store(other, j * LANES, where_less(kept, rival, a, b))
        inverse = 1.0 / load(pivot, k * LANES)
        for j in range(k + 1, columns):
            store(pivot, j * LANES, load(pivot, j * LANES) * inverse)
        for i in range(n):
            if i != k:
                other = shifted(s.matrix, i * stride)
                factor = load(other, k * LANES)
                for j in range(k + 1, columns):
                    store(other, j * LANES, load(other, j * LANES) - factor * load(pivot, j * LANES))


@inner
def solved(p: Packed, s: Scratch, unknown: int, column: int) -> Any:
    """An entry of J^-1 B. Column 0 is minus Newton's step, and column 1 + j is minus the slope in W_j."""
    return load(s.matrix, (unknown * (p.unknowns + 1 + p.integrands) + p.unknowns + column) * LANES)


@inner
def find_roots(p: Packed, s: Scratch, tolerance: float, right_sides: int) -> Any:
    """Move the unknowns until the next step is under ``tolerance`` units, and take it.

    That leaves an error of about its square. A path whose step is undefined, or much longer than the last,
    goes halfway back. Returns 0 for each path that has a root, and NaN for the others.
    """
    given = broadcast(0.0)
    for row in range(p.arguments + p.shocks):
        given = given + absolute(load(s.lags, row * LANES))
    for k in range(p.unknowns):
        store(s.last_move, k * LANES, load(s.unknowns, k * LANES))
    size = before = broadcast(_HUGE)
    for iteration in range(_ITERATIONS):
        _linearize(p, s)
        _eliminate(p, s, p.unknowns + right_sides)
        size = total = broadcast(0.0)
        for k in range(p.unknowns):
            length = absolute(solved(p, s, k, 0)) * p.inverse_units[k]
            size, total = maximum(size, length), total + length
        size = where_less(total, _HUGE, size, _HUGE)
        if largest(where_less(given, _HUGE, size, 0.0)) < tolerance:
            break
        halved_from = _HUGE if iteration < _UNDAMPED else _LONG * (iteration % 3 > 0)
        damping = where_less(halved_from, size, 0.5, 1.0)
        share = minimum(damping, _LONGEST_MOVE * (1 + iteration) / size)
        for k in range(p.unknowns):
            last = load(s.last_move, k * LANES)
            move = where_less(size, before, -1.0 * share * solved(p, s, k, 0), -0.5 * last)
            store(s.last_move, k * LANES, where_less(size, before, move, 0.5 * last))
            store(s.unknowns, k * LANES, load(s.unknowns, k * LANES) + where_less(size, tolerance, 0.0, move))
        before = minimum(_HUGE, where_less(size, before, size * _PATIENCE**iteration, _PATIENCE * before))
    failure = where_less(size, tolerance, where_less(given, _HUGE, 0.0, np.nan), np.nan)
    for k in range(p.unknowns):
        store(s.unknowns, k * LANES, load(s.unknowns, k * LANES) - solved(p, s, k, 0) + failure)
    return failure
