"""The entry point of the perturbation solvers."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from macrorisk.errors import InputError, NoEquilibriumError, unknown_name
from macrorisk.model.declaration import Model
from macrorisk.solvers.kinks import warn_of_kinks
from macrorisk.solvers.perturbation.layout import HIGHEST_ORDER, layout_for
from macrorisk.solvers.perturbation.risky import expand_at_risky_steady_state
from macrorisk.solvers.perturbation.solution import PerturbationSolution
from macrorisk.solvers.perturbation.system import System
from macrorisk.solvers.perturbation.taylor import expand


def solve(
    model: Model,
    parameters: np.ndarray,
    *,
    order: int = 3,
    risky: bool = False,
    skewness: Mapping[str, float] | None = None,
    linearized: Sequence[str] = (),
    multipliers: Mapping[str, str] | None = None,
    tolerance: float = 1e-8,
    max_iterations: int = 100,
    start: PerturbationSolution | None = None,
) -> PerturbationSolution:
    """Expand the policy to ``order`` and prune it. Bounds are ignored.

    The solution around the risky steady state depends on how each equation with an expectation is scaled, and
    even the sign of a state dependence can. Write those equations without units, as ``1 = E[...]``, and check
    what matters against ``multipliers`` and against the standard fourth order, which has no such dependence.

    ``order`` is 2, 3 or 4, and `macrorisk.solvers.options.PerturbationOptions` describes the other options.
    """
    if order not in range(2, HIGHEST_ORDER + 1) or (risky and order != 3):
        raise InputError(f"perturbation has the orders 2 to {HIGHEST_ORDER}, and 3 if risky; not {order}.")
    if not tolerance > 0 or max_iterations < 1:
        raise InputError("the risky solver needs a positive tolerance and at least one iteration.")
    if start is not None and not (isinstance(start, PerturbationSolution) and start.model is model):
        raise InputError(f"the start of the risky solver must be a perturbation solution of {model!r}.")
    third_moments = dict.fromkeys(model.shocks, 0.0)
    for name, value in (skewness or {}).items():
        if name not in third_moments:
            raise InputError(unknown_name("shock", name, model.shocks))
        third_moments[name] = float(value)
    system = System(model, parameters, dict(multipliers or {}), linearized)
    warn_of_kinks(model, system.point)
    layout = layout_for(len(system.states), tuple(third_moments.values()), order)
    if not risky:
        at = system.at_steady_state
        policy = expand(system, layout, at, system.slopes(at), solve_for_sigma=True).policy
        return PerturbationSolution(system, layout, policy)
    found = None
    if start is not None and start.risky is not None:
        # A start that is too far away can fail where a fresh one succeeds.
        with suppress(NoEquilibriumError):
            found = expand_at_risky_steady_state(system, layout, tolerance, max_iterations, start.risky)
    found = found or expand_at_risky_steady_state(system, layout, tolerance, max_iterations)
    return PerturbationSolution(system, layout, found.policy, found)
