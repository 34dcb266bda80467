"""What every solver returns: one compiled step, and numpy wrappers around it.

The step is a C function, so an algorithm that takes its address is compiled once for all models:

    @callback(STEP)
    def step(data, count, states, shocks, next_states, variables): ...

``data`` is the solution's packed float64 array. The other four are C-contiguous (rows, BLOCK) arrays with
one path a column, and do not overlap. The first ``count`` columns are live; the rest hold valid numbers and
may be computed or ignored. ``shocks`` are independent N(0, 1).
"""

import math
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
from numba import prange, types

from macrorisk.errors import InputError, NoEquilibriumError, unknown_name
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.calling import POINTER, call
from macrorisk.kernels.simd import LANES
from macrorisk.kernels.threads import threaded
from macrorisk.model.declaration import Model
from macrorisk.model.names import is_added
from macrorisk.solvers.roots import Trends

BLOCK = 4 * LANES  # Paths in one call: enough to pay for the call, few enough to stay in the fastest cache.
STEP = types.void(POINTER, types.int64, POINTER, POINTER, POINTER, POINTER)
State = str | Mapping[str, float] | np.ndarray | None
# The search for the stochastic steady state: 20,000 quarters bring a root of 0.999 within this tolerance.
_REST_QUARTERS, _REST_ROUNDS, _REST_TOLERANCE = 200, 100, 1e-11


class Solution:
    """A solved model: state and shocks in, next state and variables out.

    Attributes:
        model: The model.
        parameters: The value of each of its parameters.
        state_names, shock_names, variable_names: The rows of the step's arrays.
        steady_state: The state at the deterministic steady state, (n_state,).
        diagnostics: Numbers that the solver reports on its work and accuracy.
        solver, options: The name and the options with which `macrorisk.solve` would make it again.
        jump_persistence: The share of a discrete state's past that lasts a quarter. No slope shows it.
    """

    jump_persistence = 0.0

    def __init__(
        self,
        model: Model,
        parameters: np.ndarray,
        *,
        state_names: Sequence[str],
        variable_names: Sequence[str],
        steady_state: np.ndarray,
        compiled_step: Any,
        data: np.ndarray,
        shock_names: Sequence[str] | None = None,
    ) -> None:
        self.model = model
        self.parameters: dict[str, float] = dict(zip(model.parameters, parameters.tolist(), strict=False))
        self.state_names = tuple(state_names)
        self.shock_names = tuple(model.shocks if shock_names is None else shock_names)
        self.variable_names = tuple(variable_names)
        self.steady_state = np.asarray(steady_state, dtype=float)
        self.compiled_step = compiled_step
        self.data = np.ascontiguousarray(data, dtype=float)
        self.diagnostics: dict[str, float] = {}
        self.solver: str | None = None
        self.options: dict[str, Any] = {}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.model.name}: states {', '.join(self.state_names) or 'none'}>"

    def _repr_html_(self) -> str:
        """For a notebook."""
        title = f"The {self.solver or type(self).__name__} solution of {self.model.name}"
        names = {"States": self.state_names, "Shocks": self.shock_names, "Variables": self.reported()}
        rows = {key: ", ".join(values) or "none" for key, values in names.items()}
        rows["Parameters"] = ", ".join(f"{name} = {value:.6g}" for name, value in self.parameters.items())
        rows |= {name.replace("_", " ").capitalize(): f"{x:.6g}" for name, x in self.diagnostics.items()}
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        cells = (cell("th", escape(key)) + cell("td", escape(text)) for key, text in rows.items())
        return f"<table><caption>{escape(title)}</caption><tr>{'</tr><tr>'.join(cells)}</tr></table>"

    def reported(self, variables: Sequence[str] | None = None) -> list[str]:
        """The given variables, or those of the model's ``reported`` that it has, or all but added ones."""
        if variables is not None:
            return [variables] if isinstance(variables, str) else list(variables)
        chosen = [name for name in self.model.reported if name in self.variable_names]
        return chosen or [name for name in self.variable_names if not is_added(name)]

    def variable_rows(self, variables: Sequence[str] | None = None) -> np.ndarray:
        """The rows of the named variables (all by default) in the step's output."""
        names = self.variable_names if variables is None else variables
        for name in names:
            if name not in self.variable_names:
                raise InputError(f"{self!r}: " + unknown_name("variable", name, self.variable_names))
        return np.array([self.variable_names.index(name) for name in names], dtype=np.int64)

    def shock_row(self, shock: str) -> int:
        if shock not in self.shock_names:
            raise InputError(unknown_name("shock", shock, self.shock_names))
        return self.shock_names.index(shock)

    def state(self, state: State = None) -> np.ndarray:
        """A state vector (n_state,), or several as columns (n_state, n).

        ``state`` is such an array, a mapping of the values that differ from the steady state, or a name:
        ``steady-state`` (the default), ``stochastic-steady-state`` or one of ``model.states``. A mapping's
        keys are ``state_names`` or, under any solver, the model's state variables, with values in levels.
        """
        if state is None or isinstance(state, str):
            named = {
                "steady-state": lambda solution: solution.steady_state.copy(),
                "stochastic-steady-state": lambda solution: solution.stochastic_steady_state(),
                **self.model.states,
            }
            if state is not None and state not in named:
                raise InputError(unknown_name("state", state, named))
            state = named[state or "steady-state"](self)
        elif isinstance(state, Mapping):
            values = dict(zip(self.state_names, self.steady_state, strict=True))
            for name, value in state.items():
                values |= {name: value} if name in values else self._entries_for(name, value)
            state = np.array(list(values.values()))
        vector = np.asarray(state, dtype=float)
        if vector.ndim not in (1, 2) or len(vector) != len(self.state_names) or not np.isfinite(vector).all():
            raise InputError(f"a state needs a finite row for each of {', '.join(self.state_names)}.")
        return vector

    def _entries_for(self, name: str, value: float) -> dict[str, float]:
        """The entries of the state that give a variable this level, or ``log(variable)`` this value."""
        model = self.model
        variable = name[4:-1] if name.startswith("log(") and name.endswith(")") else name
        known = [*(model.variables[k] for k in model.local.lagged), *(model.grid.axes if model.grid else ())]
        if variable not in known:
            raise InputError(unknown_name("state variable", name, dict.fromkeys([*known, *self.state_names])))
        level = value if variable == name else math.exp(value)
        if variable in model.logs and not level > 0:
            raise InputError(f"{variable} is in the model's logs, so a state cannot have it at {level:g}.")
        return self._holding(variable, level)

    def _holding(self, variable: str, level: float) -> dict[str, float]:
        """How this solver holds a variable in its state. None does if its past has no effect."""
        if f"log({variable})" in self.state_names:
            return {f"log({variable})": math.log(level)}
        return {variable: level} if variable in self.state_names else {}

    def trends(self) -> Trends | None:
        """The unit roots, from a solver that knows more of them than the model's first order tells."""
        return None

    def step(self, states: np.ndarray, shocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Next states (n_state, n) and variables (n_variable, n), from states and shocks (n_shock, n)."""
        variables, next_states = self.paths(states, np.asarray(shocks)[None])
        return next_states, variables[0]

    def paths(
        self,
        start: np.ndarray,
        shocks: np.ndarray,
        variables: Sequence[str] | None = None,
        *,
        strict: bool = True,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Variables (T, n_variable, n) and final states (n_state, n) along shocks (T, n_shock, n).

        ``start`` is one state for all paths, or one a column. A path that leaves the region where the
        solution is defined raises :class:`NoEquilibriumError`, or if not ``strict`` is not finite from there.
        """
        shocks = np.ascontiguousarray(shocks, dtype=float)
        start = np.asarray(start, dtype=float)
        start = start[:, None] if start.ndim == 1 else start
        n_state, n_shock = len(self.state_names), len(self.shock_names)
        if (
            shocks.ndim != 3
            or shocks.shape[1] != n_shock
            or start.shape not in ((n_state, 1), (n_state, shocks.shape[2]))
        ):
            raise InputError(
                f"n paths need shocks of shape (T, {n_shock}, n) and a start of shape ({n_state},) or "
                f"({n_state}, n), not {shocks.shape} and {start.shape}."
            )
        rows = self.variable_rows(variables)
        states = np.empty((n_state, shocks.shape[2]))
        states[:] = start
        out = np.empty((len(shocks), len(rows), shocks.shape[2]))
        failures = _advance(
            self.compiled_step.address, self.data, len(self.variable_names), states, shocks, rows, out
        )
        if strict and (failures or not np.isfinite(states).all()):
            raise NoEquilibriumError(self._breakdown(out, rows))
        return out, states

    def stochastic_steady_state(self) -> np.ndarray:
        """The state in which the economy comes to rest when agents expect shocks and none occur."""
        state, calm = self.steady_state[:, None], np.zeros((_REST_QUARTERS, len(self.shock_names), 1))
        sizes = np.abs(state)  # The largest that each entry has been, so that its units do not matter.
        for _ in range(_REST_ROUNDS):
            state = self.paths(state, calm, ())[1]
            moved, sizes = (
                np.abs(self.paths(state, calm[:1], ())[1] - state),
                np.maximum(sizes, np.abs(state)),
            )
            if (moved <= _REST_TOLERANCE * sizes).all():
                return state[:, 0]
        if (moved <= _REST_TOLERANCE * np.maximum(1, sizes)).all():  # A rounded zero has no size of its own.
            return state[:, 0]
        raise NoEquilibriumError(
            f"model {self.model.name!r} has no stochastic steady state: it never comes to rest."
        )

    def _breakdown(self, out: np.ndarray, rows: np.ndarray) -> str:
        bad = np.argwhere(~np.isfinite(out))
        what = (
            f"{self.variable_names[rows[bad[0, 1]]]} in quarter {bad[0, 0] + 1}" if len(bad) else "the state"
        )
        return (
            f"model {self.model.name!r}: a simulated path left the region where the solution is defined "
            f"({what} is not a finite number)."
        )


@kernel
def _advance_block(
    address: int,
    data: np.ndarray,
    n_variable: int,
    states: np.ndarray,
    shocks: np.ndarray,
    rows: np.ndarray,
    out: np.ndarray,
    first: int,
) -> int:
    n_state, n_shock = len(states), shocks.shape[1]
    count = min(BLOCK, states.shape[1] - first)
    now, following = np.empty((n_state, BLOCK)), np.empty((n_state, BLOCK))
    drawn, variables = np.zeros((n_shock, BLOCK)), np.empty((n_variable, BLOCK))
    for row in range(n_state):
        for path in range(BLOCK):
            now[row, path] = following[row, path] = states[row, first + min(path, count - 1)]
    failures = 0
    for quarter in range(len(shocks)):
        for row in range(n_shock):
            source = shocks[quarter, row, first:]
            for path in range(count):
                drawn[row, path] = source[path]
        call(address, (data, count, now, drawn, following, variables))
        now, following = following, now
        for row in range(len(rows)):
            source, target = variables[rows[row]], out[quarter, row, first:]
            for path in range(count):
                target[path] = source[path]
                failures += not abs(source[path]) < np.inf
    for row in range(n_state):
        for path in range(count):
            states[row, first + path] = now[row, path]
    return failures


@threaded
def _advance(
    address: int,
    data: np.ndarray,
    n_variable: int,
    states: np.ndarray,
    shocks: np.ndarray,
    rows: np.ndarray,
    out: np.ndarray,
) -> int:
    """Move ``states`` along ``shocks`` in place, fill ``out``, and count the values that are not finite."""
    failures = 0
    for block in prange((states.shape[1] + BLOCK - 1) // BLOCK):
        failures += _advance_block(address, data, n_variable, states, shocks, rows, out, block * BLOCK)
    return failures
