"""Write a model as a Dynare ``.mod`` file.

Equations keep their form. A variable in ``model.logs`` becomes ``log_<name>``, so that Dynare expands in the
same units. Bounds become OccBin constraints. Dynare's ``relax`` is the branch that holds in the steady state,
even where that is the one on which a constraint binds. Added variables are tagged, and reading the file hides
them again.
"""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import symengine as se

from macrorisk.errors import ModelError
from macrorisk.model import syntax
from macrorisk.model.declaration import Model, Parameters
from macrorisk.model.dynare.keywords import ADDED_TAG
from macrorisk.model.dynare.names import dynare_names, free_name
from macrorisk.model.dynare.printing import dynare_text
from macrorisk.model.dynare.writing_priors import prior_fields
from macrorisk.model.expectations import expected_form
from macrorisk.model.names import steady_name
from macrorisk.model.source import WIDE_VARIANCE
from macrorisk.model.symbolic import Expr, bounds_in, margin, replace_calls, symbol

_OCCBIN_LIMIT = 2
_ORDERS = {"second-order": 2, "third-order": 3, "risky": 3, "fourth-order": 4}


def export(
    model: Model, parameters: Parameters = None, *, bounds: bool = True, commands: str | None = None
) -> str:
    """The text of the ``.mod`` file, at the model's parameters with these changes.

    Without ``bounds`` each ``max`` and ``min`` keeps its steady-state branch. ``commands`` end the file; by
    default they give the measurement errors and priors, check the steady state, and solve the model to the
    order of its own solver.
    """
    if model.switching is not None:
        raise ModelError(f"model {model.name!r} has Markov-switching parameters, which Dynare cannot solve.")
    point = model.local.steady_point(model.parameter_vector(parameters))
    values = dict(zip(model.point_names, point.tolist(), strict=True))
    writer = _Writer(model, bounds, values)
    if commands is None:
        order = _ORDERS.get(model.solver, 1)
        options = f"order={order}, pruning" if order > 1 else "order=1"
        solving = f"steady;\ncheck;\nstoch_simul({options}, irf=0, nomoments, nofunctions);"
        commands = "\n".join([*writer.estimation(), solving])
    sections = [
        [f"// {_label(model.name)}, exported by macrorisk"],
        writer.declarations(),
        ["model;", *writer.equations(), "end;"],
        writer.constraints(),
        writer.steady_state(),
        ["shocks;", *writer.shocks(), "end;"],
        [f"varobs {' '.join(writer.names[name] for name in writer.observables)};"]
        if writer.observables
        else [],
        [commands],
    ]
    return "\n\n".join(filter(None, map("\n".join, sections))) + "\n"


class _Writer:
    """The sections of one file."""

    def __init__(self, model: Model, bounds: bool, values: dict[str, float]) -> None:
        #: The model as it was given, and the same with its shocks in their own units, as Dynare has them.
        self.given = model
        self.moments = _moment_parameters(model)
        if model.loadings.weights:
            model = replace(model, shock_sd={}, correlations={})
        self.model, self.form, self.names = model, expected_form(model, bounds=bounds), dynare_names(model)
        self.steady_values = {steady_name(name): name for name in model.plain.steady_values}
        self.variables = [*model.variables, *self.form.auxiliaries]
        self.observables = [name for name in model.observables if name in model.variables]
        self.values = values
        #: Each max and min that can switch, with the label of its first equation.
        self.bounds: dict[Expr, str] = {}
        for label, (left, right) in self.form.sides.items():
            for call in self._bounds_in(left - right):
                self.bounds.setdefault(call, label)
        if len(self.bounds) > _OCCBIN_LIMIT:
            raise ModelError(f"model {model.name!r}: Dynare's OccBin takes two bounds at most.")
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
        for constant, name in self.steady_values.items():
            resting = se.Function("STEADY_STATE")(symbol(self.names[name]))
            self.dynamic[symbol(constant)] = se.exp(resting) if name in model.logs else resting

    def declarations(self) -> Iterator[str]:
        model, names, values = self.model, self.names, self.values
        added = (
            f"{names[name]} ({ADDED_TAG}='yes')" for name in self.variables[len(model.declared_variables) :]
        )
        yield f"var {' '.join([*(names[name] for name in model.declared_variables), *added])};"
        yield f"varexo {' '.join(names[name] for name in model.shocks.values())};"
        elsewhere = {*self.moments, *self.steady_values}
        if constants := [
            name for name in (*model.parameters, *model.named_constants) if name not in elsewhere
        ]:
            yield f"parameters {' '.join(names[name] for name in constants)};"
        yield from (f"{names[name]} = {values[name]!r};" for name in constants)

    def shocks(self) -> Iterator[str]:
        model = self.given
        symbols = {shock: self.names[name] for shock, name in model.shocks.items()}
        for shock, name in symbols.items():
            yield (
                f"  var {name}; stderr {self._moment(model.shock_sd[shock])};"
                if shock in model.shock_sd
                else f"  var {name} = 1;"
            )
        for (first, second), value in model.correlations.items():
            yield f"  corr {symbols[first]}, {symbols[second]} = {self._moment(value)};"

    def _moment(self, value: float | str) -> str:
        return repr(syntax.evaluate(value, "a standard deviation or correlation", self.values))

    def estimation(self) -> Iterator[str]:
        """Measurement errors, priors and the filter's settings, with a warning of what Dynare cannot take."""
        model, names, lost = self.given, self.names, []
        errors = {name: x for name, x in model.measurement_error.items() if name in self.observables}
        lost += [
            f"the measurement error of {name}, which is in logs" for name in errors if name in model.logs
        ]
        if lines := [
            f"  var {names[name]}; stderr {self._moment(x)};"
            for name, x in errors.items()
            if name not in model.logs
        ]:
            yield from ("shocks;", *lines, "end;", "")
        scales = [*model.shock_sd.values(), *model.correlations.values(), *errors.values()]
        tied = {word for text in scales for word in syntax.words(str(text))}
        lines = []
        for name, prior in model.priors.items():
            fields = prior_fields(prior, self.values.get(name, 0.0))
            if fields is None or (name in tied and name not in self.moments):
                lost.append(f"the prior of {name}")
                continue
            word, *owners = self.moments.get(name, ("", name))
            lines.append(
                f"  {f'{word} ' if word else ''}{', '.join(names[each] for each in owners)}, {fields};"
            )
            lost += [f"that {name} exceeds {prior.above}"] * bool(prior.above)
        if lines:
            yield from ("estimated_params;", *lines, "end;", "")
        lost += [f"that {name} is standardized" for name in model.standardized]
        lost += [f"the observable {name}" for name in model.observables if name not in self.observables]
        lost += ["initial_variance"] * (model.initial_variance not in (None, WIDE_VARIANCE))
        settings = {
            "presample": model.presample,
            "prefilter": model.prefilter,
            "lik_init": 2 * (model.initial_variance == WIDE_VARIANCE),
        }
        yield from (f"options_.{name} = {int(value)};" for name, value in settings.items() if value)
        if lost:
            warnings.warn(
                f"Dynare has no way to say this, so the file leaves out {'; '.join(lost)}.", stacklevel=3
            )

    def equations(self) -> Iterator[str]:
        """An equation is written once for each choice of branches of its bounds."""
        for number, (label, sides) in enumerate(self.form.sides.items(), start=1):
            found = self._bounds_in(sides[0] - sides[1])
            for regimes in product(("relax", "bind"), repeat=len(found)):
                chosen, named = list(sides), dict[str, list[str]]()
                for call, regime in zip(found, regimes, strict=True):
                    branch = self._arguments(call)[regime == "bind"]
                    chosen = [side.xreplace({call: branch}) for side in chosen]
                    named.setdefault(regime, []).append(f"bound{list(self.bounds).index(call) + 1}")
                tags = "".join(f", {regime}='{','.join(names)}'" for regime, names in named.items())
                yield f"  [name='{_numbered(number, label)}'{tags}]"
                left, right = (dynare_text(self._decided(side).xreplace(self.dynamic)) for side in chosen)
                yield f"  {left} = {right};"

    def constraints(self) -> Iterator[str]:
        if not self.bounds:
            return
        yield "occbin_constraints;"
        for number, (call, label) in enumerate(self.bounds.items(), start=1):
            allowed = {symbol(name) for name in self.names if name not in self.model.shocks.values()}
            if not call.free_symbols <= allowed:
                raise ModelError(
                    f"equation {label!r}: Dynare's OccBin allows no lead, lag or shock inside a bound. "
                    "Give the unconstrained value a variable of its own."
                )
            steady, other = (dynare_text(each.xreplace(self.dynamic)) for each in self._arguments(call))
            binds, relaxes = ("<=", ">") if call.get_name() == "max" else (">=", "<")
            yield f"  name 'bound{number}'; bind {steady} {binds} {other}; relax {steady} {relaxes} {other};"
        yield "end;"

    def _bounds_in(self, expr: Expr) -> list[Expr]:
        added = set(map(symbol, self.form.auxiliaries))
        constant = self.model.symbolic.is_constant
        return [call for call in bounds_in(expr) if call.free_symbols & added or not constant(call)]

    def _arguments(self, call: Expr) -> tuple[Expr, Expr]:
        """The argument of a ``max`` or ``min`` that holds in the steady state, and the other."""
        gap = self.model.symbolic.at_rest(margin(call))
        gap = self._decided(
            gap.xreplace({symbol(name): value for name, value in self.form.auxiliaries.items()})
        )
        gap = gap.xreplace({symbol(name): se.RealDouble(value) for name, value in self.values.items()})
        while inner := bounds_in(gap):
            gap = gap.xreplace({inner[-1]: inner[-1].args[self._is_positive(margin(inner[-1]), call)]})
        first, second = call.args
        return (second, first) if self._is_positive(gap, call) else (first, second)

    def _is_positive(self, gap: Expr, call: Expr) -> bool:
        try:
            return float(gap) > 0
        except (RuntimeError, TypeError):  # It is complex or infinite.
            raise ModelError(
                f"model {self.model.name!r}: an argument of {call} is undefined in the steady state."
            ) from None

    def _decided(self, expr: Expr) -> Expr:
        """``expr`` without its choices between branches, which the parameters have decided."""
        expr = expr.xreplace({symbol(name): int(self.values[name]) for name in self.model.branches})
        return replace_calls(
            expr, ("where_less",), lambda call: call.args[2 if call.args[0] < call.args[1] else 3]
        )

    def steady_state(self) -> Iterator[str]:
        """Closed forms follow the parameters; a variable that was found numerically is fixed at its value."""
        model, values = self.model, self.values
        assignments = {name: se.sympify(values[name]) for name in model.guess}
        assignments |= model.symbolic.steady_state() | self.form.auxiliaries
        written = self.names | self.levels
        renamed = {symbol(name): symbol(new) for name, new in written.items()}
        renamed |= {symbol(constant): symbol(written[name]) for constant, name in self.steady_values.items()}
        yield "steady_state_model;"
        for name, value in assignments.items():
            if name in self.steady_values:
                continue
            yield f"  {written[name]} = {dynare_text(self._decided(value).xreplace(renamed))};"
        yield from (f"  {self.names[name]} = log({level});" for name, level in self.levels.items())
        yield "end;"


def _moment_parameters(model: Model) -> dict[str, tuple[str, ...]]:
    """The parameters that are one standard deviation or correlation and nothing else, in Dynare's words."""
    roles: list[tuple[float | str, tuple[str, ...]]] = [
        *((value, ("stderr", model.shocks[shock])) for shock, value in model.shock_sd.items()),
        *(
            (value, ("corr", *(model.shocks[shock] for shock in pair)))
            for pair, value in model.correlations.items()
        ),
        *(
            (value, ("stderr", name))
            for name, value in model.measurement_error.items()
            if name in model.variables and name not in model.logs
        ),
    ]
    texts = [*model.equations.values(), *model.definitions.values(), *model.steady_state.values()]
    counts = Counter(syntax.words("\n".join(map(str, [*texts, *(value for value, _ in roles)]))))
    return {
        value: role
        for value, role in roles
        if isinstance(value, str) and value in model.parameters and counts[value] == 1
    }


def _numbered(number: int, label: str) -> str:
    """Dynare needs distinct names. A label that has its number from an earlier export keeps it."""
    return f"{number} {_label(label)}" if label.split(" ")[0] != str(number) else _label(label)


def _label(text: str) -> str:
    """``text`` without anything that Dynare or its macro processor would interpret."""
    return re.sub(r"[^A-Za-z0-9_ .-]", "_", text)
