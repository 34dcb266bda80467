"""Read from a model's equations all that the tensor solver is told by a grid."""

import numpy as np
import symengine as se

from macrorisk.model.declaration import Model
from macrorisk.model.symbolic import BOUNDS, Expr, calls, replace_calls, symbol, without_expectations
from macrorisk.solvers.global_solver.cloud.integrands import CloudFactoring
from macrorisk.solvers.global_solver.cloud.ordering import Tearing, peel
from macrorisk.solvers.global_solver.cloud.pattern import Pattern


class CloudSystem:
    """The model as the cloud solver sees it. Lists of variables hold today's symbols.

    Attributes:
        reports: The variables that feed back into nothing, each an expression in what comes before it.
        core: The other variables.
        factored: The core's residuals by label, with the symbols ``expectations`` in place of ``E[...]``.
        integrands: What each of those is the expectation of.
        spreads: For each conditional s.d., today's factor and the integrand.
        arguments: The variables on which the expectations depend: the core's states, and rarely more.
        unknowns, steps, left_over: See `Tearing`.
        chosen: The arguments that depend on the unknowns. The others are exogenous or predetermined.
        bounds: The positions of the core's bounds among ``model.symbolic.constraints``.
        flagged: Each bound whose branch is known today, and its factored form.
        in_logs: The variables that are measured in logs, since they cannot be negative.
        volatilities: The arguments that are not chosen, and multiply a shock.
        is_linear: Whether the core is linear apart from its bounds.
    """

    def __init__(self, model: Model, point: np.ndarray, pattern: Pattern) -> None:
        self.model, symbolic = model, model.symbolic
        subjects = [symbolic.parse(text) for text in model.all_conditional_sd.values()]
        self.reports, labels = peel(model, pattern, _symbols_of(subjects))
        self.core = [x for x in symbolic.current if x not in self.reports]
        residuals = [symbolic.residuals[label] for label in labels]
        in_core = {call for residual in residuals for call in calls(residual, *BOUNDS)}
        self.bounds = [k for k, call in enumerate(symbolic.constraints) if call in in_core]
        self.is_linear = self._is_linear(residuals)

        used = _symbols_of([*residuals, *subjects])
        states = [x for x in self.core if symbol(str(x), -1) in used]
        factoring = CloudFactoring(model, point, states, multiply_out=not self.bounds and not self.is_linear)
        self.factored = {label: factoring.factor(symbolic.residuals[label], label) for label in labels}
        self.flagged = {
            call: factoring.factor(call, str(call))
            for call in symbolic.constraints
            if not replace_calls(call, ("E",), lambda _: se.Dummy()).free_symbols & factoring.leads
        }
        self.integrands, self.expectations = factoring.integrands, factoring.expectations
        self.spreads = [factoring.spread(name, text) for name, text in model.all_conditional_sd.items()]
        self.arguments = [x for x in self.core if x in factoring.arguments]

        tearing = Tearing(model, pattern, self.factored, self.core, self.expectations, factoring.arguments)
        self.unknowns, self.steps, self.left_over = tearing.unknowns, tearing.steps, tearing.left_over
        moved = {*self.unknowns}
        for variable, value in self.steps.items():
            if value.free_symbols & moved:
                moved.add(variable)
        self.chosen = [x for x in self.arguments if x in moved]
        self.in_logs = self._positive(residuals, pattern)
        slopes = [self._smooth(residual).diff(shock) for residual in residuals for shock in symbolic.shocks]
        scaling = _symbols_of(slopes)
        self.volatilities = [
            x for x in self.arguments if x not in moved and {x, symbol(str(x), -1)} & scaling
        ]

    def _smooth(self, residual: Expr) -> Expr:
        return without_expectations(self.model.symbolic.slack(residual))

    def _is_linear(self, residuals: list[Expr]) -> bool:
        is_constant = self.model.symbolic.is_constant
        return all(
            is_constant(smooth.diff(x))
            for smooth in map(self._smooth, residuals)
            for x in smooth.free_symbols
            if not is_constant(x)
        )

    def _positive(self, residuals: list[Expr], pattern: Pattern) -> list[Expr]:
        """The arguments in the model's ``logs``, and the factors under a log or a general power."""
        model, factors = self.model, {*map(symbol, self.model.logs)} & {*self.arguments}
        for residual in map(without_expectations, residuals):
            for part in residual.atoms(se.log, se.Pow):
                if isinstance(part, se.log) or not part.args[1].is_Integer:
                    base = part.args[0]
                    factors |= {*base.args} if isinstance(base, se.Mul) else {base}
        return [
            symbol(name)
            for name, positive in zip(model.variables, pattern.positive, strict=True)
            if positive
            and symbol(name) in self.core
            and factors & {symbol(name, date) for date in (-1, 0, 1)}
        ]


def _symbols_of(expressions: list[Expr]) -> set[Expr]:
    return set().union(*(expr.free_symbols for expr in expressions))
