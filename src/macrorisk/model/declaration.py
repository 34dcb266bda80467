"""The declaration of a model: equations as text, a steady state, parameters and hints for solvers."""

from __future__ import annotations

import functools
import keyword
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from macrorisk.errors import InputError, ModelError, unknown_name
from macrorisk.model import syntax
from macrorisk.model.grid import Grid, Uniform

if TYPE_CHECKING:
    from macrorisk.model.local import LocalKernels
    from macrorisk.model.switching import Switching
    from macrorisk.model.symbolic import SymbolicModel

Parameters = Mapping[str, float] | np.ndarray | None
_NAME_LISTS = ("variables", "logs", "reported", "observables", "standardized")
AT_BOUND = "at_bound"


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A quarterly rational-expectations model. Make variants with :func:`dataclasses.replace`.

    Attributes:
        name: Used in messages.
        variables: Names, as a sequence or one string with spaces, like the other lists of names.
        shocks: Each shock's name in words, and its symbol in the equations. All are independent N(0, 1).
        parameters: Names and default values.
        equations: One for each variable, by label. ``x(-1)`` and ``x(+1)`` are last and next quarter's
            values, ``E[...]`` is today's expectation and ``max(bound, x)`` an occasionally binding bound.
        steady_state: Assignments, evaluated in order. A name that is not a variable becomes a constant that
            equations may use. A variable left out follows from an equation with it alone on the left.
        guess: Starting values of variables whose steady state is found numerically.
        logs: Variables that local solvers approximate in logs rather than levels.
        reported: The variables that results show by default; all if empty.
        observables: The variables that data measure.
        standardized: Observables that are compared with data after scaling to ergodic mean 0 and s.d. 1.
        measurement_error: Default s.d. of each observable's error: a number, or a parameter's name.
        response_scale: Factors by which impulse responses of some variables are shown, such as 100.
        priors: Priors of the parameters to estimate, and, under any label, priors on moments.
        states: Named starting states, each a function from a solution to a state vector.
        solver: The default solver.
        grid: Hints for the global solver.
        switching: Markov chains that move some parameters, for the risk-adjusted solver.
        description: One line for listings.
    """

    name: str
    variables: Sequence[str]
    shocks: Mapping[str, str]
    parameters: Mapping[str, float]
    equations: Mapping[str, str]
    steady_state: Mapping[str, str | float] = field(default_factory=dict)
    guess: Mapping[str, float] = field(default_factory=dict)
    logs: Sequence[str] = ()
    reported: Sequence[str] = ()
    observables: Sequence[str] = ()
    standardized: Sequence[str] = ()
    measurement_error: Mapping[str, float | str] = field(default_factory=dict)
    response_scale: Mapping[str, float] = field(default_factory=dict)
    priors: Mapping[str, Any] = field(default_factory=dict)
    states: Mapping[str, Callable[[Any], np.ndarray]] = field(default_factory=dict)
    solver: str = "linear"
    grid: Grid | None = None
    switching: Switching | None = None
    description: str = ""

    def __post_init__(self) -> None:
        for attribute in _NAME_LISTS:
            names = getattr(self, attribute)
            object.__setattr__(self, attribute, tuple(names.split() if isinstance(names, str) else names))
        for attribute in ("shocks", "parameters", "equations", "steady_state"):
            if not isinstance(getattr(self, attribute), Mapping):
                raise ModelError(f"model {self.name!r}: {attribute} must be a dictionary, keyed by name.")
            object.__setattr__(self, attribute, dict(getattr(self, attribute)))
        self._check_names()
        self._check_equations()
        self._check_hints()
        self.parameter_vector(self.parameters)

    def __repr__(self) -> str:
        counts = (
            f"{len(self.variables)} variables, {len(self.shocks)} shocks, {len(self.parameters)} parameters"
        )
        return f"<Model {self.name}: {counts}>"

    @functools.cached_property
    def constants(self) -> tuple[str, ...]:
        """The names that the steady state derives from the parameters."""
        return tuple(name for name in self.steady_state if name not in self.variables)

    @functools.cached_property
    def point_names(self) -> tuple[str, ...]:
        """The entries of a *point*, the vector that kernels read: parameters, constants, steady state."""
        return (*self.parameters, *self.constants, *self.variables)

    @functools.cached_property
    def fingerprint(self) -> str:
        """Text that changes with the equations, and not with parameter values or hints."""
        parts = (
            self.point_names,
            self.shocks,
            self.equations,
            self.steady_state,
            tuple(self.guess),
            self.logs,
        )
        return repr(parts)

    @functools.cached_property
    def symbolic(self) -> SymbolicModel:
        """The equations as SymEngine expressions."""
        from macrorisk.model.symbolic import SymbolicModel

        return SymbolicModel(self)

    @functools.cached_property
    def local(self) -> LocalKernels:
        """The compiled steady state and first derivatives."""
        from macrorisk.model.local import LocalKernels

        return LocalKernels(self)

    def parameter_vector(self, parameters: Parameters = None) -> np.ndarray:
        """All parameters in the model's order, from a mapping of changes or from such a vector."""
        if isinstance(parameters, np.ndarray):
            if parameters.shape != (len(self.parameters),):
                raise InputError(
                    f"model {self.name!r} has {len(self.parameters)} parameters, not {parameters.shape}."
                )
            parameters = dict(zip(self.parameters, parameters.tolist(), strict=True))
        values = dict(self.parameters)
        for name, value in ({} if parameters is None else parameters).items():
            if name not in values:
                raise InputError(f"model {self.name!r}: " + unknown_name("parameter", name, values))
            if not isinstance(value, int | float | np.number) or not math.isfinite(value):
                raise InputError(f"parameter {name!r} must be a finite number, not {value!r}.")
            values[name] = float(value)
        return np.array(list(values.values()), dtype=float)

    def _check_names(self) -> None:
        names = [*self.point_names, *self.shocks.values(), *(self.grid.conditional_sd if self.grid else ())]
        for name, count in Counter(names).items():
            if not isinstance(name, str) or not name.isidentifier() or name.startswith("_"):
                raise ModelError(f"model {self.name!r}: {name!r} is not a name; start with a letter.")
            if keyword.iskeyword(name) or name in (*syntax.FUNCTIONS, syntax.EXPECTATION, AT_BOUND):
                raise ModelError(f"model {self.name!r}: the name {name!r} is reserved; choose another.")
            if count > 1:
                raise ModelError(f"model {self.name!r} declares {name!r} twice.")
        if not self.shocks:
            raise ModelError(f"model {self.name!r} declares no shock.")

    def _check_equations(self) -> None:
        plain = [*self.parameters, *self.constants, *self.shocks.values()]
        used = set()
        overrides = self.grid.overrides if self.grid else {}
        for label, equation in [*self.equations.items(), *overrides.items()]:
            where = f"equation {label!r}"
            for side in syntax.sides(equation, where):
                used |= {
                    name for name, _ in syntax.check(side, where, plain, self.variables, expectations=True)
                }
        unused = ", ".join(name for name in self.variables if name not in used)
        if unused or len(self.equations) != len(self.variables):
            raise ModelError(
                f"model {self.name!r} has {len(self.equations)} equations for {len(self.variables)} variables"
                + (f"; no equation has {unused}." if unused else ".")
            )
        known = [*self.parameters, *self.guess]
        for name, text in self.steady_state.items():
            syntax.check(
                str(text), f"the steady state of {name!r}, which may use only earlier entries,", known
            )
            known.append(name)

    def _check_hints(self) -> None:
        results = [*self.variables, *(self.grid.conditional_sd if self.grid else ())]
        named_errors = [value for value in self.measurement_error.values() if isinstance(value, str)]
        estimated = [name for name, prior in self.priors.items() if not hasattr(prior, "moment")]
        lists: list[tuple[str, Any, Any]] = [
            ("variable in logs", self.logs, self.variables),
            ("variable in guess", self.guess, self.variables),
            ("variable in reported", self.reported, [*results, AT_BOUND]),
            ("variable in observables", self.observables, results),
            ("observable in standardized", self.standardized, self.observables),
            ("observable in measurement_error", self.measurement_error, self.observables),
            ("parameter in measurement_error", named_errors, self.parameters),
            ("parameter in priors", estimated, self.parameters),
        ]
        if self.grid:
            lists += [
                (
                    "variable or shock symbol in the grid's axes",
                    self.grid.axes,
                    [*self.variables, *self.shocks.values()],
                ),
                ("variable in the grid's unknowns", self.grid.unknowns, self.variables),
                ("equation in the grid's overrides", self.grid.overrides, self.equations),
            ]
            for name, axis in self.grid.axes.items():
                if isinstance(axis, Uniform):
                    for width in (axis.half_width, axis.below or 0):
                        syntax.check(str(width), f"the width of axis {name!r}", self.point_names)
            for name, text in self.grid.conditional_sd.items():
                syntax.check(text, f"conditional s.d. {name!r}", self.point_names, self.variables)
        for kind, names, known in lists:
            for name in names:
                if name not in known:
                    raise ModelError(f"model {self.name!r}: " + unknown_name(kind, name, known))
