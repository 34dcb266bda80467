"""A global solution: policies on a grid, interpolated multilinearly, and their stored form."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from macrorisk.errors import StorageError
from macrorisk.kernels.simd import LANES
from macrorisk.model.declaration import AT_BOUND, Model
from macrorisk.solvers.global_solver.space import StateSpace
from macrorisk.solvers.global_solver.stored import KIND, VERSION, described, require_same_steady_state
from macrorisk.solvers.global_solver.trust import warn_if_beyond
from macrorisk.solvers.solution import Solution, State
from macrorisk.storage import load_arrays, save_arrays

_VERSION = 1  # A tensor solution needs no more, so earlier releases can read it.


class GlobalSolution(Solution):
    """The unknowns and conditional s.d. are interpolated; other variables follow from their equations.

    A bound therefore holds exactly in every simulated quarter, and the extra variable ``at_bound`` is 1 where
    it binds. Beyond the grid the outermost cell's lines go on.

    Attributes:
        space: The grid.
        policy_names: What is interpolated.
        policies: Their values, (*space.shape, len(policy_names)).
    """

    def __init__(self, space: StateSpace, policies: np.ndarray) -> None:
        model, facts = space.model, space.facts
        self.space = space
        self.policy_names = (*facts.UNKNOWNS, *space.grid.conditional_sd)
        super().__init__(
            model,
            space.point,
            state_names=facts.STATES,
            variable_names=(*model.variables, *space.grid.conditional_sd, *[AT_BOUND] * facts.BOUNDED),
            steady_state=np.array([space.steady[name] for name in facts.STATES]),
            compiled_step=facts.step,
            data=np.concatenate([space.header, policies.ravel(), np.zeros(LANES)]),
        )
        self.policies = self.data[len(space.header) : -LANES].reshape(*space.shape, len(self.policy_names))

    def state(self, state: State = None) -> np.ndarray:
        """As `Solution.state`, with an `AccuracyWarning` if it lies well outside the grid."""
        vector, space = super().state(state), self.space
        ranges = dict(zip(space.axes, space.limits, strict=True))
        warn_if_beyond(self, vector, ranges, space.facts.ENDOGENOUS, "grid")
        return vector

    def save(self, path: str | os.PathLike[str]) -> None:
        """Store the solution as an ``.npz`` file, for :func:`load_solution`."""
        space = self.space
        metadata = {
            "axes": space.axes,
            "policies": self.policy_names,
            "degree": space.grid.degree,
        } | described(self, _equations(self.model), space.point)
        save_arrays(path, KIND, _VERSION, {"policies": self.policies, "limits": space.limits}, metadata)


def load_solution(path: str | os.PathLike[str], model: Model) -> GlobalSolution | Any:
    """Open a stored global solution of ``model``, which may since have gained further equations.

    Args:
        path: A file that a tensor or cloud solution's ``save`` wrote.
        model: The model that was solved. The parameter values come from the file.

    Returns:
        The `GlobalSolution` or `CloudSolution` as it was saved.

    Raises:
        StorageError: The file is damaged, or solves other equations or another grid.
    """
    arrays, stored = load_arrays(path, KIND, VERSION)
    if stored.get("method") == "cloud":
        from macrorisk.solvers.global_solver.cloud.solution import restored

        return restored(arrays, stored, model, str(path))
    if model.grid is None or not stored["equations"].items() <= _equations(model).items():
        raise StorageError(
            f"{path} solves other equations (model {stored['model']!r}) than those of {model.name!r}."
        )
    policies = arrays["policies"]
    grid = model.grid.resized(dict(zip(stored["axes"], policies.shape, strict=False)))
    grid = replace(grid, degree=stored["degree"], conditional_sd=model.all_conditional_sd)
    point = model.local.steady_point(model.parameter_vector(stored["parameters"]), ties=True)
    space = StateSpace(model, grid, point, arrays["limits"])
    if [space.axes, [*space.facts.UNKNOWNS, *grid.conditional_sd]] != [stored["axes"], stored["policies"]]:
        raise StorageError(f"{path} has other axes or unknowns than the grid of model {model.name!r}.")
    require_same_steady_state(stored, model, point, str(path))
    solution = GlobalSolution(space, policies)
    solution.diagnostics, solution.solver = stored["diagnostics"], "tensor"
    solution.options = {"points": dict(zip(space.axes, space.shape, strict=True)), "degree": grid.degree}
    return solution


def _equations(model: Model) -> dict[str, str]:
    """What the policies solve, by label."""
    texts = {**model.equations, **model.grid.overrides, **model.all_conditional_sd} if model.grid else {}
    return {label: "".join(text.split()) for label, text in texts.items()}
