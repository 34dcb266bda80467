"""The part of a model that fixes its mathematics: names, equations and steady state, still as text."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from macrorisk.errors import InputError, unknown_name
from macrorisk.model import syntax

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

    @functools.cached_property
    def named_constants(self) -> tuple[str, ...]:
        """The names that the steady state derives from the parameters."""
        return tuple(name for name in self.steady_state if name not in self.variables)

    @functools.cached_property
    def declared_names(self) -> tuple[str, ...]:
        """The parameters, named constants and variables."""
        return (*self.parameters, *self.named_constants, *self.variables)

    @functools.cached_property
    def branches(self) -> tuple[str, ...]:
        """A hidden constant for each ``max`` and ``min``: 1 if its first argument holds at rest, else 0.

        Which does depends on the parameters, so it is data, and the kernels serve both cases.
        """
        words = syntax.words("\n".join(map(str, self.equations.values())))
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
        return repr(parts)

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
