"""The cloud solver's factoring, in which an integrand may also hold today's variables.

W is a regression, so a further argument costs it a few features, where it would cost a grid an axis.
"""

from collections.abc import Iterable

import numpy as np
import symengine as se

from macrorisk.model.declaration import Model
from macrorisk.model.symbolic import Expr, symbol
from macrorisk.solvers.global_solver.factoring import ONE, Factoring, Terms, unsolvable

_ZERO = 1e-10  # Of a sum whose terms are near one, such as pi/pi_bar - 1.


def steady_symbol(name: str) -> Expr:
    """The symbol of a variable's steady state."""
    return se.Symbol(f"_rest_{name}")


class CloudFactoring(Factoring):
    """With ``multiply_out``, a factor that rests at zero is expanded, and no two terms share a W.

    Each integrand then keeps its sign and can be fitted in logs, which matters when risk is large.

    Attributes:
        arguments: The symbols on which W depends: the ``states``, and what an integrand has needed since.
    """

    def __init__(self, model: Model, point: np.ndarray, states: Iterable[Expr], multiply_out: bool) -> None:
        super().__init__(model)
        self.arguments, self._multiply_out = {*states}, multiply_out
        self._values = dict(zip(map(symbol, model.point_names), point.tolist(), strict=True))
        self._steady = {
            symbol(name, date): steady_symbol(name) for name in model.variables for date in (0, 1)
        }

    def stays_whole(self, expr: Expr) -> bool:
        moving = expr.free_symbols & self.dynamic
        if isinstance(expr, se.Mul) or not moving <= self.leads | self.arguments:
            return False
        if isinstance(expr, se.Add):
            if any(
                term.free_symbols & self.dynamic and not term.free_symbols & self.leads for term in expr.args
            ):
                return False
        elif not (isinstance(expr, se.Pow) and expr.args[1].is_Integer):
            return True
        return not (self._multiply_out and self._rests_at_zero(expr))

    def sum_of(self, terms: Terms) -> Expr:
        if self._multiply_out:
            return se.Add(*(known * self.expected(future) for known, future in terms))
        return super().sum_of(terms)

    def positive_factors(self, known: Expr, future: Expr) -> tuple[Expr, Expr]:
        """Both are near one if their product is, so that a power such as risk aversion cannot overflow."""
        steady = future.xreplace(self._steady)
        return known * steady, future / steady

    def inseparable(self, expr: Expr, where: str) -> Terms:
        known = (expr.free_symbols & self.dynamic) - self.leads
        if not known <= {*self.model.symbolic.current}:
            raise unsolvable(
                self.model,
                f"in {where}, {expr} mixes a lead with a lag or a shock. Give that lag or shock a "
                "variable of its own",
            )
        self.arguments |= known
        return [(ONE, expr)]

    def _rests_at_zero(self, expr: Expr) -> bool:
        symbolic = self.model.symbolic
        try:
            return abs(float(symbolic.at_rest(symbolic.slack(expr)).xreplace(self._values))) < _ZERO
        except (RuntimeError, TypeError):  # It has a function that only the generated code can compute.
            return False
