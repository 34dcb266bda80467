"""Write a model as a Dynare ``.mod`` file.

Equations keep their form. A variable in ``model.logs`` becomes ``log_<name>``, so that Dynare expands in the
same units. Shocks have unit variance, and bounds become OccBin constraints.
"""

import re
from collections.abc import Iterator

import symengine as se

from macrorisk.errors import ModelError
from macrorisk.model.declaration import Model, Parameters
from macrorisk.model.dynare.names import dynare_names, free_name
from macrorisk.model.dynare.printing import dynare_text
from macrorisk.model.expectations import expected_form
from macrorisk.model.symbolic import Expr, calls, replace_calls, symbol

_OCCBIN_LIMIT = 2
_ORDERS = {"second-order": 2, "third-order": 3, "risky": 3, "fourth-order": 4}


def export(
    model: Model, parameters: Parameters = None, *, bounds: bool = True, commands: str | None = None
) -> str:
    """The text of the ``.mod`` file, at the model's parameters with these changes.

    Without ``bounds`` each ``max`` and ``min`` is slack. ``commands`` end the file; by default they check the
    steady state and solve the model to the order of its own solver.
    """
    if model.switching is not None:
        raise ModelError(f"model {model.name!r} has Markov-switching parameters, which Dynare cannot solve.")
    writer = _Writer(model, bounds)
    point = model.local.steady_point(model.parameter_vector(parameters))
    values = dict(zip(model.point_names, point.tolist(), strict=True))
    if commands is None:
        order = _ORDERS.get(model.solver, 1)
        options = f"order={order}, pruning" if order > 1 else "order=1"
        commands = f"steady;\ncheck;\nstoch_simul({options}, irf=0, nomoments, nofunctions);"
    sections = [
        [f"// {_label(model.name)}, exported by macrorisk"],
        writer.declarations(values),
        ["model;", *writer.equations(), "end;"],
        writer.constraints(),
        writer.steady_state(values),
        ["shocks;", *(f"  var {writer.names[shock]} = 1;" for shock in model.shocks.values()), "end;"],
        [f"varobs {' '.join(writer.names[name] for name in writer.observables)};"]
        if writer.observables
        else [],
        [commands],
    ]
    return "\n\n".join(filter(None, map("\n".join, sections))) + "\n"


class _Writer:
    """The sections of one file."""

    def __init__(self, model: Model, bounds: bool) -> None:
        self.model, self.form, self.names = model, expected_form(model, bounds=bounds), dynare_names(model)
        self.variables = [*model.variables, *self.form.auxiliaries]
        self.observables = [name for name in model.observables if name in model.variables]
        self.bounds = {
            label: found
            for label, (left, right) in self.form.sides.items()
            if (found := calls(left - right, "max", "min"))
        }
        if len(self.bounds) > _OCCBIN_LIMIT or any(len(found) > 1 for found in self.bounds.values()):
            raise ModelError(
                f"model {model.name!r}: Dynare's OccBin takes two bounds at most, one an equation."
            )
        #: The steady state of a variable in logs is written in levels first, under a name of its own.
        self.levels: dict[str, str] = {}
        for name in model.logs:
            taken = {*self.names.values(), *self.levels.values()}
            self.levels[name] = free_name(f"exp_{self.names[name]}", taken)
        self.dynamic = {symbol(name): symbol(written) for name, written in self.names.items()}
        for name in self.variables:
            for timing in (-1, 0, 1):
                written = symbol(self.names[name], timing)
                self.dynamic[symbol(name, timing)] = se.exp(written) if name in model.logs else written

    def declarations(self, values: dict[str, float]) -> Iterator[str]:
        model, names = self.model, self.names
        yield f"var {' '.join(names[name] for name in self.variables)};"
        yield f"varexo {' '.join(names[name] for name in model.shocks.values())};"
        if constants := [*model.parameters, *model.constants]:
            yield f"parameters {' '.join(names[name] for name in constants)};"
        yield from (f"{names[name]} = {values[name]!r};" for name in constants)

    def equations(self) -> Iterator[str]:
        for number, (label, sides) in enumerate(self.form.sides.items(), start=1):
            regimes = {"relax": 1, "bind": 0} if label in self.bounds else {"": 1}
            for regime, branch in regimes.items():
                chosen = (_in_regime(side, branch) for side in sides)
                constraint = f", {regime}='bound{list(self.bounds).index(label) + 1}'" if regime else ""
                yield f"  [name='{number} {_label(label)}'{constraint}]"
                yield f"  {' = '.join(dynare_text(side.xreplace(self.dynamic)) for side in chosen)};"

    def constraints(self) -> Iterator[str]:
        if not self.bounds:
            return
        yield "occbin_constraints;"
        for number, (label, (call,)) in enumerate(self.bounds.items(), start=1):
            allowed = {symbol(name) for name in self.names if name not in self.model.shocks.values()}
            if not call.free_symbols <= allowed:
                raise ModelError(
                    f"equation {label!r}: Dynare's OccBin allows no lead, lag or shock inside a bound. "
                    "Give the unconstrained value a variable of its own."
                )
            bound, free = (dynare_text(argument.xreplace(self.dynamic)) for argument in call.args)
            binds, relaxes = ("<=", ">") if call.get_name() == "max" else (">=", "<")
            yield f"  name 'bound{number}'; bind {free} {binds} {bound}; relax {free} {relaxes} {bound};"
        yield "end;"

    def steady_state(self, values: dict[str, float]) -> Iterator[str]:
        """Closed forms follow the parameters; a variable that was found numerically is fixed at its value."""
        model = self.model
        assignments = {name: se.sympify(values[name]) for name in model.guess}
        assignments |= model.symbolic.steady_state() | self.form.auxiliaries
        written = self.names | self.levels
        renamed = {symbol(name): symbol(new) for name, new in written.items()}
        yield "steady_state_model;"
        for name, value in assignments.items():
            yield f"  {written[name]} = {dynare_text(value.xreplace(renamed))};"
        yield from (f"  {self.names[name]} = log({level});" for name, level in self.levels.items())
        yield "end;"


def _in_regime(expr: Expr, branch: int) -> Expr:
    """``expr`` with each ``max`` and ``min`` at its bound (0) or off it (1)."""
    return replace_calls(expr, ("max", "min"), lambda call: call.args[branch])


def _label(text: str) -> str:
    """``text`` without anything that Dynare or its macro processor would interpret."""
    return re.sub(r"[^A-Za-z0-9_ .-]", "_", text)
