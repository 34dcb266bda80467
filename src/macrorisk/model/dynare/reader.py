"""Go through a file's statements in order, as Dynare and MATLAB would, and note what each one does.

The model is what stands at the first computing command. Reading goes on after it only for the estimation
and for the list of commands, and a fault there spoils the estimation at most.
"""

from collections.abc import Mapping
from pathlib import Path

from macrorisk.model.dynare import blocks, keywords
from macrorisk.model.dynare.contents import (
    DETERMINISTIC,
    PARAMETER,
    SHOCK,
    TREND,
    VARIABLE,
    Constraint,
    Contents,
    ModelLine,
    Moment,
)
from macrorisk.model.dynare.files import Refusal, excerpt
from macrorisk.model.dynare.macros import Definitions, expand
from macrorisk.model.dynare.matlab import Matlab
from macrorisk.model.dynare.scanner import Scanner, Statement
from macrorisk.model.dynare.values import Known, Unknown
from macrorisk.model.source import Command, Place
from macrorisk.model.terms import Term

MOST_NAMES = 20_000  # FRB/US, among the largest models in use, declares about 1,500.
_KINDS = {
    "var": VARIABLE,
    "varexo": SHOCK,
    "varexo_det": DETERMINISTIC,
    "parameters": PARAMETER,
    "trend_var": TREND,
    "log_trend_var": TREND,
}


def read_contents(path: Path, define: Definitions, given: Mapping[str, float]) -> Contents:
    """All that the file says, with these macro variables and with ``given`` values for some parameters."""
    reader = _Reader(Contents(path, given), Scanner(expand(path, define)))
    reader.read()
    return reader.contents


class _Reader:
    def __init__(self, contents: Contents, scanner: Scanner) -> None:
        self.contents, self._scanner, self._matlab = contents, scanner, Matlab(contents)

    def read(self) -> None:
        contents = self.contents
        while upcoming := self._scanner.upcoming():
            name, after = upcoming
            is_keyword = name.lower() in keywords.STATEMENTS and not after
            try:
                if not is_keyword and not (name in contents.kinds and after):
                    self._matlab.read(self._scanner.matlab())
                    continue
                self._matlab.interrupt()
                statement = self._scanner.statement()
                (self._keyword if is_keyword else self._assignment)(statement)
            except Refusal as refusal:
                if contents.first is None or name.lower() in keywords.STRUCTURE:
                    raise
                if contents.first_estimation is None:
                    contents.no_likelihood = contents.no_likelihood or str(refusal)

    def _assignment(self, statement: Statement) -> None:
        """A statement that starts with a declared name."""
        contents, place, runs = self.contents, statement.place, self._matlab.runs
        name = statement.text[: len(statement.word)]
        if statement.rest().text.lstrip().startswith("."):
            contents.no_priors = f"{place}: priors are read from estimated_params only. Move this one there."
            return
        if contents.kinds[name] != PARAMETER:
            if contents.first is None:
                raise Refusal(
                    place, f"{name} is a {contents.kinds[name]}, so it takes a value only in initval."
                )
            return
        try:
            value = contents.value(blocks.assignment(statement).term, place)
        except Refusal:
            if statement.text.count("=") > 1:  # A semicolon is missing.
                raise
            value = Unknown(
                place, f"`{excerpt(statement.text)}` is no scalar arithmetic that we can evaluate"
            )
        if runs:
            contents.set_parameter(name, runs if isinstance(runs, Unknown) else value)
            contents.note_change(place)

    def _keyword(self, statement: Statement) -> None:
        word, place, rest = statement.word, statement.place, statement.rest()
        if word == "verbatim":
            for line in self._scanner.verbatim(statement):
                self._matlab.read(line)
        elif word in _KINDS:
            self._declare(word, rest)
        elif word in keywords.BLOCKS:
            body = self._scanner.block(statement)
            self._block(word, rest.parsed("command")[0], body, place)
        elif word in keywords.OPTIMAL_POLICY and self.contents.first is None:
            raise Refusal(
                place,
                f"{word} asks for optimal policy, which macrorisk does not derive. Write the planner's "
                "first-order conditions, or a policy rule, into the model block.",
            )
        elif word in keywords.WITH_EXPRESSIONS:
            self.contents.pass_over(place, word)
        else:
            options, names = rest.parsed("command")
            self._command(Command(word, options, names, place))

    def _declare(self, word: str, rest: Statement) -> None:
        contents, place = self.contents, rest.place
        options, declared = rest.parsed("declaration")
        for name, tex, labels in declared:
            if contents.kinds.setdefault(name, _KINDS[word]) != _KINDS[word]:
                raise Refusal(
                    place, f"{name} is already a {contents.kinds[name]}, from {contents.places[name]}."
                )
            if name.lower() in _KINDS or name.lower() == "model":
                raise Refusal(place, f"the list of names runs on into `{name}`. Is a semicolon missing?")
            contents.places.setdefault(name, place)
            contents.tex_names.update({name: tex} if tex else {})
            contents.long_names.update({name: labels["long_name"]} if "long_name" in labels else {})
            contents.added.update([name] * (keywords.ADDED_TAG in labels))
            if word == "parameters" and name in contents.given:
                contents.set_parameter(name, Known(contents.given[name]))
        if len(contents.kinds) > MOST_NAMES:
            raise Refusal(place, f"the file declares more names than the limit of {MOST_NAMES:,}.")
        for option, text in options.items():
            if option in ("deflator", "log_deflator", "growth_factor", "log_growth_factor"):
                term = rest._replace(text=text).parsed("value")
                table = contents.trends if "growth" in option else contents.deflators
                table.update({each.name: (term, option.startswith("log_")) for each in declared})
            else:
                contents.pass_over(place, f"the option {excerpt(option)} of {word}")

    def _block(self, word: str, options: Mapping[str, str], body: list[Statement], place: Place) -> None:
        contents, runs = self.contents, self._matlab.runs
        if word in ("model", "model_replace"):
            self._remove_equations(options if word == "model_replace" else {}, place)
            contents.model_place, contents.linear = place, contents.linear or "linear" in options
            for statement in body:
                self._model_line(statement)
        elif word == "steady_state_model":
            contents.steady_state = [*(contents.steady_state or ()), *map(blocks.assignment, body)]
        elif word == "occbin_constraints":
            self._constraints(body)
        elif not runs:
            return
        elif word == "shocks":
            blocks.read_shocks(contents, options, body)
            contents.state.shocks.unknown = (
                runs if isinstance(runs, Unknown) else contents.state.shocks.unknown
            )
            contents.note_change(place)
        elif word in ("initval", "endval"):
            blocks.read_initial_values(contents, body)
        elif word == "homotopy_setup":
            blocks.read_homotopy(contents, body)
        elif word.startswith("estimated_params") and contents.first_estimation is None:
            try:
                blocks.read_estimated(contents, word, options, body)
            except Refusal as refusal:
                contents.no_priors = contents.no_priors or str(refusal)
        elif word in keywords.CHANGE_THE_LIKELIHOOD and contents.first_estimation is None:
            contents.no_likelihood = (
                f"{place}: {word} is not supported. {keywords.CHANGE_THE_LIKELIHOOD[word]}"
            )
        else:
            contents.pass_over(place, word)

    def _model_line(self, statement: Statement) -> None:
        if statement.text.startswith("#"):
            self.contents.locals.append(blocks.assignment(statement._replace(text=statement.text[1:])))
            return
        equation, text = statement.parsed("equation"), statement.text
        below_tags = text.count("\n", 0, len(text) - len(text[text.rfind("]") + 1 :].lstrip()))
        place = statement.places[min(below_tags, len(statement.places) - 1)]
        self.contents.equations.append(
            ModelLine(equation, " ".join(text[text.rfind("]") + 1 :].split()), place)
        )

    def _remove_equations(self, tags: Mapping[str, str], place: Place) -> None:
        for tag, value in tags.items():
            kept = [line for line in self.contents.equations if line.equation.tags.get(tag) != value]
            if len(kept) == len(self.contents.equations):
                raise Refusal(place, f"no equation has the tag {tag}='{excerpt(value)}'.")
            self.contents.equations = kept

    def _constraints(self, body: list[Statement]) -> None:
        conditions: dict[str, dict[str, Term]] = {}
        places: dict[str, Place] = {}
        for statement in body:
            if statement.word == "name":
                name = statement.rest().text.strip().strip("'\"")
                conditions[name], places[name] = {}, statement.place
            elif statement.word in ("bind", "relax", "error_bind", "error_relax") and conditions:
                conditions[name][statement.word] = statement.rest().parsed("value")
            else:
                raise Refusal(statement.place, "a constraint has the form name '...'; bind ...; relax ...;")
        for name, own in conditions.items():
            if "bind" not in own:
                raise Refusal(places[name], f"the constraint '{excerpt(name)}' has no bind condition.")
            self.contents.constraints[name] = Constraint(own["bind"], own.get("relax"), places[name])

    def _command(self, command: Command) -> None:
        contents, (word, options, names, place) = self.contents, command
        if word == "predetermined_variables":
            contents.predetermined.update(contents.require(name, place, VARIABLE) for name in names)
        elif word == "varobs":
            contents.observed.update({contents.require(name, place, VARIABLE): place for name in names})
        elif word == "change_type" and len(options) == 1 and (kind := _KINDS.get(next(iter(options)))):
            contents.kinds.update({contents.require(name, place, *_KINDS.values()): kind for name in names})
        elif word == "model_options":
            contents.linear |= "linear" in options
        elif word in keywords.REFUSED and (contents.first is None or word in keywords.STRUCTURE):
            raise Refusal(place, f"{word} is not supported. {keywords.REFUSED[word]}")
        elif word != "model_local_variable" and self._matlab.runs:
            contents.commands.append(command)
            self._compute(command)

    def _compute(self, command: Command) -> None:
        contents, state, word = self.contents, self.contents.state, command.name
        if word in ("stoch_simul", "estimation", "calib_smoother", "data"):
            command = command._replace(options=state.options | dict(command.options))
            state.options.update(command.options if word == "data" else {})
        if word in ("estimation", "calib_smoother") and contents.first_estimation is None:
            contents.first_estimation = Moment(command, state.copied())
        elif word in keywords.DETERMINISTIC:
            contents.first_deterministic = contents.first_deterministic or Moment(command, state.copied())
            contents.pass_over(command.place, "perfect foresight")
        elif word not in keywords.CARRIED_OUT or (word == "stoch_simul" and contents.first):
            contents.pass_over(
                command.place, f"a later {word}" if word in ("stoch_simul", "estimation") else word
            )
        if word in keywords.STOCHASTIC and contents.first is None:
            contents.first = Moment(command, state.copied())
            if options := [name for name in keywords.CHANGE_RESULTS if name in command.options]:
                contents.pass_over(command.place, f"the option {', '.join(options)}")
        if word in keywords.SET_PARAMETERS:
            contents.forget_parameters(Unknown(command.place, f"{word} sets the parameters"))
        elif word in ("steady", "check", "resid", *keywords.STOCHASTIC):
            self._come_to_rest(command.place)

    def _come_to_rest(self, place: Place) -> None:
        """From here on, expressions see the steady state and the parameters that it sets."""
        contents, state = self.contents, self.contents.state
        unknown = Unknown(place, "the steady state that is found here is used in a later expression")
        state.resting.update(dict.fromkeys(contents.names(VARIABLE), unknown))
        for name, value in contents.steady_values(state).items():
            if contents.kinds.get(name) == VARIABLE:
                state.resting[name] = value
            elif contents.kinds.get(name) == PARAMETER:
                state.parameters[name] = value
