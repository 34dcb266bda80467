"""The options that each filter takes, for `macrorisk.likelihood`, for editors and for the check of names."""

from collections.abc import Mapping
from typing import Any, Literal, TypedDict

from macrorisk.solvers.options import SolverOptions

Method = Literal["bootstrap", "adapted", "guided"]
DroppedShock = str | Mapping[str, str] | None
PARTICLES = 1024  # With this many, the guided filter's log likelihood has an s.d. under 1 on RT's data.


class InversionOptions(TypedDict, total=False):
    """Of the inversion filter."""

    dropped_shock: DroppedShock
    """The shock that is zero where the bounded observable is dropped, or a mapping from each such observable
    to its shock. By default it is the one shock in the equation of the variable that the bound applies to,
    such as the notional rate."""


class ParticleOptions(TypedDict, total=False):
    """Of the particle filter."""

    method: Method
    """How shocks are proposed. ``guided`` by default."""
    particles: int
    """Their number, which is rounded up to a multiple of 64. 1024 by default."""
    burn_in: int | None
    """Quarters without data before the first. By default the slowest state reaches 99% of its variance."""


class LikelihoodOptions(InversionOptions, ParticleOptions, SolverOptions):
    """Those of every filter and solver. No filter's option shares its name with a solver's."""


def solver_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a likelihood's ``options`` that go to its solver."""
    return {name: value for name, value in options.items() if name in SolverOptions.__annotations__}
