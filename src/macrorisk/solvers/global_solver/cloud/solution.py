"""A cloud solution, and its stored form."""

import os
from typing import Any

import numpy as np

from macrorisk.errors import StorageError
from macrorisk.model.declaration import Model
from macrorisk.solvers.global_solver.cloud.basis import Basis
from macrorisk.solvers.global_solver.cloud.equations import Equations, equations_at
from macrorisk.solvers.global_solver.cloud.kernels import step
from macrorisk.solvers.global_solver.cloud.policy import Policy
from macrorisk.solvers.global_solver.stored import KIND, VERSION, described, require_same_steady_state
from macrorisk.solvers.global_solver.trust import warn_if_beyond
from macrorisk.solvers.solution import Solution, State
from macrorisk.storage import save_arrays

_ARRAYS = ("coefficients", "levels", "links", "guess", "units", "ceilings")


class CloudSolution(Solution):
    """Each step solves today's equations, bounds included, given the fitted expectations.

    The states are the model's lagged variables, by name and in levels, so a state can be carried to a
    solution at other parameters. The extra variable ``at_bound`` is 1 where a bound binds. A path whose
    equations have no root is NaN from there on, and disturbs no other.

    Attributes:
        policy: The fitted expectations.
        ranges: The lowest and highest level of each of their arguments on the cloud, (d, 2).
    """

    def __init__(self, policy: Policy, ranges: np.ndarray) -> None:
        equations, model = policy.equations, policy.equations.model
        self.policy, self.ranges = policy, ranges
        super().__init__(
            model,
            equations.point,
            state_names=equations.states,
            variable_names=equations.outputs,
            steady_state=equations.point[equations.rows(equations.states) - len(model.variables)],
            compiled_step=step,
            data=policy.packed(),
        )

    def state(self, state: State = None) -> np.ndarray:
        """As `Solution.state`, with an `AccuracyWarning` if it lies well outside the cloud."""
        vector, equations = super().state(state), self.policy.equations
        if not equations.is_linear or equations.bounds:  # Otherwise the solution is exact everywhere.
            ranges = dict(zip(equations.arguments, self.ranges, strict=True))
            warn_if_beyond(self, vector, ranges, equations.chosen, "cloud")
        return vector

    def save(self, path: str | os.PathLike[str]) -> None:
        """Store the solution as an ``.npz`` file, for :func:`~macrorisk.load_solution`."""
        policy = self.policy
        metadata = {"method": "cloud", "degree": policy.basis.degree, "names": _names(policy.equations)}
        arrays = {name: getattr(policy, name) for name in _ARRAYS} | {
            "affine": policy.basis.affine,
            "ranges": self.ranges,
        }
        save_arrays(
            path,
            KIND,
            VERSION,
            arrays,
            metadata | described(self, _texts(self.model), policy.equations.point),
        )


def restored(arrays: dict[str, np.ndarray], stored: dict[str, Any], model: Model, path: str) -> CloudSolution:
    """From what `CloudSolution.save` wrote.  ``model`` may since have gained variables outside its core."""
    other = StorageError(
        f"{path} solves other equations (model {stored['model']!r}) than those of {model.name!r}."
    )
    if not stored["equations"].items() <= _texts(model).items():
        raise other
    point = model.local.steady_point(model.parameter_vector(stored["parameters"]), ties=True)
    equations = equations_at(model, point)
    if stored["names"] != _names(equations):
        raise other
    require_same_steady_state(stored, model, point, path)
    policy = Policy(equations, Basis(arrays["affine"], stored["degree"]), *(arrays[name] for name in _ARRAYS))
    solution = CloudSolution(policy, arrays["ranges"])
    solution.diagnostics, solution.solver = stored["diagnostics"], "cloud"
    solution.options = {"points": int(solution.diagnostics["points"]), "degree": stored["degree"]}
    return solution


def _names(equations: Equations) -> dict[str, Any]:
    """What the rows and columns of the arrays stand for."""
    model = equations.model
    return {name: getattr(equations, name) for name in ("arguments", "unknowns", "in_logs")} | {
        "integrands": len(equations.integrands),
        "shocks": list(model.shocks.values()),
        "conditional_sd": list(model.all_conditional_sd),
    }


def _texts(model: Model) -> dict[str, str]:
    texts = {**model.equations, **model.all_conditional_sd}
    return {label: "".join(text.split()) for label, text in texts.items()}
