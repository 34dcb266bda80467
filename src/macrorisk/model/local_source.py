"""The routines for a model's steady state and first derivatives."""

import symengine as se

from macrorisk.errors import ModelError
from macrorisk.kernels.assembler import Assembler
from macrorisk.kernels.codegen import Expr, where_less
from macrorisk.kernels.interpreter import Routine
from macrorisk.model.equations import EquationSystem
from macrorisk.model.symbolic import (
    MOST_SPLITS,
    SymbolicModel,
    bounds_in,
    if_defined,
    margin,
    replaced,
    symbol,
    without_expectations,
)

_UNDEFINED = se.Symbol("_undefined")


def generate(model: EquationSystem) -> str:
    """The module that :class:`~macrorisk.model.local.LocalKernels` describes."""
    symbolic = SymbolicModel(model)
    assignments = symbolic.steady_state()
    used = set().union(*(residual.free_symbols for residual in symbolic.residuals.values()))
    owners = [
        next(label for label, residual in symbolic.residuals.items() if residual.has(constraint))
        for constraint in symbolic.constraints
    ]
    facts = [
        f"LAGGED = {[k for k, lag in enumerate(symbolic.lagged) if lag in used]}",
        f"LEADS = {[k for k, lead in enumerate(symbolic.leads) if lead in used]}",
        f"CONSTRAINED = {[list(model.equations).index(label) for label in owners]}",
        f"FLAGS = {[model.point_names.index(str(symbolic.branches[call])) for call in symbolic.constraints]}",
        f"FIXED = {[symbolic.is_constant(call.args[0]) for call in symbolic.constraints]}",
        f"KINKED = {any(residual.atoms(se.Piecewise) for residual in symbolic.residuals.values())}",
    ]
    inputs = {symbol(name): position for position, name in enumerate(model.point_names)}
    flags = set().union(*(value.free_symbols for value in assignments.values())) & {
        *symbolic.branches.values()
    }
    derivatives = _Derivatives(symbolic, assignments, inputs)
    routines = {
        "ASSIGN": _assign(assignments, inputs),
        "CHOOSE": _choose_branches(symbolic, inputs),
        "LINEARIZE": derivatives.jacobian(),
        "BY_STEADY_VALUES": derivatives.by_steady_values(),
    }
    facts += [
        f"ROUNDS = {2 * len(flags) + 1}",
        *(f"{name} = {each.source()}" for name, each in routines.items()),
    ]
    return "\n".join(facts) + "\n"


def _assign(assignments: dict[str, Expr], inputs: dict[Expr, int]) -> Routine:
    assembler = Assembler(inputs)
    for name, value in assignments.items():
        assembler.define(symbol(name), value)
    for name in assignments:
        assembler.store(inputs[symbol(name)], symbol(name))
    return assembler.routine()


def _choose_branches(symbolic: SymbolicModel, inputs: dict[Expr, int]) -> Routine:
    assembler = Assembler(inputs)
    for call, flag in symbolic.branches.items():
        assembler.store(inputs[flag], where_less(symbolic.at_rest(margin(call)), 0, 1, 0))
    return assembler.routine()


def _vanishing_products(symbolic: SymbolicModel, assignments: dict[str, Expr]) -> list[Expr]:
    """The products that are raised to a parameter's power and are plainly zero at the steady state."""
    plain: dict[Expr, Expr] = {}
    for name, value in assignments.items():
        value = value.xreplace(plain) if value.is_Symbol else value
        if value.is_Number or value.is_Symbol:
            plain[symbol(name)] = value

    def vanishes(factor: Expr) -> bool:
        return bool(if_defined(replaced, symbolic.at_rest(factor), plain) == 0)

    powers = set().union(*(without_expectations(each).atoms(se.Pow) for each in symbolic.residuals.values()))
    bases = {power.args[0] for power in powers if not power.args[1].is_Number}
    return sorted((base for base in bases if base.is_Mul and any(map(vanishes, base.args))), key=str)


def _derivative(expr: Expr, by: Expr, vanishing: list[Expr]) -> Expr:
    """The derivative, with the chain rule taken by hand through each of the ``vanishing`` products.

    SymEngine gives that of (x/s)^n as n (x/s)^n / x, which saves a power but is 0/0 at x = 0.
    """
    for position, base in enumerate(vanishing):
        held, others = se.Symbol(f"_base{len(vanishing) - position}"), vanishing[position + 1 :]
        powers = {power: held ** power.args[1] for power in expr.atoms(se.Pow) if power.args[0] == base}
        if powers:
            outer = expr.xreplace(powers)
            through = _derivative(outer, held, others) * _derivative(base, by, others)
            return (_derivative(outer, by, others) + through).xreplace({held: base})
    return expr.diff(by)


def _is_curved(expr: Expr) -> bool:
    """Whether a ``max`` or ``min`` stands in a log or a power, which may be undefined on one branch only."""
    return any(bounds_in(part) for part in expr.atoms(se.log, se.Pow))


class _Derivatives:
    """Routines that fill the entries of a matrix that are not always zero. Their integer is the regime."""

    def __init__(
        self, symbolic: SymbolicModel, assignments: dict[str, Expr], inputs: dict[Expr, int]
    ) -> None:
        self.symbolic, self._inputs = symbolic, inputs
        self._vanishing = _vanishing_products(symbolic, assignments)
        #: For each max and min, a symbol that is 1 on its first argument.
        self._first = {call: se.Symbol(f"_first{k}") for k, call in enumerate(symbolic.branches)}

    def jacobian(self) -> Routine:
        """That of ``LocalKernels.linearize``."""
        symbolic, assembler = self.symbolic, self._assembler()
        columns = [*symbolic.lagged, *symbolic.current, *symbolic.leads, *symbolic.shocks]
        places = {column: k for k, column in enumerate(columns)}
        units = {symbol(name, timing): symbol(name) for name in symbolic.model.logs for timing in (-1, 0, 1)}
        rows = [(residual, 1) for residual in symbolic.residuals.values()]
        rows += [(margin(call), 1 - 2 * symbolic.branches[call]) for call in symbolic.constraints]
        for row, (expr, sign) in enumerate(rows):
            for column, entry in self._row(expr, places).items():
                unit = units.get(columns[column], 1) if column < len(columns) else 1
                assembler.store(row * (len(columns) + 1) + column, sign * unit * entry)
        return assembler.routine()

    def by_steady_values(self) -> Routine:
        """The residuals' derivatives by the constants ``steady_state(x)``, (equations, those constants)."""
        assembler = self._assembler()
        places = {constant: k for k, constant in enumerate(self.symbolic.steady_values)}
        for row, residual in enumerate(self.symbolic.residuals.values()):
            if not residual.free_symbols.isdisjoint(places):
                for column, entry in self._row(residual, places).items():
                    if column < len(places):
                        assembler.store(row * len(places) + column, entry)
        return assembler.routine()

    def _assembler(self) -> Assembler:
        assembler = Assembler(self._inputs)
        assembler.define(_UNDEFINED, se.nan)
        for call, first in self._first.items():
            switched = se.Integer(0)
            if call in self.symbolic.constraints:
                switched = se.Symbol(f"{first}_switched")
                assembler.define_bit(switched, self.symbolic.constraints.index(call))
            assembler.define(first, (self.symbolic.branches[call] - switched) ** 2)
        return assembler

    def _row(self, expr: Expr, places: dict[Expr, int], splits: int = MOST_SPLITS) -> dict[int, Expr]:
        """Derivatives by column, and after those the value, which is NaN on a branch without one."""
        symbolic = self.symbolic
        if not (splits and _is_curved(expr)):
            plain = without_expectations(symbolic.on_branches(expr, self._first.__getitem__))
            present = sorted((name for name in plain.free_symbols if name in places), key=places.__getitem__)
            slopes = {places[name]: _derivative(plain, name, self._vanishing) for name in present}
            return {k: symbolic.at_rest(entry) for k, entry in {**slopes, len(places): plain}.items()}
        call, versions, errors = bounds_in(expr)[0], [], []
        for argument, holds in zip(
            call.args, (symbolic.branch(call), 1 - symbolic.branch(call)), strict=True
        ):
            try:
                chosen = if_defined(expr.xreplace, {call: argument})
                if chosen is None:
                    raise ModelError(
                        f"model {symbolic.model.name!r}: {expr} is undefined on each of its branches."
                    )
                versions.append(self._row(chosen, places, splits - 1))
            except ModelError as error:
                errors.append(error)
                if holds == 1 or len(errors) == len(call.args):
                    raise
                versions.append({len(places): _UNDEFINED})
        flag = self._first[symbolic.constraint_of(call)]
        return {
            k: where_less(0.5, flag, versions[0].get(k, 0), versions[1].get(k, 0))
            for k in sorted({*versions[0], *versions[1]})
        }
