"""The generalized Sylvester equation that each order of a perturbation solves.

    X + M X P_d(h) = D

``P_d(h)`` is the d-th symmetric Kronecker power of the states' transition matrix: its row for the monomial
``s^a`` holds the coefficients of ``(h s)^a``. With the Schur forms ``M = U T U*`` and ``h = V S V*``, the
equation for ``U* X P_d(V)`` has the triangular matrices ``T`` and ``P_d(S)``, and is solved by substitution
(Kamenik, 2005). The two decompositions are small and serve every degree. They are taken in the variables'
natural units, which scale the rows of ``U`` and ``V``.
"""

import numpy as np
from scipy.linalg.lapack import zgees

from macrorisk.errors import NoEquilibriumError
from macrorisk.kernels.cache import kernel
from macrorisk.solvers.perturbation.polynomials import Basis


class Sylvester:
    """Solves for ``X`` of any degree in ``basis``, the monomials of the states."""

    def __init__(
        self,
        forward: np.ndarray,
        transition: np.ndarray,
        basis: Basis,
        forward_units: np.ndarray,
        state_units: np.ndarray,
    ) -> None:
        self._basis = basis
        self._vectors, self._triangle, self._inverse = _complex_schur(forward, forward_units)
        arguments = np.zeros((len(transition), len(basis)), dtype=complex)
        self._powers = []
        for matrix in _complex_schur(transition, state_units):
            arguments[:, basis.span(1)] = matrix
            self._powers.append(basis.substitute(arguments, basis))

    def solve(self, right_side: np.ndarray, degree: int) -> np.ndarray:
        """``X`` for this ``D``; both are (rows of ``M``, monomials of ``degree``)."""
        span = self._basis.span(degree)
        into, triangle, back = (powers[span, span] for powers in self._powers)
        rotated = self._inverse @ right_side @ into
        _substitute_back(self._triangle, np.ascontiguousarray(triangle), rotated)
        return np.asarray((self._vectors @ rotated @ back).real)


def _complex_schur(matrix: np.ndarray, units: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """U, the triangular T and the inverse of U, whose product is ``matrix``."""
    if not len(matrix):
        return (matrix.astype(complex),) * 3
    triangle, _, _, unitary, _, failure = zgees(lambda root: None, matrix * units / units[:, None])
    if failure:
        raise NoEquilibriumError("The Schur decomposition of the first-order solution did not converge.")
    return units[:, None] * unitary, np.ascontiguousarray(triangle), unitary.conj().T / units


@kernel(fastmath={"contract"})
def _substitute_back(left: np.ndarray, right: np.ndarray, x: np.ndarray) -> None:
    """Overwrite ``x`` with the solution of ``X + left X right = x``, for upper triangular factors."""
    rows, columns = x.shape
    product = np.empty(columns, dtype=np.complex128)  # row i of X times ``right``
    for i in range(rows - 1, -1, -1):
        product[:] = 0
        for j in range(columns):
            value = (x[i, j] - left[i, i] * product[j]) / (1 + left[i, i] * right[j, j])
            x[i, j] = value
            for k in range(j, columns):
                product[k] += value * right[j, k]
        for above in range(i):
            for k in range(columns):
                x[above, k] -= left[above, i] * product[k]
