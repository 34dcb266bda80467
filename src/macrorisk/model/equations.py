"""The part of a model that fixes its mathematics: names, equations and steady state, still as text."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from macrorisk.errors import InputError, unknown_name
from macrorisk.model import rewriting, syntax
from macrorisk.model.names import is_added, steady_name
from macrorisk.model.shocks import Loadings, loadings

Parameters = Mapping[str, float] | np.ndarray | None


@dataclass(frozen=True, eq=False, repr=False)
class EquationSystem:
    """The first fields of a :class:`~macrorisk.model.declaration.Model`, which describes and checks them.

    The symbolic form and the compiled derivatives are made from these alone, so no hint can change them.
    """

    name: str
    variables: Sequence[str]
    shocks: Mapping[str, str]
    parameters: Mapping[str, float]
    equations: Mapping[str, str]
    steady_state: Mapping[str, str | float] = field(default_factory=dict)
    guess: Mapping[str, float] = field(default_factory=dict)
    logs: Sequence[str] = ()
    _: KW_ONLY
    definitions: Mapping[str, str] = field(default_factory=dict)
    shock_sd: Mapping[str, float | str] = field(default_factory=dict)
    correlations: Mapping[tuple[str, str], float | str] = field(default_factory=dict)
    steady_state_tolerance: float = 0.0

    @functools.cached_property
    def declared_variables(self) -> tuple[str, ...]:
        """The variables without those that were added for long leads and lags and timed shocks."""
        return tuple(name for name in self.variables if not is_added(name))

    @functools.cached_property
    def written_equations(self) -> dict[str, str]:
        """The equations without those of added variables."""
        return {label: text for label, text in self.equations.items() if not is_added(label)}

    @functools.cached_property
    def written_constants(self) -> tuple[str, ...]:
        """The keys of ``steady_state`` that are no variables."""
        return tuple(name for name in self.steady_state if name not in self.declared_variables)

    @functools.cached_property
    def written_names(self) -> tuple[str, ...]:
        """All names that the author declared."""
        constants = (*self.parameters, *self.written_constants)
        return (*constants, *self.declared_variables, *self.shocks.values(), *self.definitions)

    @functools.cached_property
    def plain(self) -> rewriting.PlainForm:
        """The equations as solvers see them."""
        return rewriting.plain_form(
            self.written_equations,
            self.definitions,
            self.declared_variables,
            self.shocks.values(),
            frozenset(self.written_names),
        )

    @functools.cached_property
    def loadings(self) -> Loadings:
        """The shocks in terms of independent draws."""
        return loadings(list(self.shocks), self.shock_sd, self.correlations)

    @functools.cached_property
    def assignments(self) -> dict[str, str | float]:
        """``steady_state``, and after it the constants that definitions and correlations need."""
        copies = {steady_name(name): name for name in self.plain.steady_values}
        return {**self.steady_state, **self.plain.constants, **self.loadings.constants, **copies}

    @functools.cached_property
    def named_constants(self) -> tuple[str, ...]:
        """The names that the steady state derives from the parameters."""
        return tuple(name for name in self.assignments if name not in self.declared_variables)

    @functools.cached_property
    def declared_names(self) -> tuple[str, ...]:
        """The parameters, named constants and variables."""
        return (*self.parameters, *self.named_constants, *self.variables)

    @functools.cached_property
    def branches(self) -> tuple[str, ...]:
        """A hidden constant for each ``max`` and ``min``: 1 if its first argument holds at rest, else 0.

        Which does depends on the parameters, so it is data, and the kernels serve both cases.
        """
        words = syntax.words("\n".join(self.plain.equations.values()))
        return tuple(f"_branch{k}" for k in range(words.count("max") + words.count("min")))

    @functools.cached_property
    def constants(self) -> tuple[str, ...]:
        """All that a point holds between the parameters and the variables."""
        return (*self.named_constants, *self.branches)

    @functools.cached_property
    def point_names(self) -> tuple[str, ...]:
        """The entries of a *point*, the vector that kernels read: parameters, constants, steady state."""
        return (*self.parameters, *self.constants, *self.variables)

    @functools.cached_property
    def fingerprint(self) -> str:
        """Text that changes with the equations, and not with parameter values or hints."""
        parts = (
            self.declared_names,
            self.shocks,
            self.equations,
            self.steady_state,
            tuple(self.guess),
            self.logs,
        )
        further = (self.definitions, self.shock_sd, self.correlations)
        return repr(parts + further if any(further) else parts)

    @functools.cached_property
    def symbol_names(self) -> frozenset[str]:
        """Every name that an equation may use."""
        return frozenset((*self.declared_names, *self.shocks.values()))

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
