"""Put together the `Model` that a ``.mod`` file describes. docs/dynare.md says what is read."""

import math
import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

from macrorisk.errors import InputError, ModelError
from macrorisk.model.declaration import Model
from macrorisk.model.dynare import regimes, requests, steady
from macrorisk.model.dynare.calibration import Calibration
from macrorisk.model.dynare.contents import (
    DETERMINISTIC,
    PARAMETER,
    SHOCK,
    VARIABLE,
    Contents,
    ModelLine,
    State,
)
from macrorisk.model.dynare.files import DynareWarning, Refusal, excerpt
from macrorisk.model.dynare.macros import Definitions
from macrorisk.model.dynare.parsing import Unparsable, parse
from macrorisk.model.dynare.reader import read_contents
from macrorisk.model.dynare.translation import Translator
from macrorisk.model.dynare.values import Known, Unknown, numbers_of, required
from macrorisk.model.names import AT_BOUND
from macrorisk.model.source import Estimation, ModelFile, Place, WrittenEquation
from macrorisk.model.terms import CALL, NAME, Term, TooLargeError

MOST_VARIABLES = 5000  # The first order is dense, and its derivatives then take 600 MB.
_MOST_CONSTRAINTS = 8  # An equation can have a version for each set of them. Dynare takes two.
_LISTED = 5  # Lines of each kind that the warning names.


def read_mod_file(path: Path, define: Definitions, given: Mapping[str, float]) -> Model:
    """The model without its priors, which are of a higher layer, and are in ``model.source.estimation``.

    Args:
        path: The file.
        define: Macro variables.
        given: Values that replace the file's assignments of these parameters, so that others follow.
    """
    if not path.is_file():
        raise InputError(f"the model file {path} does not exist.")
    for name, value in given.items():
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"parameter {name!r} must be a finite number, not {value!r}.")
    try:
        builder = _Builder(read_contents(path, define, {name: float(value) for name, value in given.items()}))
        model = builder.model()
    except RecursionError:
        raise Refusal(
            str(path), "its definitions are nested too deeply. Give some of them variables."
        ) from None
    except TooLargeError as error:
        raise Refusal(str(path), str(error)) from None
    for message in builder.contents.warnings:
        warnings.warn(message, DynareWarning, stacklevel=3)
    return model


class _Builder:
    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        if contents.model_place is None or not contents.equations:
            raise Refusal(Place(str(contents.path), 1), "the file has no model block with equations.")
        self._place = contents.model_place
        self._taken = {
            *contents.kinds,
            *(each.name for each in (*contents.locals, *(contents.steady_state or ()))),
        }
        self._counts: Counter[str] = Counter()
        self._state = self._first_state()
        self._check_declarations()
        steady.check_external_file(contents, self._state)
        self._resting = {
            name: required(self._state.initial.get(name, Known(0.0)), f"the steady state of {name}")
            for name in contents.names(SHOCK)
        }
        self._translator = Translator(contents, self._resting, self._fresh)

    def model(self) -> Model:
        contents, state = self.contents, self._state
        labelled = self._labelled([line for line in contents.equations if "static" not in line.equation.tags])
        equations = self._equations(labelled)
        forms, used = steady.closed_forms(contents, state, self._resting, self._fresh)
        static = [self._sides(line) for line in contents.equations if "static" in line.equation.tags]
        later = [contents.first_estimation.state] if contents.first_estimation else []
        calibration = Calibration(contents, [state, *later], used | self._translator.used, forms, self._fresh)
        values = calibration.values(state)
        parameters = self._parameters(values, calibration, forms)
        moments = calibration.names
        fields: dict[str, Any] = {
            "name": contents.path.stem,
            "variables": contents.names(VARIABLE),
            "shocks": {name: name for name in contents.names(SHOCK)},
            "parameters": parameters,
            "equations": equations,
            "definitions": {name: str(term) for name, term in self._translator.definitions.items()},
            "shock_sd": {name: moments["stderr", name] for name in contents.names(SHOCK)},
            "correlations": {key[1:]: name for key, name in moments.items() if key[0] == "corr"},
            "solver": self._solver(),
        }
        if contents.steady_state is not None:
            fields |= {"steady_state": forms, "steady_state_tolerance": steady.TOLERANCE}
        else:
            fields["guess"] = self._guess(fields, labelled, static)
        if contents.added:
            fields["reported"] = [name for name in fields["variables"] if name not in contents.added]
        estimation = self._estimation(fields, calibration)
        source = ModelFile(
            path=contents.path,
            commands=tuple(contents.commands),
            passed_over=tuple(f"{place}: {what}" for place, what in contents.passed_over.items()),
            long_names=contents.long_names,
            tex_names=contents.tex_names,
            equations=tuple(
                WrittenEquation(label, x.text, x.equation.tags)
                for label, own in labelled.items()
                for x in own
            ),
            simulation=requests.simulation(contents),
            surprises=tuple(state.shocks.surprises),
            estimation=estimation,
            computed_from={name: inputs for name, x in values.items() if (inputs := x.inputs - {name})},
        )
        self._note_differences(source)
        return self._declared(**fields, source=source)

    def _declared(self, **fields: Any) -> Model:
        try:
            return Model(**fields)
        except (ModelError, InputError) as error:
            raise Refusal(self._place, str(error)) from None

    def _fresh(self, wanted: str) -> str:
        name = wanted
        while name in self._taken:
            self._counts[wanted] += 1
            name = f"{wanted}_{self._counts[wanted]}"
        self._taken.add(name)
        return name

    def _first_state(self) -> State:
        contents = self.contents
        if contents.first or not contents.first_deterministic:
            return contents.first.state if contents.first else contents.state
        command, state = contents.first_deterministic
        if not any(numbers_of(state.shocks.sd).values()):
            raise Refusal(
                command.place,
                f"{command.name} asks for perfect foresight, which macrorisk does not compute, and no shock "
                "has a variance. To use the model with random shocks, add `shocks; var NAME; stderr VALUE; "
                "end;` before this line.",
            )
        return state

    def _check_declarations(self) -> None:
        contents = self.contents
        for name, place in contents.places.items():
            if name.startswith("_") or name == AT_BOUND:
                raise Refusal(
                    place, f"macrorisk reserves {AT_BOUND} and names that start with _. Rename {name}."
                )
        if not contents.names(SHOCK):
            raise Refusal(self._place, "the model has no shock. Declare one with varexo.")
        if len(contents.names(VARIABLE)) > MOST_VARIABLES or len(contents.constraints) > _MOST_CONSTRAINTS:
            raise Refusal(
                self._place, f"the limit is {MOST_VARIABLES:,} variables and {_MOST_CONSTRAINTS} constraints."
            )

    def _labelled(self, lines: list[ModelLine]) -> dict[str, list[ModelLine]]:
        """The versions of each equation. Its label is its name tag, or else its number and line."""
        labelled: dict[str, list[ModelLine]] = {}
        for line in lines:
            tags = line.equation.tags
            name = tags.get("name", "").lstrip("_")
            switches = "bind" in tags or "relax" in tags
            if switches and not name:
                raise Refusal(line.place, "an equation with a bind or relax tag needs a name tag too.")
            if not name or (name in labelled and not switches):
                name = f"{name or len(labelled) + 1} (line {line.place.line})"
                name += f" no. {len(labelled) + 1}" * (name in labelled)
            labelled.setdefault(name, []).append(line)
        return labelled

    def _equations(self, labelled: dict[str, list[ModelLine]]) -> dict[str, str]:
        contents, translate = self.contents, self._translator.translate
        versions = {label: [self._version(line) for line in lines] for label, lines in labelled.items()}
        resting = contents.steady_values(self._state)
        known = numbers_of(self._state.parameters | {x: resting[x] for x in resting if x in contents.kinds})
        joiner = regimes.Regimes(known, {*contents.names(VARIABLE)}, self._translator.definitions)
        for name, (bind, relax, place) in contents.constraints.items():
            conditions = [
                (translate(a, place), translate(b, place))
                for a, b in (regimes.margin(each, place) for each in (bind, relax) if each)
            ]
            joiner.add(name, conditions[0], conditions[1] if relax else None, list(versions.values()), place)
        return {label: "{} = {}".format(*joiner.joined(own)) for label, own in versions.items()}

    def _version(self, line: ModelLine) -> regimes.Version:
        needs = {}
        for tag in ("relax", "bind"):
            for name in filter(None, map(str.strip, line.equation.tags.get(tag, "").split(","))):
                if name not in self.contents.constraints:
                    raise Refusal(line.place, f"occbin_constraints has no constraint '{excerpt(name)}'.")
                needs[name] = tag == "bind"
        return regimes.Version(self._sides(line), needs, line.place)

    def _sides(self, line: ModelLine) -> regimes.Sides:
        (tags, left, right, condition), place, translate = (
            line.equation,
            line.place,
            self._translator.translate,
        )
        sides = translate(left, place), translate(right, place)
        try:
            condition = parse(tags["mcp"], "value") if "mcp" in tags else condition
        except Unparsable as error:
            raise Refusal(place, str(error)) from None
        for variable, bound, lower in self._limits(condition, place) if condition else ():
            sides = regimes.complementary(
                sides, translate(variable, place), translate(bound, place), lower=lower
            )
        return sides

    def _limits(self, condition: Term, place: Place) -> list[tuple[Term, Term, bool]]:
        """A condition's variable with each of its bounds, and whether that is a lower one."""
        small, large = regimes.margin(condition, place)
        inner = condition.parts[0]
        if inner.kind == CALL and inner.name[0] in "<>":  # As in 0 < x < 1.
            outer = Term(CALL, (inner.parts[1], condition.parts[1]), condition.name)
            return [*self._limits(inner, place), *self._limits(outer, place)]
        for variable, bound, lower in ((large, small, True), (small, large, False)):
            kinds = [{self.contents.kinds.get(name) for name in x.names()} for x in (variable, bound)]
            if variable.kind == NAME and VARIABLE in kinds[0] - kinds[1]:
                return [(variable, bound, lower)]
        raise Refusal(
            place, "a complementarity condition compares one variable with a constant, as in r > 0."
        )

    def _parameters(
        self, values: dict[str, Known], calibration: Calibration, forms: Mapping[str, Any]
    ) -> dict[str, float]:
        contents = self.contents
        parameters = {name: value.number for name, value in values.items()}
        for name in contents.given:
            if name in forms and contents.kinds.get(name) == PARAMETER:
                raise InputError(
                    f"{name} cannot be set: the steady_state_model of {contents.path} computes it."
                )
        sds = [calibration.names["stderr", name] for name in contents.names(SHOCK)]
        if (
            not any(parameters[name] for name in sds if name not in contents.given)
            and self._state.shocks.surprises
        ):
            unset = [name for name in sds if name not in contents.given]
            parameters |= dict.fromkeys(unset, 1.0)
            note = f"{', '.join(unset)} is taken as 1, so that sizes are in the shocks' own units"
        else:
            unset, note = [] if any(parameters[name] for name in sds) else sds, "so nothing moves"
        if unset:
            contents.warnings.append(
                f"{contents.path}: no shock has a variance; {note}. Set one with --set {unset[0]}=VALUE."
            )
        return parameters

    def _solver(self) -> str:
        names = {command.name for command in self.contents.commands}
        limited = any(
            "mcp" in line.equation.tags or line.equation.condition for line in self.contents.equations
        )
        asks = "occbin_solver" in names or "stoch_simul" not in names
        return "occbin" if (self.contents.constraints or limited) and asks else "linear"

    def _guess(
        self, fields: dict[str, Any], labelled: dict[str, list[ModelLine]], static: list[regimes.Sides]
    ) -> dict[str, float]:
        """The initial values; or, with [static] equations, the steady state that those pin down."""
        contents, guess = self.contents, steady.guesses(self.contents, self._state)
        for name, value in self._state.initial.items():
            if isinstance(value, Unknown) and name in guess:
                contents.warnings.append(f"{value.place}: {value.cause}, so the guess for {name} is zero.")
                break
        if not static:
            return guess
        kept = [
            text
            for label, text in fields["equations"].items()
            if "dynamic" not in labelled[label][0].equation.tags
        ]
        equations = {
            f"{k + 1} (static)": text for k, text in enumerate([*kept, *(f"{a} = {b}" for a, b in static)])
        }
        model = self._declared(**fields | {"equations": equations, "guess": guess})
        point = dict(
            zip(model.point_names, model.local.steady_point(model.parameter_vector()).tolist(), strict=True)
        )
        contents.no_priors = contents.no_priors or (
            f"{self._place}: [static] equations are solved once, so the steady state would not follow "
            "estimated parameters. Write a steady_state_model block."
        )
        return {name: point[name] for name in guess}

    def _estimation(self, fields: dict[str, Any], calibration: Calibration) -> Estimation | None:
        """The record, after adding the observables and the filter's settings to ``fields``."""
        contents, command = self.contents, requests.estimation_command(self.contents)
        if not (contents.observed or contents.estimated):
            return None
        observables = {name: name for name in contents.observed}
        if requests.is_on(command, "loglinear"):
            observables = {self._fresh(f"log_{name}"): name for name in contents.observed}
            fields["variables"] += observables
            fields["equations"] |= {
                self._fresh(f"{new} (loglinear)"): f"{new} = log({old})" for new, old in observables.items()
            }
        fields["observables"] = list(observables)
        errors = {name: calibration.names.get(("stderr", column)) for name, column in observables.items()}
        fields["measurement_error"] = {name: error for name, error in errors.items() if error}
        record = Estimation()
        try:
            record = requests.estimation(contents, calibration, fields["parameters"])
            fields |= requests.filter_settings(command)
        except Refusal as refusal:
            contents.no_likelihood = contents.no_likelihood or str(refusal)
        for line in record.parameters:
            if line.name not in fields["parameters"] and not contents.no_likelihood:
                cause = f"{line.name} cannot be estimated, as the steady state sets it or it has no value."
                contents.no_priors = contents.no_priors or f"{line.place}: {cause}"
        if contents.no_likelihood or contents.no_priors:
            lost = "likelihood" if contents.no_likelihood else "priors"
            contents.warnings.append(
                f"{contents.no_likelihood or contents.no_priors} The model has no {lost}."
            )
            record = replace(record, parameters=())
        columns = {name: column for name, column in observables.items() if name != column}
        return replace(record, columns=columns, refusal=contents.no_likelihood)

    def _note_differences(self, source: ModelFile) -> None:
        contents, say = self.contents, self.contents.warnings.append
        for name, (place, value) in contents.in_matlab.items():
            own = self._state.parameters.get(name)
            if own and name in self._translator.used and value[0] != own[0] and contents.places[name] < place:
                say(
                    f"{place}: {name} is assigned on a line of MATLAB, which as in Dynare leaves the "
                    "parameter alone."
                )
        if names := contents.names(DETERMINISTIC):
            say(
                f"{contents.places[names[0]]}: {', '.join(names)} of varexo_det is held constant, as a "
                "parameter."
            )
        if contents.first and requests.is_on(contents.first.command, "loglinear"):
            say(
                f"{contents.first.command.place}: despite loglinear, results are in each variable's own "
                "units."
            )
        estimated = {line.name for line in source.estimation.parameters} if source.estimation else set()
        stale = [
            name
            for name, inputs in source.computed_from.items()
            if inputs & estimated and name not in estimated
        ]
        if stale := [name for name in stale if name in self._translator.used or name not in contents.kinds]:
            say(
                f"{contents.path}: {', '.join(stale)} is computed once from estimated parameters and, as in "
                "Dynare, does not follow them in an estimation. To make it follow, define it with # in the "
                "model block."
            )
        kinds: dict[str, list[str]] = {}
        for place, what in contents.passed_over.items():
            kinds.setdefault(what, []).append(
                str(place.line) if place.file == str(contents.path) else str(place)
            )
        if kinds:
            listed = (
                f"{what} (line {', '.join(at[:_LISTED])}{', ...' * (len(at) > _LISTED)})"
                for what, at in kinds.items()
            )
            first = contents.first.command if contents.first else None
            stands = f" as it stands at {first.name} in line {first.place.line}" if first else ""
            say(f"{contents.path}: the model is read{stands}. Passed over: {'; '.join(listed)}.")
