"""A model's equations, ordered and compiled for the risk-adjusted solver."""

import functools

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.kernels.cache import generated_module
from macrorisk.model.declaration import Model
from macrorisk.model.local import GENERATORS
from macrorisk.model.switching import Switching
from macrorisk.solvers.first_order import first_order_policy
from macrorisk.solvers.first_order.diagnosis import Names
from macrorisk.solvers.first_order.units import natural_units
from macrorisk.solvers.risk_adjusted.kernels import (
    COLUMN,
    EQUATION,
    LAG,
    LEAD,
    SHOCK,
    TIMING,
)

_ROUNDING = 1e-9  # What rounding may add to a sum of probabilities.
_EXACT = 1e-13  # A residual below this share of its equation's terms needs no closer look.


class System:
    """What depends on a model's equations but not on its parameters. Equations are in solving order."""

    def __init__(self, model: Model) -> None:
        self.model, self.switching = model, model.switching or Switching()

        def generate() -> str:
            from macrorisk.solvers.risk_adjusted import source

            return source.generate(model, self.switching)

        sources = (*GENERATORS, "solvers/risk_adjusted/source.py", "solvers/risk_adjusted/kernels.py")
        module = generated_module(model.name, model.fingerprint + repr(self.switching), sources, generate)
        self.evaluate, self.size = module.evaluate, module.SIZE
        self.labels = [list(model.equations)[index] for index in module.EQUATIONS]
        self.recursive = np.array(module.RECURSIVE, dtype=np.int64)
        self.slopes = np.array(module.SLOPES, dtype=np.int64).reshape(-1, 3)
        self.curvature = np.array(module.CURVATURE, dtype=np.int64).reshape(-1, 3)
        self.regimes = len(self.switching.regimes)
        self.in_logs = np.array([name in model.logs for name in model.variables])
        self.positions = {name: position for position, name in enumerate(model.variables)}

        count = len(model.variables)
        equation, column, timing = self.slopes.T
        self.core = np.setdiff1d(np.arange(count), self.recursive)
        self.states = np.unique(column[timing == LAG])
        self.core_states = np.searchsorted(self.core, self.states)
        in_core = equation < len(self.core)
        self.forward = np.searchsorted(self.core, np.unique(column[in_core & (timing == LEAD)]))
        # Where the core's slopes go in the stack [A, B, C, D].
        self.core_shape = (4, len(self.core), max(len(self.core), self.regimes * len(model.shocks)))
        place = np.where(timing == SHOCK, column, np.searchsorted(self.core, column))
        self.core_places = np.ravel_multi_index(
            (timing[in_core], equation[in_core], place[in_core]), self.core_shape
        )
        self._core_names = Names(model.name, self.labels, [model.variables[k] for k in self.core])
        # The variable by whose steady state each slope is multiplied to size its term; `count` for none.
        self._sized_by = np.where(
            (timing == SHOCK) | np.isin(column, np.flatnonzero(self.in_logs)), count, column
        )
        ends = np.cumsum([0, len(self.slopes), len(self.curvature), count, count])
        self.parts = [slice(*bounds) for bounds in zip(ends, [*ends[1:], None], strict=True)]

        wedge_of = {label: name for name, labels in self.switching.wedges.items() for label in labels}
        self.wedges: dict[str, list[int]] = {name: [] for name in self.switching.wedges}
        for row in np.unique(self.curvature[:, EQUATION]):
            self.wedges.setdefault(wedge_of.get(self.labels[row], self.labels[row]), []).append(int(row))

    def derivatives(self, parameters: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        """The checked steady state; and the slopes, curvature, intercepts, residuals and transitions."""
        local = self.model.local
        if self.model.guess or len(local.constrained):
            point = local.steady_point(parameters)
        else:
            point = np.zeros(len(self.model.point_names))
            point[: len(parameters)] = parameters
            local.fill_point(point)
        values = np.zeros(self.size)
        self.evaluate(point, values)
        parts = [values[part] for part in self.parts]
        slopes, *_, residuals, _ = parts
        terms = slopes * np.append(point[-len(residuals) :], 1.0)[self._sized_by]
        sizes = np.bincount(self.slopes[:, EQUATION], np.abs(terms), len(residuals))
        finite = np.isfinite(values).all() and np.isfinite(point).all()
        positive = (point[-len(self.in_logs) :][self.in_logs] > 0).all()
        if not (finite and positive and (np.abs(residuals) <= _EXACT * sizes).all()):
            local.steady_point(parameters)  # slower, but it names the cause
        if not finite:
            raise self.failure("a volatility, transition probability or second derivative is not finite")
        return point, parts

    def chain_transitions(self, entries: np.ndarray) -> list[np.ndarray]:
        matrices = []
        for name, chain in self.switching.chains.items():
            size = len(chain.regimes)
            matrix, entries = entries[: size**2].reshape(size, size), entries[size**2 :]
            if matrix.min() < 0 or np.abs(matrix.sum(axis=1) - 1).max() > _ROUNDING:
                raise self.failure(f"the rows of the chain {name!r} are not probabilities: {matrix.tolist()}")
            matrices.append(matrix)
        return matrices

    def linear_core(self, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The core's responses to [states(-1), a constant in each equation, news], and its D."""
        size = len(self.core)
        stack = np.zeros(self.core_shape)
        stack.flat[self.core_places] = slopes[: len(self.core_places)]
        jacobian = np.hstack([*stack[:SHOCK, :, :size], np.eye(size, size + 1)])
        responses = first_order_policy(jacobian, self.core_states, self.forward, self._core_names)
        return responses, stack[SHOCK, :, : self.regimes * len(self.model.shocks)]

    def stacked(self, slopes: np.ndarray) -> np.ndarray:
        """A, B and C of all the equations, (3, variables, variables)."""
        dynamic, count = self.slopes[:, TIMING] != SHOCK, len(self.labels)
        table, stack = self.slopes[dynamic], np.zeros((3, count, count))
        stack[table[:, TIMING], table[:, EQUATION], table[:, COLUMN]] = slopes[dynamic]
        return stack

    def natural_units(self, slopes: np.ndarray) -> np.ndarray:
        """Those of the variables."""
        return natural_units(np.hstack(list(self.stacked(slopes)))).variables

    def failure(self, cause: str) -> NoEquilibriumError:
        return NoEquilibriumError(f"no equilibrium was found for model {self.model.name!r}: {cause}.")


system_of = functools.lru_cache(maxsize=16)(System)
