"""Time iteration on the table of expectations, with safeguarded Anderson acceleration."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import prange

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.calling import call, shifted
from macrorisk.kernels.threads import threaded
from macrorisk.solvers.global_solver.anderson import Anderson
from macrorisk.solvers.global_solver.quadrature import padded
from macrorisk.solvers.global_solver.space import StateSpace
from macrorisk.solvers.global_solver.units import Units

_PIECE = 1024  # Nodes that one thread takes at a time.
# A Newton step's cap, and the size under which it is the last, as shares of a policy's range on the grid.
_CAP, _LAST_STEP = 0.3, 3e-3
_SETBACK = 5.0  # A residual this many times the best so far discards the accelerated step.
_PLAIN_AFTER_SETBACK = 3  # Plain sweeps that then rebuild the history from which to accelerate.
# Give up after this many accelerated sweeps that leave this share of the residual: a sampler meets many
# parameters without an equilibrium, and should not spend all its sweeps on each.
_PATIENCE, _NO_GAIN = 60, 0.9
_FLAT = 1e-12  # An expectation that varies by less than this share of its level is a constant.
_CHANGE, _UNSOLVED, _REPORT_SIZE = range(3)  # What the Newton kernel reports on each piece.
_STALLED, _UNFINISHED = "the iteration stopped approaching a fixed point", "the iteration did not converge"
_UNDEFINED = (
    "the equations are not defined on every node. Narrow the grid; keep each factor under a log or a "
    "fractional or parameter power positive; or choose unknowns that avoid dividing by a zero parameter"
)


class Outcome(NamedTuple):
    sweeps: int
    distance: float
    unsolved: int
    failure: str = ""


class Sweep:
    """One step of time iteration: expectations in, policies updated in place, new expectations out."""

    def __init__(self, space: StateSpace, policies: np.ndarray, units: Units, tolerance: float) -> None:
        width = space.facts.INTEGRANDS
        self.space, self.policies, self.units, self._tolerance = space, policies, units, tolerance
        self._scales = units.for_newton(tolerance)
        self._address = space.kernels("nodes").newton.address
        self._integrate = space.integration(width, space.grid.degree)
        self._integrands = padded(space.padded_nodes * width)
        self._reports = np.zeros((-(-space.padded_nodes // _PIECE), _REPORT_SIZE))
        self.table = padded(math.prod(space.table_shape) * width)
        self.table[:] = 1
        self.table[:] = self(cap=0.0)[0]

    def __call__(self, cap: float = _CAP) -> tuple[np.ndarray, float, int]:
        """The next table, the largest relative change of a policy, and the count of unsolved nodes."""
        arrays = self.table, self.policies, self._integrands, self._scales
        _solve_nodes(self._address, self.space.header, *arrays, cap, self._reports)
        change, unsolved = _summed_up(self._reports)
        return self._integrate(self._integrands), change, unsolved

    def widen(self, watched: Sequence[int]) -> bool:
        """Take new units if one of the ``watched`` unknowns has outgrown its own, and say whether one has."""
        units = self.units.widened(self.policies, watched)
        if units is not None:
            self.units, self._scales = units, units.for_newton(self._tolerance)
        return units is not None


def iterate_plainly(sweep: Sweep, tolerance: float, max_sweeps: int, patience: float = math.inf) -> Outcome:
    """Sweep until no policy moves by more than ``tolerance``, or none has slowed for ``patience`` sweeps."""
    if not np.isfinite(sweep.table).all():
        return Outcome(0, math.inf, 0, _UNDEFINED)
    every = range(sweep.policies.shape[1])
    least, last_gain, distance, unsolved = math.inf, 0, math.inf, 0
    for count in range(1, max_sweeps + 1):
        sweep.table[:], distance, unsolved = sweep()
        if not np.isfinite(sweep.table).all():
            return Outcome(count, distance, unsolved, "the iteration diverged")
        if sweep.widen(every):
            continue
        if distance < tolerance:
            return Outcome(count, distance, unsolved)
        if distance < least:
            least, last_gain = distance, count
        if count - last_gain > patience:
            return Outcome(count, distance, unsolved, _STALLED)
    return Outcome(max_sweeps, distance, unsolved, _UNFINISHED)


def iterate(sweep: Sweep, tolerance: float, max_sweeps: int, memory: int) -> Outcome:
    """Accelerate until a plain sweep moves no policy by more than ``tolerance``."""
    table = sweep.table
    if not np.isfinite(table).all():
        return Outcome(0, math.inf, 0, _UNDEFINED)
    anderson, fallback = _accelerator(sweep, memory), table.copy()
    best = milestone = math.inf
    nonlinear = np.flatnonzero(sweep.units.nonlinear).tolist()
    last_gain, plain_until, was_plain = 0, 0, False
    distance, unsolved = math.inf, 0
    residual = reach = math.inf  # reach: how far a plain sweep moves the policies, for each unit of residual.
    for count in range(1, max_sweeps + 1):
        updated, distance, unsolved = sweep()
        if sweep.widen(nonlinear) and np.isfinite(updated).all():
            # What was measured in the old units says nothing in the new ones.
            table[:] = fallback[:] = updated
            anderson, was_plain = _accelerator(sweep, memory), True
            best = milestone = residual = reach = math.inf
            continue
        if was_plain and 0 < residual < math.inf:
            reach = distance / residual
        residual = anderson.record(table, updated)
        if was_plain and distance < tolerance and math.isfinite(residual):
            return Outcome(count, distance, unsolved)
        if residual < _NO_GAIN * milestone:
            milestone, last_gain = residual, count
        if count - last_gain > _PATIENCE:
            return Outcome(count, distance, unsolved, _STALLED)
        if not math.isfinite(residual) and (was_plain or count == 1):
            return Outcome(count, distance, unsolved, "the iteration diverged")
        if not was_plain and not residual < _SETBACK * best:
            table[:] = fallback
            anderson.forget()
            plain_until, was_plain, best = count + _PLAIN_AFTER_SETBACK, False, _SETBACK * best
            continue
        if residual < best or count <= plain_until:
            best, fallback[:] = residual, updated
        nearly_there = min(distance, residual * reach) < tolerance
        was_plain = nearly_there or count == 1 or count < plain_until
        if was_plain:
            table[:] = updated
        else:
            anderson.propose(table, updated)
    return Outcome(max_sweeps, distance, unsolved, _UNFINISHED)


def _accelerator(sweep: Sweep, memory: int) -> Anderson:
    """Each expectation counts relative to its spread over the grid, or to its level if it has none."""
    width = sweep.space.facts.INTEGRANDS
    sizes = []
    for column in range(width):
        low, high = sweep.table[column::width].min(), sweep.table[column::width].max()
        sizes.append(high - low if high - low > _FLAT * abs(high) else abs(high) or 1.0)
    return Anderson(1 / np.array(sizes), len(sweep.table) // width, memory)


@kernel
def _summed_up(reports: np.ndarray) -> tuple[float, int]:
    return reports[:, _CHANGE].max(), int(reports[:, _UNSOLVED].sum())


@threaded
def _solve_nodes(
    address: int,
    data: np.ndarray,
    table: np.ndarray,
    policies: np.ndarray,
    integrands: np.ndarray,
    scales: np.ndarray,
    cap: float,
    reports: np.ndarray,
) -> None:
    for piece in prange(len(reports)):
        first = np.int64(piece) * _PIECE
        last = min(first + _PIECE, len(policies))
        report = shifted(reports, _REPORT_SIZE * np.int64(piece))
        call(address, (data, first, last, table, policies, integrands, scales, cap, _LAST_STEP, report))
