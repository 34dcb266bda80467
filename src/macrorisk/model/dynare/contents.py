"""What has been read of a file so far: its declarations, its blocks and the values that it has set."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from macrorisk.errors import unknown_name
from macrorisk.model.dynare.files import Refusal
from macrorisk.model.dynare.parsing import Equation
from macrorisk.model.dynare.values import ANY_NAME, Known, Unknown, Value, evaluate
from macrorisk.model.source import Command, Estimated, Place
from macrorisk.model.terms import Term

VARIABLE, SHOCK, DETERMINISTIC, PARAMETER, TREND = (
    "variable",
    "shock",
    "deterministic shock",
    "parameter",
    "trend",
)
Pair = tuple[str, str]


class Assignment(NamedTuple):
    name: str
    term: Term
    place: Place


class ModelLine(NamedTuple):
    equation: Equation
    text: str
    place: Place


class Constraint(NamedTuple):
    """The conditions on which one of OccBin's constraints starts and stops binding."""

    bind: Term
    relax: Term | None
    place: Place


@dataclass
class Shocks:
    """Second moments of shocks and, under the names of variables, of measurement errors.

    A correlation is kept as it was given until a later block changes a variance, as Dynare keeps covariances.
    """

    sd: dict[str, Value] = field(default_factory=dict)
    covariances: dict[Pair, Value] = field(default_factory=dict)
    correlations: dict[Pair, Value] = field(default_factory=dict)
    surprises: list[tuple[int, str, float]] = field(default_factory=list)
    unknown: Unknown | None = None


@dataclass
class State:
    """All that a later statement can change.

    Attributes:
        parameters: Dynare's values of them.
        workspace: MATLAB's variables, among them a copy of each parameter.
        initial: The values of variables and shocks from ``initval``.
        resting: The same after a ``steady`` command, as expressions see them.
        options: Those of ``options_`` and of the ``data`` command, which Dynare keeps for later ones.
    """

    parameters: dict[str, Value] = field(default_factory=dict)
    workspace: dict[str, Value] = field(default_factory=dict)
    initial: dict[str, Value] = field(default_factory=dict)
    resting: dict[str, Value] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)
    shocks: Shocks = field(default_factory=Shocks)

    def copied(self) -> "State":
        state, shocks = copy(self), copy(self.shocks)
        for holder in (state, shocks):
            vars(holder).update({name: copy(part) for name, part in vars(holder).items()})
        state.shocks = shocks
        return state


class Moment(NamedTuple):
    """A command, and the state that it found."""

    command: Command
    state: State


@dataclass
class Contents:
    """The reader fills this in, and the model is then built from it.

    Attributes:
        given: Values of parameters that replace the file's assignments.
        kinds, places: What each name was declared as, and where.
        deflators, trends: For a variable its deflator, and for a trend its growth; each with "is in logs".
        first, first_deterministic, first_estimation: The first computing command of each kind.
        in_matlab: Where a parameter was assigned on a line of MATLAB, which Dynare does not notice.
        warnings: What the user must be told.
        no_likelihood, no_priors: Why the file cannot be estimated as it asks.
    """

    path: Path
    given: Mapping[str, float]
    state: State = field(default_factory=State)
    kinds: dict[str, str] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    long_names: dict[str, str] = field(default_factory=dict)
    tex_names: dict[str, str] = field(default_factory=dict)
    added: set[str] = field(default_factory=set)
    predetermined: set[str] = field(default_factory=set)
    deflators: dict[str, tuple[Term, bool]] = field(default_factory=dict)
    trends: dict[str, tuple[Term, bool]] = field(default_factory=dict)
    model_place: Place | None = None
    linear: bool = False
    locals: list[Assignment] = field(default_factory=list)
    equations: list[ModelLine] = field(default_factory=list)
    steady_state: list[Assignment] | None = None
    constraints: dict[str, Constraint] = field(default_factory=dict)
    observed: dict[str, Place] = field(default_factory=dict)
    estimated: dict[tuple[str, ...], Estimated] = field(default_factory=dict)
    use_calibration: bool = False
    commands: list[Command] = field(default_factory=list)
    first: Moment | None = None
    first_deterministic: Moment | None = None
    first_estimation: Moment | None = None
    in_matlab: dict[str, tuple[Place, Value]] = field(default_factory=dict)
    passed_over: dict[Place, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    no_likelihood: str | None = None
    no_priors: str | None = None

    def names(self, kind: str) -> list[str]:
        return [name for name, own in self.kinds.items() if own == kind]

    def require(self, name: str, place: Place, *kinds: str) -> str:
        """``name``, which must have been declared as one of these kinds."""
        if self.kinds.get(name) not in kinds:
            known = [each for each, kind in self.kinds.items() if kind in kinds]
            raise Refusal(
                place, unknown_name(kinds[0] if len(kinds) == 1 else "name for this place,", name, known)
            )
        return name

    def value(self, term: Term, place: Place) -> Value:
        """That of an expression in one of Dynare's statements outside the model."""
        return evaluate(term, self.lookup, place)

    def lookup(self, name: str) -> Value | None:
        kind, state = self.kinds.get(name), self.state
        if kind == PARAMETER:
            value = state.parameters.get(name) or state.workspace.get(name)
            return value._replace(inputs=value.inputs | {name}) if isinstance(value, Known) else value
        return state.workspace.get(name) if kind is None else state.resting.get(name, Known(0.0))

    def steady_values(self, state: State) -> dict[str, Value]:
        """What ``steady_state_model`` assigns in this state."""
        found: dict[str, Value] = {}
        then = replace(self, state=state)
        for name, term, place in self.steady_state or ():
            found[name] = evaluate(term, lambda name: found.get(name) or then.lookup(name), place)
        return found

    def set_parameter(self, name: str, value: Value, *, in_workspace: bool = True) -> None:
        value = Known(self.given[name]) if name in self.given else value
        self.state.parameters[name] = value
        if self.first is None:
            self.in_matlab.pop(name, None)
        if in_workspace:
            own = value._replace(inputs=value.inputs | {name}) if isinstance(value, Known) else value
            self.state.workspace[name] = own

    def note_matlab_assignment(self, name: str, place: Place) -> None:
        if name in self.given:
            self.state.workspace[name] = Known(self.given[name], frozenset([name]))
        elif self.first is None:
            self.in_matlab[name] = place, self.state.workspace[name]

    def forget_parameters(self, unknown: Unknown) -> None:
        for name in self.names(PARAMETER):
            self.set_parameter(name, unknown, in_workspace=False)

    def forget_workspace(self, unknown: Unknown) -> None:
        names = {*self.state.workspace, *self.names(PARAMETER)} - {*self.given}
        self.state.workspace.update(dict.fromkeys(names, unknown))
        self.state.workspace[ANY_NAME] = unknown

    def pass_over(self, place: Place, what: str) -> None:
        self.passed_over.setdefault(place, what)

    def note_change(self, place: Place) -> None:
        """A statement changes values. After the first computing command, that is another experiment."""
        if self.first is not None:
            self.pass_over(place, "later changes of values")
