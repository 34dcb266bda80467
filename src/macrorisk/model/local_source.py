"""Source of the kernels for a model's steady state and first derivatives."""

import symengine as se

from macrorisk.errors import ModelError
from macrorisk.kernels.codegen import HEADER, Expr, Program, function, indent, where_less
from macrorisk.model.equations import EquationSystem
from macrorisk.model.symbolic import (
    MOST_SPLITS,
    SymbolicModel,
    bounds_in,
    if_defined,
    margin,
    symbol,
    without_expectations,
)

_IMPORTS = "from math import nan\nfrom macrorisk.kernels.calling import shifted\n"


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
    ]
    kernels = [_steady_state(symbolic, assignments), _linearize(symbolic, assignments)]
    return HEADER + _IMPORTS + "\n".join(facts) + "".join(kernels)


def _steady_state(symbolic: SymbolicModel, assignments: dict[str, Expr]) -> str:
    """Where values depend on the branches, the two are updated in turn, starting from second arguments."""
    model, program = symbolic.model, Program()
    place = {name: f"point[{position}]" for position, name in enumerate(model.point_names)}
    flags = set(symbolic.branches.values())
    used = set().union(*(value.free_symbols for value in assignments.values())) & flags
    for name in (*model.parameters, *model.guess, *sorted(map(str, used))):
        program.bind(symbol(name), place[name])
    for name, value in assignments.items():
        program.define(symbol(name), value)
        program.write(f"{place[name]} = {{}}", symbol(name))
    assign = program.take()

    program = Program()
    needed = set().union(*(symbolic.at_rest(call).free_symbols for call in symbolic.branches))
    for name in sorted(map(str, needed)):
        program.bind(symbol(name), place[name])
    for call, flag in symbolic.branches.items():
        program.write(f"{place[str(flag)]} = {{}}", where_less(symbolic.at_rest(margin(call)), 0, 1, 0))
    choose = program.take()

    start = [f"{place[name]} = 0.0" for name in model.branches]
    rounds = [f"for _ in range({2 * len(used) + 1}):", *indent([*assign, *choose] or ["pass"])]
    return (
        function("@kernel", "fill_point(point)", start + rounds)
        + function("@kernel", "fill_on_branches(point)", assign)
        + function("@kernel", "choose_branches(point)", choose)
    )


def _vanishing_products(symbolic: SymbolicModel, assignments: dict[str, Expr]) -> list[Expr]:
    """The products that are raised to a parameter's power and are plainly zero at the steady state."""
    plain: dict[Expr, Expr] = {}
    for name, value in assignments.items():
        value = value.xreplace(plain) if value.is_Symbol else value
        if value.is_Number or value.is_Symbol:
            plain[symbol(name)] = value

    def vanishes(factor: Expr) -> bool:
        return bool(if_defined(symbolic.at_rest(factor).xreplace, plain) == 0)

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


def _linearize(symbolic: SymbolicModel, assignments: dict[str, Expr]) -> str:
    model, program = symbolic.model, Program()
    vanishing = _vanishing_products(symbolic, assignments)
    for name in model.declared_names:
        program.bind(symbol(name), f"point[{model.point_names.index(name)}]")
    at_rest = {
        call: f"point[{model.point_names.index(str(flag))}]" for call, flag in symbolic.branches.items()
    }
    first = {call: se.Symbol(f"_first{k}") for k, call in enumerate(at_rest)}  # 1 on the first argument.
    for call, flag in first.items():
        switched = (
            f"(binding >> {symbolic.constraints.index(call)}) & 1" if call in symbolic.constraints else 0
        )
        program.bind(flag, f"abs({at_rest[call]} - ({switched}))")
    columns = [*symbolic.lagged, *symbolic.current, *symbolic.leads, *symbolic.shocks]
    units = [symbol(name) if name in model.logs else 1 for name in model.variables] * 3 + [1] * len(
        model.shocks
    )

    def entries(expr: Expr, splits: int = MOST_SPLITS) -> dict[int, Expr]:
        """A row of the Jacobian by column. On a branch on which it is undefined its value is NaN."""
        if not (splits and _is_curved(expr)):
            plain = without_expectations(symbolic.on_branches(expr, first.__getitem__))
            slopes = {
                k: _derivative(plain, column, vanishing) * units[k]
                for k, column in enumerate(columns)
                if plain.has(column)
            }
            return {k: symbolic.at_rest(entry) for k, entry in {**slopes, len(columns): plain}.items()}
        call, versions, errors = bounds_in(expr)[0], [], []
        for argument, holds in zip(
            call.args, (symbolic.branch(call), 1 - symbolic.branch(call)), strict=True
        ):
            try:
                chosen = if_defined(expr.xreplace, {call: argument})
                if chosen is None:
                    raise ModelError(f"model {model.name!r}: {expr} is undefined on each of its branches.")
                versions.append(entries(chosen, splits - 1))
            except ModelError as error:
                errors.append(error)
                if holds == 1 or len(errors) == len(call.args):
                    raise
                versions.append({len(columns): program.bind(se.Dummy(), "nan")})
        flag = first[symbolic.constraint_of(call)]
        return {
            k: where_less(0.5, flag, versions[0].get(k, 0), versions[1].get(k, 0))
            for k in sorted({*versions[0], *versions[1]})
        }

    def write(row: int, expr: Expr, sign: Expr = 1) -> None:
        for column, entry in entries(expr).items():
            program.write(f"out[{row * (len(columns) + 1) + column}] = {{}}", sign * entry)

    for row, residual in enumerate(symbolic.residuals.values()):
        write(row, residual)
    for row, call in enumerate(symbolic.constraints, start=len(symbolic.residuals)):
        write(row, margin(call), program.bind(se.Dummy(), f"1.0 - 2.0 * {at_rest[call]}"))
    body = [
        "out = shifted(jacobian, 0)",
        "for k in range(jacobian.size):",
        "    out[k] = 0.0",
        *program.take(),
    ]
    return function("@kernel", "linearize(point, binding, jacobian)", body)
