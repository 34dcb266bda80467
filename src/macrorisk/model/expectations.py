"""A model in the form ``E_t[left - right] = 0``, which perturbation and Dynare need."""

from typing import NamedTuple

import symengine as se

from macrorisk.model.declaration import Model
from macrorisk.model.symbolic import Expr, calls, symbol, without_expectations
from macrorisk.model.syntax import EXPECTATION


class ExpectedForm(NamedTuple):
    """Each equation's sides without ``E[...]``, by label; an added variable's equation has its name.

    ``auxiliaries`` holds the steady state of each added variable, and ``origins`` the equation it came from.
    """

    sides: dict[str, tuple[Expr, Expr]]
    auxiliaries: dict[str, Expr]
    origins: dict[str, str]


def expected_form(model: Model, *, bounds: bool = True) -> ExpectedForm:
    """Drop ``E[...]`` where an equation is linear in it, and elsewhere give it a variable of its own.

    No equation is rescaled. Without ``bounds`` each ``max`` and ``min`` keeps its steady-state branch.
    """
    symbolic = model.symbolic
    form = ExpectedForm({}, {}, {})
    added: dict[str, tuple[Expr, Expr]] = {}
    for label, sides in symbolic.sides.items():
        left, right = sides if bounds else map(symbolic.slack, sides)
        if not _is_linear_in_expectations(symbolic.residual(left, right)):
            for call in calls(left - right, EXPECTATION):
                name = _unused(f"expectation{len(added) + 1}", model)
                added[name] = (symbol(name), call.args[0])
                form.auxiliaries[name], form.origins[name] = symbolic.at_rest(symbolic.slack(call)), label
                left, right = (side.xreplace({call: symbol(name)}) for side in (left, right))
        form.sides[label] = (without_expectations(left), without_expectations(right))
    form.sides.update(added)
    return form


def _is_linear_in_expectations(residual: Expr) -> bool:
    stand_ins = {call: se.Symbol(f"_E{k}") for k, call in enumerate(calls(residual, EXPECTATION))}
    outer, unknowns = residual.xreplace(stand_ins), set(stand_ins.values())
    return not any(outer.diff(unknown).free_symbols & unknowns for unknown in unknowns)


def _unused(name: str, model: Model) -> str:
    while name in (*model.point_names, *model.shocks.values(), *model.equations):
        name += "_"
    return name
