"""Source of the kernels for a model's steady state and first derivatives."""

import symengine as se

from macrorisk.kernels.codegen import HEADER, Expr, Program, function
from macrorisk.model.equations import EquationSystem
from macrorisk.model.symbolic import SymbolicModel, if_defined, replace_calls, symbol, without_expectations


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
    ]
    return HEADER + "\n".join(facts) + _steady_state(model, assignments) + _linearize(symbolic, assignments)


def _steady_state(model: EquationSystem, assignments: dict[str, Expr]) -> str:
    program = Program()
    for name in (*model.parameters, *model.guess):
        program.bind(symbol(name), f"point[{model.point_names.index(name)}]")
    for name, value in assignments.items():
        program.define(symbol(name), value)
        program.write(f"point[{model.point_names.index(name)}] = {{}}", symbol(name))
    return function("@kernel", "fill_point(point)", program.take())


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


def _linearize(symbolic: SymbolicModel, assignments: dict[str, Expr]) -> str:
    model, program = symbolic.model, Program()
    vanishing = _vanishing_products(symbolic, assignments)
    for position, name in enumerate(model.point_names):
        program.bind(symbol(name), f"point[{position}]")
    flags = {call: se.Symbol(f"_binds{k}") for k, call in enumerate(symbolic.constraints)}
    for bit, flag in enumerate(flags.values()):
        program.bind(flag, f"float((binding >> {bit}) & 1)")

    def in_regime(expr: Expr) -> Expr:
        blended = replace_calls(
            expr, ("max", "min"), lambda call: flags[call] * call.args[0] + (1 - flags[call]) * call.args[1]
        )
        return without_expectations(blended)

    margins = [(call.args[1] - call.args[0]) * (1 if call.get_name() == "max" else -1) for call in flags]
    columns = [*symbolic.lagged, *symbolic.current, *symbolic.leads, *symbolic.shocks]
    units = [symbol(name) if name in model.logs else 1 for name in model.variables] * 3 + [1] * len(
        model.shocks
    )
    for row, expr in enumerate(map(in_regime, [*symbolic.residuals.values(), *margins])):
        entries = {
            k: _derivative(expr, column, vanishing) * units[k]
            for k, column in enumerate(columns)
            if expr.has(column)
        }
        for column, entry in {**entries, len(columns): expr}.items():
            program.write(f"out[{row * (len(columns) + 1) + column}] = {{}}", symbolic.at_rest(entry))
    body = [
        "out = shifted(jacobian, 0)",
        "for k in range(jacobian.size):",
        "    out[k] = 0.0",
        *program.take(),
    ]
    return "from macrorisk.kernels.calling import shifted\n" + function(
        "@kernel", "linearize(point, binding, jacobian)", body
    )
