"""A model in the form ``E_t[left - right] = 0``, which perturbation and Dynare need."""

from typing import NamedTuple

import symengine as se

from macrorisk.model.declaration import Model
from macrorisk.model.symbolic import Expr, calls, symbol, without_expectations
from macrorisk.model.syntax import EXPECTATION


class ExpectedForm(NamedTuple):
    """Each equation's sides without ``E[...]``, and the steady state of each variable that had to be added."""

    sides: dict[str, tuple[Expr, Expr]]
    auxiliaries: dict[str, Expr]


def expected_form(model: Model) -> ExpectedForm:
    """Drop ``E[...]`` where an equation is linear in it, and elsewhere give it a variable of its own.

    No equation is rescaled.
    """
    symbolic = model.symbolic
    sides: dict[str, tuple[Expr, Expr]] = {}
    names: dict[Expr, str] = {}
    for label, (left, right) in symbolic.sides.items():
        if not _is_linear_in_expectations(symbolic.residuals[label]):
            for call in calls(left - right, EXPECTATION):
                names.setdefault(call, _unused(f"expectation{len(names) + 1}", model))
            left, right = (
                side.xreplace({call: symbol(name) for call, name in names.items()}) for side in (left, right)
            )
        sides[label] = (without_expectations(left), without_expectations(right))
    sides |= {name: (symbol(name), call.args[0]) for call, name in names.items()}
    return ExpectedForm(sides, {name: symbolic.slack(symbolic.at_rest(call)) for call, name in names.items()})


def _is_linear_in_expectations(residual: Expr) -> bool:
    stand_ins = {call: se.Symbol(f"_E{k}") for k, call in enumerate(calls(residual, EXPECTATION))}
    outer, unknowns = residual.xreplace(stand_ins), set(stand_ins.values())
    return not any(outer.diff(unknown).free_symbols & unknowns for unknown in unknowns)


def _unused(name: str, model: Model) -> str:
    while name in (*model.point_names, *model.shocks.values(), *model.equations):
        name += "_"
    return name
