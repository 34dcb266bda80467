"""Simulation of a pruned policy: the compiled step for many paths, and one long path.

Nearly all the work is the product of the coefficients with the features. A shock that enters the equations
only together with a lagged state, as in ``rho*z(-1) + sd*e``, is merged into that state before products are
formed, which spares the features that hold it.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numba import carray

from macrorisk.kernels.cache import callback, kernel
from macrorisk.kernels.calling import shifted
from macrorisk.kernels.simd import LANES, broadcast, exp, load, store
from macrorisk.solvers.perturbation.layout import Layout
from macrorisk.solvers.perturbation.pruning import features_of
from macrorisk.solvers.solution import BLOCK, STEP

_PARTS, _N_STATE, _N_FEATURE, _N_SHOCK, _N_VARIABLE, _HEADER = range(6)  # The start of the step's data.
_CACHE_LINE = 8  # Doubles.


class Recursion(NamedTuple):
    """The tables of the features, the next state's coefficients, and what each shock adds to each state."""

    inputs: np.ndarray
    parents: np.ndarray
    factors: np.ndarray
    ends: np.ndarray
    live: np.ndarray  # The features, those with a coefficient first.
    live_ends: np.ndarray  # How many of those lie before each of ``ends``.
    transition: np.ndarray
    merging: np.ndarray


class Stepper:
    """A policy ready for simulation. ``merged`` maps a shock to its state and its weight beside it.

    Attributes:
        data: What :func:`step` reads.
    """

    def __init__(
        self,
        layout: Layout,
        policy: np.ndarray,
        states: np.ndarray,
        in_logs: np.ndarray,
        merged: Mapping[int, tuple[int, float]],
    ) -> None:
        features = features_of(layout, tuple(merged))
        self._loadings, transition = features.coefficients(policy, states)
        self._in_logs = in_logs.astype(float)
        merging = np.zeros((layout.state_count, layout.shock_count))
        for shock, (state, weight) in merged.items():
            merging[state, shock] = weight
            column = features.inputs[shock - layout.shock_count]
            self._loadings[:, column] = transition[1:, :, column] = 0.0
        tables = features.inputs, features.basis.parents, features.factors, features.ends
        used = self._loadings.any(axis=0) | transition.any(axis=(0, 1))
        live = np.argsort(~used, kind="stable"), np.cumsum(used)[features.ends - 1]
        self._recursion = Recursion(*tables, *live, transition, merging)
        sizes = np.array([*transition.shape, layout.shock_count, len(policy)])
        self.data = np.concatenate([sizes, *self._recursion, self._loadings, self._in_logs], axis=None)

    def path(self, start: np.ndarray, shocks: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One path from the state ``start`` under ``shocks``, (periods, shocks).

        Returns the state at the end of each period, and the variables of these ``rows`` in the units of the
        expansion. Both have a column for each period.
        """
        states, values, _ = self._run(start, shocks, rows, np.zeros(len(rows)), len(start))
        return states, values

    def levels(
        self, start: np.ndarray, shocks: np.ndarray, rows: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """As :meth:`path`, with the final state only and the variables in levels."""
        _, values, final = self._run(start, shocks, rows, self._in_logs[rows], 0)
        return final, values

    def _run(
        self, start: np.ndarray, shocks: np.ndarray, rows: np.ndarray, in_logs: np.ndarray, kept: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        periods, width = len(shocks), -(-len(shocks) // LANES) * LANES
        padded = np.zeros((shocks.shape[1], width))
        padded[:, :periods] = shocks.T
        states, values = np.empty((kept, width)), np.empty((len(rows), width))
        last = _path(
            self._recursion, self._loadings[rows], in_logs, start.astype(float), padded, states, values
        )
        return states[:, :periods], values[:, :periods], last[:, (periods - 1) % LANES].copy()


@kernel
def _combine(coefficients: np.ndarray, live: np.ndarray, features: np.ndarray, out: np.ndarray) -> None:
    """``out = coefficients[:, live] @ features[live]`` for ``LANES`` columns, four rows at a time."""
    last = len(coefficients) - 1
    for i in range(0, last + 1, 4):
        j, k, m = min(i + 1, last), min(i + 2, last), min(i + 3, last)
        row_i, row_j, row_k, row_m = coefficients[i], coefficients[j], coefficients[k], coefficients[m]
        sum_i = sum_j = sum_k = sum_m = broadcast(0.0)
        for place in range(len(live)):
            f = np.uint64(live[place])
            feature = load(features, live[place] * LANES)
            sum_i += row_i[f] * feature
            sum_j += row_j[f] * feature
            sum_k += row_k[f] * feature
            sum_m += row_m[f] * feature
        store(out, i * LANES, sum_i)
        store(out, j * LANES, sum_j)
        store(out, k * LANES, sum_k)
        store(out, m * LANES, sum_m)


@kernel
def _aligned_rows(rows: int) -> np.ndarray:
    """Ones, (rows, LANES), that start on a cache line; loads that straddle two take twice as long."""
    memory = np.empty(rows * LANES + _CACHE_LINE)
    first = (-(memory.ctypes.data // memory.itemsize)) % _CACHE_LINE
    for i in range(len(memory)):
        memory[i] = 1.0
    return memory[first : first + rows * LANES].reshape(rows, LANES)


@kernel
def _advance(
    recursion: Recursion,
    loadings: np.ndarray,
    in_logs: np.ndarray,
    chained: bool,
    features: np.ndarray,
    next_states: np.ndarray,
    values: np.ndarray,
) -> None:
    """Complete ``features`` from its constant, states and shocks; fill ``next_states`` and ``values``.

    All three have ``LANES`` columns. These are separate paths or, if ``chained``, consecutive periods of
    which only the first has its state set. The products in part k hold lower parts only, so each part is
    formed for all periods at once and only its linear recursion goes period by period.
    """
    inputs, parents, factors, ends, live, live_ends, transition, merging = recursion
    count = transition.shape[1]
    first = 1
    for part in range(len(ends)):
        for f in range(first, ends[part]):
            store(
                features, f * LANES, load(features, parents[f] * LANES) * load(features, factors[f] * LANES)
            )
        first = ends[part]
        own, following = (
            inputs[part * count : (part + 1) * count],
            next_states[part * count : (part + 1) * count],
        )
        if chained:
            for f in own:
                for column in range(1, LANES):
                    features[f, column] = 0.0
        _combine(transition[part], live[: live_ends[part]], features, following)
        if chained:
            for column in range(1, LANES):
                for i in range(count):
                    features[own[i], column] = following[i, column - 1]
                    value = following[i, column]
                    for j in range(count):
                        value += transition[part, i, own[j]] * following[j, column - 1]
                    following[i, column] = value
        if part == 0:
            for i in range(count):
                state = load(features, own[i] * LANES)
                for j in range(merging.shape[1]):
                    state += merging[i, j] * load(features, inputs[len(next_states) + j] * LANES)
                store(features, own[i] * LANES, state)
    _combine(loadings, live[: live_ends[-1]], features, values)
    for i in range(len(values)):
        if in_logs[i]:
            store(values, i * LANES, exp(load(values, i * LANES)))


@kernel
def _path(
    recursion: Recursion,
    loadings: np.ndarray,
    in_logs: np.ndarray,
    start: np.ndarray,
    shocks: np.ndarray,
    states: np.ndarray,
    variables: np.ndarray,
) -> np.ndarray:
    """Fill ``variables`` and every row that ``states`` has, and return the states of the last periods."""
    inputs, size, periods = recursion.inputs, len(start), shocks.shape[1]
    features, following, values = (
        _aligned_rows(loadings.shape[1]),
        _aligned_rows(size),
        _aligned_rows(len(loadings)),
    )
    for first in range(0, periods, LANES):
        for i in range(size):
            features[inputs[i], 0] = following[i, LANES - 1] if first else start[i]
        for i in range(len(shocks)):
            store(features, inputs[size + i] * LANES, load(shocks, i * periods + first))
        _advance(recursion, loadings, in_logs, np.bool_(True), features, following, values)
        for i in range(len(states)):
            store(states, i * periods + first, load(following, i * LANES))
        for i in range(len(values)):
            store(variables, i * periods + first, load(values, i * LANES))
    return following


@callback(STEP)
def step(data: Any, count: int, states: Any, shocks: Any, next_states: Any, variables: Any) -> None:
    """``data``: five sizes, the fields of ``Recursion``, the loadings, and which variables are in logs."""
    parts, n_state, n_feature = int(data[_PARTS]), int(data[_N_STATE]), int(data[_N_FEATURE])
    n_shock, n_variable, n_row = int(data[_N_SHOCK]), int(data[_N_VARIABLE]), parts * n_state
    n_index = n_row + n_shock + 3 * n_feature + 2 * parts
    indices = np.empty(n_index, dtype=np.int64)
    for i in range(n_index):
        indices[i] = data[_HEADER + i]
    inputs, tables = indices[: n_row + n_shock], indices[n_row + n_shock :]
    transition = carray(shifted(data, _HEADER + n_index), (parts, n_state, n_feature))
    rest = shifted(data, _HEADER + n_index + transition.size)
    merging = carray(rest, (n_state, n_shock))
    loadings = carray(shifted(rest, merging.size), (n_variable, n_feature))
    in_logs = carray(shifted(rest, merging.size + loadings.size), n_variable)
    parents, factors, tables = tables[:n_feature], tables[n_feature : 2 * n_feature], tables[2 * n_feature :]
    ends, live, live_ends = tables[:parts], tables[parts : parts + n_feature], tables[parts + n_feature :]
    recursion = Recursion(inputs, parents, factors, ends, live, live_ends, transition, merging)
    features, following, values = _aligned_rows(n_feature), _aligned_rows(n_row), _aligned_rows(n_variable)
    for path in range(0, count, LANES):
        for i in range(n_row):
            store(features, inputs[i] * LANES, load(states, i * BLOCK + path))
        for i in range(n_shock):
            store(features, inputs[n_row + i] * LANES, load(shocks, i * BLOCK + path))
        _advance(recursion, loadings, in_logs, np.bool_(False), features, following, values)
        for i in range(n_row):
            store(next_states, i * BLOCK + path, load(following, i * LANES))
        for i in range(n_variable):
            store(variables, i * BLOCK + path, load(values, i * LANES))
