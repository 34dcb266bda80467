"""A model's compiled equations, as ``system.py`` arranges them for one pattern of parameter values."""

from dataclasses import dataclass
from types import ModuleType

import numpy as np

from macrorisk.kernels.cache import generated_module, kernel
from macrorisk.kernels.calling import call
from macrorisk.kernels.simd import LANES
from macrorisk.model.declaration import AT_BOUND, Model
from macrorisk.model.local import GENERATORS
from macrorisk.solvers.global_solver.balances import with_balances
from macrorisk.solvers.global_solver.cloud.pattern import pattern_at

_GENERATORS = (
    *GENERATORS,
    "kernels/simd/instructions.py",
    "solvers/global_solver/bounds.py",
    "solvers/global_solver/factoring.py",
    *(f"solvers/global_solver/cloud/{name}.py" for name in ("integrands", "ordering", "source", "system")),
)
_loaded: dict[str, ModuleType] = {}


@dataclass(frozen=True, eq=False)
class Equations:
    """The functions of ``source.py`` in ``module``, and by name what `CloudSystem` found.

    Attributes:
        point: The model's parameters and steady state.
        data: The same with its balances, which the functions read.
        states: All variables that appear with a lag. They are the solution's state.
        other_states: Those that are no arguments of W.
        labels: Of the core's equations.
        forward: Of those with an expectation.
    """

    model: Model
    module: ModuleType
    point: np.ndarray
    data: np.ndarray
    core: list[str]
    arguments: list[str]
    chosen: list[str]
    unknowns: list[str]
    in_logs: list[str]
    volatilities: list[str]
    integrands: list[str]
    states: list[str]
    other_states: list[str]
    labels: list[str]
    forward: list[str]
    bounds: list[int]
    is_linear: bool

    @property
    def outputs(self) -> tuple[str, ...]:
        """The variables of a solution."""
        model = self.model
        return (*model.variables, *model.all_conditional_sd, *[AT_BOUND] * bool(len(model.local.constrained)))

    def rows(self, names: list[str]) -> np.ndarray:
        """The positions of ``names`` among the model's variables."""
        return np.array([self.model.variables.index(name) for name in names], dtype=np.int64)

    def residuals(
        self, lags: np.ndarray, shocks: np.ndarray, today: np.ndarray, expected: np.ndarray
    ) -> np.ndarray:
        """Left less right side of the core's equations, (len(labels), m), at m columns of levels and of W."""
        return self._audit(np.vstack([lags, shocks, today, expected]))[: len(self.labels)]

    def outcomes(self, lags: np.ndarray, today: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The integrands of W, and those of the conditional s.d., at columns of all variables in levels."""
        shocks, expected = (
            np.zeros((len(names), lags.shape[1])) for names in (self.model.shocks, self.integrands)
        )
        values = self._audit(np.vstack([lags, shocks, today, expected]))[len(self.labels) :]
        return values[: len(self.integrands)], values[len(self.integrands) :]

    def _audit(self, inputs: np.ndarray) -> np.ndarray:
        out = np.empty(
            (len(self.labels) + len(self.integrands) + len(self.model.all_conditional_sd), inputs.shape[1])
        )
        _in_groups(self.module.audit.address, self.data, np.ascontiguousarray(inputs), out)
        return out


def equations_at(model: Model, point: np.ndarray) -> Equations:
    """The equations for the steady state ``point``. They are analysed only if no cache has them."""
    pattern = pattern_at(model, point)

    def generate() -> str:
        from macrorisk.solvers.global_solver.cloud.source import module_source
        from macrorisk.solvers.global_solver.cloud.system import CloudSystem

        return module_source(CloudSystem(model, point, pattern))

    key = model.fingerprint + repr(model.all_conditional_sd) + pattern.key
    if key not in _loaded:
        _loaded[key] = generated_module(model.name, key, _GENERATORS, generate)
    module = _loaded[key]
    return Equations(
        model, module, point, with_balances(model, point, module.COMPLEMENTARITIES), **module.FACTS
    )


@kernel
def _in_groups(address: int, point: np.ndarray, inputs: np.ndarray, out: np.ndarray) -> None:
    """Call a generated function on the columns of ``inputs``, ``LANES`` at a time."""
    given, results = np.zeros((len(inputs), LANES)), np.empty((len(out), LANES))
    for first in range(0, inputs.shape[1], LANES):
        count = min(LANES, inputs.shape[1] - first)
        for row in range(len(inputs)):
            for lane in range(count):
                given[row, lane] = inputs[row, first + lane]
        call(address, (point, given, results))
        for row in range(len(out)):
            for lane in range(count):
                out[row, first + lane] = results[row, lane]
