"""Source of the kernels for a model's steady state and first derivatives."""

import symengine as se

from macrorisk.kernels.codegen import HEADER, Expr, Program, function
from macrorisk.model.declaration import Model
from macrorisk.model.symbolic import replace_calls, symbol, without_expectations


def generate(model: Model) -> str:
    symbolic = model.symbolic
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
    return HEADER + "\n".join(facts) + _steady_state(model) + _linearize(model)


def _steady_state(model: Model) -> str:
    program = Program()
    for name in (*model.parameters, *model.guess):
        program.bind(symbol(name), f"point[{model.point_names.index(name)}]")
    for name, value in model.symbolic.steady_state().items():
        program.define(symbol(name), value)
        program.write(f"point[{model.point_names.index(name)}] = {{}}", symbol(name))
    return function("@kernel", "fill_point(point)", program.take())


def _linearize(model: Model) -> str:
    symbolic, program = model.symbolic, Program()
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
        entries = {k: expr.diff(column) * units[k] for k, column in enumerate(columns) if expr.has(column)}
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
