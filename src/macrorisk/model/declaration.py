"""The declaration of a model: equations as text, a steady state, parameters and hints for solvers."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from macrorisk.errors import ModelError
from macrorisk.limits import require_count
from macrorisk.model import checks, syntax
from macrorisk.model.equations import EquationSystem
from macrorisk.model.equations import Parameters as Parameters
from macrorisk.model.grid import Grid
from macrorisk.model.names import AT_BOUND as AT_BOUND
from macrorisk.model.source import ModelFile
from macrorisk.model.switching import Switching

if TYPE_CHECKING:  # These load SymEngine and numba, which declaring a model does not need.
    from macrorisk.model.local import LocalKernels
    from macrorisk.model.symbolic import SymbolicModel

_NAME_LISTS = ("variables", "logs", "reported", "observables", "standardized")
_DICTIONARIES = (
    "shocks",
    "parameters",
    "equations",
    "steady_state",
    "guess",
    "measurement_error",
    "response_scale",
    "priors",
    "states",
    "conditional_sd",
    "definitions",
    "shock_sd",
    "correlations",
)


@dataclass(frozen=True, eq=False, repr=False)
class Model(EquationSystem):
    """A quarterly rational-expectations model. Make variants with :func:`dataclasses.replace`.

    Attributes:
        name: Used in messages.
        variables: Names, as a sequence or one string with spaces, like the other lists of names. Those
            that long leads and lags need are appended; ``declared_variables`` is without them.
        shocks: Each shock's name in words, and its symbol in the equations. All are independent N(0, 1)
            unless ``shock_sd`` or ``correlations`` say otherwise.
        parameters: Names and default values.
        equations: One for each variable, by label. ``x(-1)`` and ``x(+1)`` are last and next quarter's
            values, ``E[...]`` is today's expectation and ``max`` or ``min`` an occasionally binding bound.
            Leads and lags may be of any length, also on shocks, and ``steady_state(x)`` is a constant.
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
        conditional_sd: Extra variables of a global solution, each the s.d., given today, of an expression in
            next quarter's values.
        definitions: Names for expressions, which equations and later definitions may use, lead and lag.
        shock_sd: Standard deviations of shocks, by name: numbers, or expressions in the parameters.
        correlations: The same for pairs of shocks. A draw moves its own shock and those declared later.
        steady_state_tolerance: If ``steady_state`` misses no equation by more than this, it is taken as a
            guess and polished.
        presample: The first quarters of data that the Kalman filter uses, and leaves out of the likelihood.
        prefilter: Whether that filter takes the data less their means, as deviations from the steady state.
        initial_variance: If given, that filter starts the first quarter's states and observables independent,
            with this variance. Dynare's ``lik_init=2`` is 10.
        source: What a ``.mod`` file says beside the model: commands, labels and data.
    """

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
    conditional_sd: Mapping[str, str] = field(default_factory=dict)
    presample: int = 0
    prefilter: bool = False
    initial_variance: float | None = None
    source: ModelFile | None = None

    def __post_init__(self) -> None:
        for attribute in _NAME_LISTS:
            names = getattr(self, attribute)
            object.__setattr__(self, attribute, tuple(names.split() if isinstance(names, str) else names))
        for attribute in _DICTIONARIES:
            if not isinstance(getattr(self, attribute), Mapping):
                raise ModelError(f"model {self.name!r}: {attribute} must be a dictionary, keyed by name.")
            object.__setattr__(self, attribute, dict(getattr(self, attribute)))
        for attribute, kind in (("grid", Grid), ("switching", Switching)):
            if not isinstance(getattr(self, attribute), kind | None):
                raise ModelError(f"model {self.name!r}: {attribute} must be a macrorisk.{kind.__name__}.")
        hints = replace(self.grid or Grid({}), conditional_sd=self.all_conditional_sd)
        checks.check_declaration(self, hints, self.switching)
        self._check_hints()
        added = self.plain.added
        object.__setattr__(self, "variables", (*self.declared_variables, *added))
        equations = self.written_equations | {name: self.plain.equations[name] for name in added}
        object.__setattr__(self, "equations", equations)
        self.parameter_vector(self.parameters)

    def __repr__(self) -> str:
        variables, shocks, parameters = map(len, (self.declared_variables, self.shocks, self.parameters))
        counts = f"{variables} variables, {shocks} shocks, {parameters} parameters"
        return f"<Model {self.name}: {counts}>"

    @property
    def all_conditional_sd(self) -> dict[str, str]:
        """``conditional_sd``, with those that the grid declares."""
        return {**(self.grid.conditional_sd if self.grid else {}), **self.conditional_sd}

    @functools.cached_property
    def symbolic(self) -> SymbolicModel:
        """The equations as SymEngine expressions."""
        from macrorisk.model.symbolic import SymbolicModel

        return SymbolicModel(self)

    @functools.cached_property
    def local(self) -> LocalKernels:
        """The steady state and first derivatives, as functions of the parameters."""
        from macrorisk.model.local import LocalKernels

        return LocalKernels(self)

    def parameter_vector(self, parameters: Parameters = None) -> np.ndarray:
        """All parameters in the model's order, from a mapping of changes or from such a vector."""
        vector = super().parameter_vector(parameters)
        if self.source is not None and isinstance(parameters, Mapping):
            changed = {name for name, value in parameters.items() if value != self.parameters[name]}
            computed = self.source.computed_from
            if stale := [
                name for name, inputs in computed.items() if inputs & changed and name not in parameters
            ]:
                warnings.warn(
                    f"{self.source.path} computes {', '.join(stale)} from a parameter that is changed here, "
                    "and that is not done again. To have it done, use load_model(path, parameters=...).",
                    stacklevel=3,
                )
        return vector

    def shock_loadings(self, parameters: Parameters = None) -> np.ndarray:
        """M, (shocks, shocks): in their own units the shocks are M @ z, for a solution's N(0, I) draws z."""
        names, matrix = list(self.shocks), np.eye(len(self.shocks))
        if self.loadings.weights:
            point = self.local.steady_point(self.parameter_vector(parameters), ties=True)
            values = dict(zip(self.point_names, point.tolist(), strict=True))
            for shock, weights in self.loadings.weights.items():
                for draw, text in weights.items():
                    matrix[names.index(shock), names.index(draw)] = syntax.evaluate(text, shock, values)
        return matrix

    def _check_hints(self) -> None:
        results = [*self.declared_variables, *self.all_conditional_sd]
        named_errors = [value for value in self.measurement_error.values() if isinstance(value, str)]
        estimated = [name for name, prior in self.priors.items() if not hasattr(prior, "moment")]
        checks.require_known(
            self,
            ("variable in reported", self.reported, [*results, AT_BOUND]),
            ("variable in response_scale", self.response_scale, [*results, AT_BOUND]),
            ("variable in observables", self.observables, results),
            ("observable in standardized", self.standardized, self.observables),
            ("observable in measurement_error", self.measurement_error, self.observables),
            ("parameter in measurement_error", named_errors, self.parameters),
            ("parameter in priors", estimated, self.parameters),
        )
        checks.require_numbers(self, "response_scale", self.response_scale)
        require_count("presample", self.presample, 0)
        if self.initial_variance is not None:
            checks.require_numbers(self, "settings", {"initial_variance": self.initial_variance})
            if not self.initial_variance > 0:
                raise ModelError(f"model {self.name!r}: initial_variance must be positive.")
