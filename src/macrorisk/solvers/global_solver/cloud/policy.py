"""Fitted expectations, and today's equilibrium given them."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from macrorisk.kernels.simd import LANES
from macrorisk.solvers.global_solver.cloud.basis import Basis
from macrorisk.solvers.global_solver.cloud.equations import Equations
from macrorisk.solvers.global_solver.cloud.kernels import solve_nodes
from macrorisk.solvers.global_solver.cloud.layout import pack

# Of Newton's last move in a solution's step, in the unknowns' s.d. It leaves an error of its square, far
# below the regression's. Across a kink it leaves its own size, by which a complementarity condition would
# then fail.
_TOLERANCE, _AT_A_KINK = 1e-3, 1e-7


class Nodes(NamedTuple):
    """Today's equilibrium at m nodes. One without a root is NaN throughout.

    Attributes:
        unknowns, arguments: As coordinates, (u, m) and (d, m).
        integrands: (w, m).
        slopes: Entry (j, i) is the slope of integrand i in fit j, (w, w, m); empty unless asked for.
    """

    unknowns: np.ndarray
    arguments: np.ndarray
    integrands: np.ndarray
    slopes: np.ndarray


@dataclass(frozen=True, eq=False)
class Policy:
    """W = levels * exp(fit) where ``links`` is true, and levels + fit elsewhere, with fit = C f(y).

    Attributes:
        equations: The model's, at its parameter values.
        basis: The features f.
        coefficients: C, with a row for each W and, in a finished solution, for each conditional s.d.
        levels, links: One for each of those rows.
        guess: Newton's start is guess @ (1, lagged arguments, shocks), (u, 1 + d + k).
        units: The typical move of each unknown, (u,).
        ceilings: The largest value of each conditional s.d., since its fit can explode beyond the cloud.
    """

    equations: Equations
    basis: Basis
    coefficients: np.ndarray
    levels: np.ndarray
    links: np.ndarray
    guess: np.ndarray
    units: np.ndarray
    ceilings: np.ndarray = field(default_factory=lambda: np.empty(0))

    def fits(self, arguments: np.ndarray) -> np.ndarray:
        """Those of W, (w, m), at the columns of ``arguments``."""
        return np.asarray(
            self.coefficients[: len(self.equations.integrands)] @ self.basis.features(arguments)
        )

    def solve(
        self, given: np.ndarray, tolerance: float, unknowns: np.ndarray | None = None, *, slopes: bool = False
    ) -> Nodes:
        """Solve at the columns of ``given`` (d + k, m): last quarter's arguments, and the shocks.

        Newton's method starts from ``unknowns`` where they are numbers. Its last step is under ``tolerance``.
        """
        count, width = given.shape[1], len(self.equations.integrands)
        assert count % LANES == 0
        unknowns = np.full((len(self.units), count), np.nan) if unknowns is None else unknowns.copy()
        today, out = np.empty((self.basis.arguments, count)), np.empty((1 + width * slopes, width, count))
        solve_nodes(self.packed(), np.ascontiguousarray(given), tolerance, unknowns, today, out)
        return Nodes(unknowns, today, out[0], out[1:])

    def packed(self) -> np.ndarray:
        """The ``data`` of the compiled kernels. It holds addresses, so it is good in this process only."""
        equations, basis, model = self.equations, self.basis, self.equations.model
        arguments, width = equations.arguments, len(equations.integrands)
        chosen = [arguments.index(name) for name in equations.chosen]
        inputs = [*arguments, *equations.other_states]
        counted = ("arguments", "chosen", "unknowns", "integrands", "states")
        return pack(
            {name: getattr(equations.module, name).address for name in ("advance", "linearize", "report")}
            | {name: len(getattr(equations, name)) for name in counted}
            | {name: getattr(basis, name) for name in ("monomials", "lower", "ramps", "affine", "parents")}
            | {name: getattr(self, name) for name in ("coefficients", "levels", "links", "ceilings", "guess")}
            | {
                "point": equations.data,
                "shocks": len(model.shocks),
                "spreads": len(model.all_conditional_sd),
                "outputs": len(equations.outputs),
                "gradients": np.tensordot(self.coefficients[:width], basis.derivatives, 1)[:, chosen],
                "inverse_units": 1 / self.units,
                "tolerance": _AT_A_KINK if equations.module.COMPLEMENTARITIES else _TOLERANCE,
                "centres": equations.point[equations.rows(arguments) - len(model.variables)],
                "in_logs": [name in equations.in_logs for name in arguments],
                "state_inputs": [inputs.index(name) for name in equations.states],
                "state_outputs": equations.rows(equations.states),
            }
        )
