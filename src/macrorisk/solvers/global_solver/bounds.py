"""What the generated code of both global solvers does about bounds. See also ``balances.py``."""

from collections.abc import Mapping

import symengine as se

from macrorisk.kernels.codegen import Expr, Program, where_less
from macrorisk.model.declaration import Model


def complementarities(model: Model) -> list[int]:
    """The positions of the constraints whose one use is in an equation that sets them to zero."""
    symbolic = model.symbolic
    found = []
    for position, call in enumerate(symbolic.constraints):
        homes = [
            residual for residual in symbolic.residuals.values() if call in residual.atoms(se.FunctionSymbol)
        ]
        if len(homes) == 1 and homes[0].xreplace({call: 0}) == 0:
            found.append(position)
    return found


def balanced(program: Program, model: Model, constraints: Mapping[Expr, Expr]) -> dict[Expr, Expr]:
    """Replacements that put the balances into the complementarities among ``constraints``.

    That maps a ``max`` or ``min`` of the model to the form in which ``program`` has it.
    """
    replacements = {}
    for position in complementarities(model):
        if (call := model.symbolic.constraints[position]) in constraints:
            first_holds = program.bind(se.Dummy(), f"data[{_branch_slot(model, call)}]")
            balance = program.bind(se.Dummy(), f"data[{len(model.point_names) + position}]")
            first, second = constraints[call].args
            replacements[constraints[call]] = se.Function(call.get_name())(
                first * where_less(first_holds, 0.5, balance, 1),
                second * where_less(first_holds, 0.5, 1, balance),
            )
    return replacements


def at_bound(program: Program, model: Model, constraints: Mapping[Expr, Expr]) -> Expr:
    """1 where any of the ``constraints``, given as for `balanced`, binds, and else 0."""
    flag, replacements = se.Integer(0), balanced(program, model, constraints)
    for call, computed in constraints.items():
        first, second = computed.xreplace(replacements).args
        low, high = (first, second) if call.get_name() == "max" else (second, first)
        if not model.symbolic.is_constant(call.args[0]):  # The bound is then what does not hold at rest.
            sign = program.bind(se.Dummy(), f"1.0 - 2.0 * data[{_branch_slot(model, call)}]")
            low, high = sign * low, sign * high
        flag = where_less(low, high, flag, 1)
    return flag


def _branch_slot(model: Model, call: Expr) -> int:
    return model.point_names.index(str(model.symbolic.branches[call]))
