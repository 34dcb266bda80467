"""First-order solution by the generalized Schur decomposition (Klein, 2000).

    A x(-1) + B x + C E[x(+1)] + D e = 0    is solved by    x = T x(-1) + R e.

It is slower than cyclic reduction, but it takes unit roots and can say why a model has no solution.
"""

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.solvers.first_order.diagnosis import Named, Names, require_independent
from macrorisk.solvers.first_order.units import natural_units
from macrorisk.solvers.roots import moduli

UNIT_CIRCLE = 1 + 1e-9  # A unit root counts as stable, also when rounding has moved it outward.
_SINGULAR = 1e-11  # Rows are scaled to size one, so a smaller number is taken for a rounded zero.


def solve_by_qz(jacobian: np.ndarray, model: Named | str = "the model") -> tuple[np.ndarray, np.ndarray]:
    """T (n, n) and R (n, k) from the Jacobian [A B C D value], (n, 3n + k + 1).

    ``model`` names the equations in messages. Given only words for the model, they are numbered.

    Raises:
        NoEquilibriumError: With the equations that depend on one another, or the Blanchard-Kahn count.
    """
    subject, names = (model, Names(model)) if isinstance(model, str) else (f"model {model.name!r}", model)
    units = natural_units(jacobian)
    require_independent(units.of_jacobian(jacobian), subject, names)
    units = units.unless_moderate()
    transition, impact = _solve(units.of_jacobian(jacobian), subject)
    sizes = units.variables[:, None]
    return sizes * transition / sizes.T, sizes * impact


def _solve(jacobian: np.ndarray, name: str) -> tuple[np.ndarray, np.ndarray]:
    import scipy.linalg  # Here, since it is slow to load and seldom needed.

    n = len(jacobian)
    lag, current, lead, shock = np.split(jacobian[:, :-1], [n, 2 * n, 3 * n], axis=1)
    scale = np.abs(np.hstack([lag, current, lead])).max(axis=1, keepdims=True)
    scale[scale == 0] = 1
    lag, current, lead, shock = lag / scale, current / scale, lead / scale, shock / scale
    states = np.flatnonzero(lag.any(axis=0))
    m = len(states)
    # With z = (states(-1), x), the system is  left z(+1) = right z.
    left, right = np.zeros((m + n, m + n)), np.zeros((m + n, m + n))
    left[:m, :m], left[m:, m:] = np.eye(m), lead
    right[np.arange(m), m + states] = 1
    right[m:, :m], right[m:, m:] = -lag[:, states], -current

    def is_stable(alpha: np.ndarray, beta: np.ndarray) -> np.ndarray:
        finite = np.abs(alpha) < 2 * np.abs(beta)
        return moduli(np.divide(alpha, beta, where=finite, out=np.full(len(alpha), 2 + 0j))) < UNIT_CIRCLE

    singular = f"{name} is singular: its linearized equations do not pin down every variable."
    try:
        _, _, alpha, beta, _, z = scipy.linalg.ordqz(right, left, sort=is_stable, check_finite=False)
    except (ValueError, np.linalg.LinAlgError) as error:
        raise NoEquilibriumError(singular) from error
    if ((np.abs(alpha) < _SINGULAR) & (np.abs(beta) < _SINGULAR)).any():
        raise NoEquilibriumError(singular)
    stable = int(is_stable(alpha, beta).sum())
    if stable != m:
        verdict = "is indeterminate (many stable solutions)" if stable > m else "has no stable solution"
        raise NoEquilibriumError(
            f"no unique equilibrium was found: {name} {verdict}. The Blanchard-Kahn condition needs {m} "
            f"stable roots, one for each state, and there are {stable}."
        )
    transition = np.zeros((n, n))
    if m:
        if np.linalg.svd(z[:m, :m], compute_uv=False)[-1] < _SINGULAR:
            raise NoEquilibriumError(
                f"no equilibrium was found: {name} fails the Blanchard-Kahn rank condition."
            )
        transition[:, states] = np.linalg.solve(z[:m, :m].T, z[m:, :m].T).T
    return transition, -np.linalg.solve(current + lead @ transition, shock)
