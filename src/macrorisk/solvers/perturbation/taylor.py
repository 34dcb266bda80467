"""The terms of the policy ``y = g(s(-1), u, sigma)`` beyond the first order.

Substituting ``g`` into the equations gives ``F(x, e) = f(s(-1), g(x), g(h(x), e), u)``, where ``h`` is the
states' rows of ``g``. Suppose that the terms below the order k are known, and let ``R`` be the terms of order
k that they alone give to ``E[F]``. The missing terms ``X`` enter linearly:

    A X + B X P_k(h_x) + R = 0,        A = f_y + f_y' g_s,   B = f_y'.

The terms in a power of ``sigma`` obey the same equation, with the expectation of the terms in future shocks
added to ``R``. So the blocks are solved in order of that power.
"""

from typing import NamedTuple

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.solvers.perturbation.layout import Layout, Stage
from macrorisk.solvers.perturbation.sylvester import Sylvester
from macrorisk.solvers.perturbation.system import Linearization, System


class Expansion(NamedTuple):
    """A policy, (variables, monomials of ``layout.policy``), and what it leaves of ``E[F]``, shaped alike."""

    policy: np.ndarray
    risk: np.ndarray


def expand(
    system: System, layout: Layout, at: Linearization, slopes: np.ndarray, *, solve_for_sigma: bool
) -> Expansion:
    """Extend the first-order policy ``slopes``, (variables, x), to the order of ``layout``.

    Standard perturbation solves for the terms in ``sigma``, which leaves nothing. Otherwise they stay zero,
    and ``risk`` holds the terms in the moments of future shocks that the point and the slopes must offset.
    """
    states, forward = system.states, system.forward
    policy = np.zeros((len(at.point), len(layout.policy)))
    policy[:, 0] = at.point
    policy[:, layout.policy.span(1)] = slopes
    risk = np.zeros_like(policy)

    inverse = system.inverse(system.response_matrix(at, slopes))
    discount = inverse @ at.lead
    units = system.units.variables
    sylvester = Sylvester(
        discount[forward], slopes[states, : len(states)], layout.states, units[forward], units[states]
    )
    transition = np.zeros((len(states), len(layout.arguments)))
    transition[:, layout.arguments.span(1)] = slopes[states]
    powers = layout.states.substitute(transition, layout.arguments)

    for stage in layout.stages:
        known = _expected_residuals(system, layout, stage, at, policy)
        for block in stage.blocks:
            ahead = powers[layout.states.span(block.degree), layout.arguments.span(block.degree)]
            residual = known[:, block.columns]
            if block.sigma_power:
                residual += at.lead @ (policy[forward] @ block.averaging @ ahead)
                if not solve_for_sigma:
                    risk[:, block.columns] = residual
                    continue
            direct = -inverse @ residual
            expected = sylvester.solve(direct[forward][:, block.of_states], block.degree)
            policy[:, block.columns] = direct - discount @ (expected @ ahead)
    if not (np.isfinite(policy).all() and np.isfinite(risk).all()):
        raise NoEquilibriumError(
            f"The terms of order {layout.order} are not finite: an equation has no higher derivatives at "
            "the steady state, as with a fractional power of zero, or a root of the model lies on the unit "
            "circle."
        )
    return Expansion(policy, risk)


def _expected_residuals(
    system: System, layout: Layout, stage: Stage, at: Linearization, policy: np.ndarray
) -> np.ndarray:
    """``R``, in the columns of the policy that have the stage's order."""
    lower = layout.policy.count(stage.basis.order - 1)
    count = len(system.states)
    today = np.zeros((len(policy), len(stage.basis)))
    today[:, stage.embedding[:lower]] = policy[:, :lower]
    arguments = np.concatenate([today[system.states], stage.future])
    arguments[:, 0] = 0.0
    tomorrow = policy[system.forward, :lower] @ layout.policy.substitute(
        arguments, stage.basis, stage.basis.order - 1
    )
    inputs = np.concatenate([stage.current[:count], today, tomorrow, stage.current[count:]])
    inputs[:count, 0] = at.point[system.states]
    residuals = system.tape.expand(system.scalars, inputs, stage.basis)
    residuals[system.linearized] = at.jacobian[system.linearized] @ inputs
    return np.asarray(residuals[:, stage.embedding] + residuals[:, stage.random] @ stage.expectation)
