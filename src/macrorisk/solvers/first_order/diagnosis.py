"""Whether a model's linearized equations are independent, and which of them are not."""

from collections.abc import Collection
from typing import NamedTuple, Protocol

import numpy as np

from macrorisk.errors import NoEquilibriumError

# Two arbitrary points on the unit circle. A sound model would need a root at each to be singular at both.
_FREQUENCIES = (1.1, 2.3)
_DEPENDENT = 1e-10  # A singular value below this share of the largest is a rounded zero.
_INVOLVED = 1e-6  # A smaller weight in a null vector, as a share of the largest, is one too.


class Named(Protocol):
    """A model, or anything else that names the rows and the variables of a Jacobian."""

    @property
    def name(self) -> str: ...
    @property
    def equations(self) -> Collection[str]: ...
    @property
    def variables(self) -> Collection[str]: ...


class Names(NamedTuple):
    """For a system that has other rows than its model, or has them in another order."""

    name: str
    equations: Collection[str] = ()
    variables: Collection[str] = ()


def require_independent(jacobian: np.ndarray, subject: str, names: Named) -> None:
    """Refuse a Jacobian [A B C D value], in its natural units, for which A/z + B + C z is always singular.

    Then some combination of the equations, at their several dates, says 0 = 0.
    """
    n = len(jacobian)
    if not np.isfinite(jacobian[:, : 3 * n]).all():
        raise NoEquilibriumError(f"{subject} has coefficients that differ by more than a double can span.")
    lag, current, lead = np.split(jacobian[:, : 3 * n], 3, axis=1)
    for frequency in _FREQUENCIES:
        matrix = lag * np.exp(-1j * frequency) + current + lead * np.exp(1j * frequency)
        values = np.linalg.svd(matrix, compute_uv=False)
        null = values <= _DEPENDENT * values[0]
        if not null.any():
            return
    left, _, right = np.linalg.svd(matrix)
    equations = _involved(left[:, null], [repr(label) for label in names.equations])
    variables = _involved(right[null].T, list(names.variables))
    cause = (
        f"one of the equations {', '.join(equations)} follows from the others"
        if len(equations) > 1
        else f"equation {equations[0]} says nothing about the variables"
    )
    raise NoEquilibriumError(
        f"{subject} is singular: to first order, {cause}, so the equations do not pin down every variable "
        f"(among them {', '.join(variables)}). Replace a redundant equation by the one that is missing."
    )


def _involved(vectors: np.ndarray, names: list[str]) -> list[str]:
    """The rows that have a weight in the columns of ``vectors``, by name, or by number if there are none."""
    weights = np.linalg.norm(vectors, axis=1)
    rows = np.flatnonzero(weights > _INVOLVED * weights.max())
    return [names[row] if row < len(names) else f"no. {row + 1}" for row in rows]
