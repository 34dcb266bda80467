"""Find the variables that follow from one equation each, so that Newton's method is left with few."""

import symengine as se

from macrorisk.model.declaration import Model
from macrorisk.model.symbolic import Expr, if_defined, isolate, symbol, without_expectations
from macrorisk.solvers.global_solver.cloud.pattern import Pattern

Steps = dict[Expr, Expr]  # Variables, in order, and the expressions that give them.


def peel(model: Model, pattern: Pattern, needed: set[Expr]) -> tuple[Steps, list[str]]:
    """The variables that feed back into nothing, and the labels of the equations that remain: the core.

    Such a variable is in one remaining equation only, which has no lead, and is not among the ``needed``
    symbols. It may have a unit root, as a price level does. An explosive root restricts the rest, so it
    stays.
    """
    symbolic, labels = model.symbolic, list(model.equations)
    symbols = {label: residual.free_symbols for label, residual in symbolic.residuals.items()}
    peeled: Steps = {}
    count = -1
    while count < len(peeled):
        count = len(peeled)
        for column, name in enumerate(model.variables):
            dated = {symbol(name, date) for date in (-1, 0, 1)}
            homes = [label for label in symbols if symbols[label] & dated]
            if len(homes) != 1 or dated & needed or symbols[homes[0]] & {*symbolic.leads}:
                continue
            place = labels.index(homes[0]), column
            if pattern.usable[place] and not pattern.explosive[place]:
                sides = map(without_expectations, symbolic.sides[homes[0]])
                if (value := if_defined(isolate, *sides, symbol(name))) is not None:
                    peeled[symbol(name)] = value
                    del symbols[homes[0]]
    return dict(reversed(peeled.items())), list(symbols)


class Tearing:
    """Choose the unknowns of the ``factored`` equations: given those, the other ``variables`` are explicit.

    An equation with one of the ``expectations`` can be a step once all their ``arguments`` are known.

    Attributes:
        unknowns: Added greedily, each time the one that settles most others.
        steps: The other variables.
        left_over: The labels of the equations that Newton's method solves, as many as there are unknowns.
    """

    def __init__(
        self,
        model: Model,
        pattern: Pattern,
        factored: dict[str, Expr],
        variables: list[Expr],
        expectations: list[Expr],
        arguments: set[Expr],
    ) -> None:
        self._variables = variables
        self._needs = {label: residual.free_symbols & {*variables} for label, residual in factored.items()}
        self._waits = {
            label: arguments if residual.free_symbols & {*expectations} else set()
            for label, residual in factored.items()
        }
        self._solved = _solved_forms(model, pattern, factored)
        unknowns: list[Expr] = []
        while missing := self._unsettled(unknowns):
            unknowns.append(min(missing, key=lambda x: len(self._unsettled([*unknowns, x]))))
        for candidate in list(unknowns):  # A later choice can make an earlier one needless.
            if not self._unsettled(fewer := [x for x in unknowns if x != candidate]):
                unknowns = fewer
        self.unknowns = unknowns
        self.steps, self.left_over = self._order(unknowns)

    def _unsettled(self, unknowns: list[Expr]) -> list[Expr]:
        settled = {*unknowns, *self._order(unknowns)[0]}
        return [x for x in self._variables if x not in settled]

    def _order(self, unknowns: list[Expr]) -> tuple[Steps, list[str]]:
        missing, left_over = {*self._variables} - {*unknowns}, list(self._needs)
        steps: Steps = {}
        count = -1
        while count < len(steps):
            count = len(steps)
            for label in list(left_over):
                needs = self._needs[label] & missing
                if len(needs) == 1 and not self._waits[label] & missing:
                    (variable,) = needs
                    if (label, variable) in self._solved:
                        steps[variable] = self._solved[label, variable]
                        missing.remove(variable)
                        left_over.remove(label)
        return steps, left_over


def _solved_forms(model: Model, pattern: Pattern, factored: dict[str, Expr]) -> dict[tuple[str, Expr], Expr]:
    """Each equation solved for each variable that it can give.

    A variable that equals a ``max`` or ``min`` comes from that equation alone, so its bound holds exactly.
    """
    symbolic, forms = model.symbolic, {}
    bounded = {
        one: label
        for label, sides in symbolic.sides.items()
        for one, other in (sides, sides[::-1])
        if other in symbolic.constraints
    }
    for row, label in enumerate(model.equations):
        for column, variable in enumerate(symbolic.current):
            if label in factored and pattern.usable[row, column] and bounded.get(variable, label) == label:
                value = if_defined(isolate, factored[label], se.Integer(0), variable)
                if value is not None:
                    forms[label, variable] = value
    return forms
