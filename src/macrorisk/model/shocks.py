"""Shocks with standard deviations and correlations, in terms of the independent N(0, 1) draws of solvers.

Shock i is sd_i sum_j L_ij z_j, where L is the lower Cholesky factor of the correlations, in the order in
which the shocks are declared. So draw j moves shock j and those after it, as in Dynare. The entries of L are
hidden constants, which follow the parameters.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

FACTOR = "_factor"
_RIDGE = 1e-14  # Lets a correlation be one exactly. The second shock then keeps 1e-7 of its size.


class Loadings(NamedTuple):
    """Assignments of L's entries, and for each shock that is not simply its draw, its weights by draw."""

    constants: dict[str, str]
    weights: dict[str, dict[str, str]]


def loadings(
    shocks: Sequence[str], sd: Mapping[str, float | str], correlations: Mapping[tuple[str, str], float | str]
) -> Loadings:
    """The weights as text. All shocks go by their names in words."""
    given = {frozenset(pair): value for pair, value in correlations.items()}
    linked = [shock for shock in shocks if any(shock in pair for pair in given)]
    constants: dict[str, str] = {}
    rows: dict[str, dict[str, str]] = {}
    for i, shock in enumerate(linked):
        row = rows[shock] = {}
        for j, other in enumerate(linked[:i]):
            shared = "".join(f" - {row[k]}*{rows[other][k]}" for k in row if k in rows[other])
            if shared or frozenset((shock, other)) in given:
                value = given.get(frozenset((shock, other)), 0)
                row[other] = f"{FACTOR}{i}_{j}"
                constants[row[other]] = f"(({value}){shared})/{rows[other][other]}"
        squares = "".join(f" - {entry}^2" for entry in row.values())
        row[shock] = f"{FACTOR}{i}_{i}" if squares else "1"
        if squares:
            constants[row[shock]] = f"sqrt({1 + _RIDGE!r}{squares})"
    weights = {
        shock: {
            draw: f"({sd.get(shock, 1)})*{entry}" for draw, entry in rows.get(shock, {shock: "1"}).items()
        }
        for shock in shocks
        if shock in sd or shock in rows
    }
    return Loadings(constants, weights)
