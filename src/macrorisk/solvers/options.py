"""The options that each solver takes, for `macrorisk.solve`, for editors and for the check of their names.

Each class lists the keywords of one solver's own ``solve``, which holds the defaults.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, TypedDict

from macrorisk.errors import InputError, unknown_name

if TYPE_CHECKING:
    from macrorisk.solvers.solution import Solution


class NoOptions(TypedDict):
    """Of a method that has nothing to choose."""


class OccBinOptions(TypedDict, total=False):
    """Of the solver ``occbin``."""

    horizon: int
    """Quarters within which every bound must be expected back on its steady-state branch. 100 by default."""


class TensorOptions(TypedDict, total=False):
    """Of the solver ``tensor``."""

    points: Mapping[str, int] | None
    """The number of points on some axes, in place of those of ``model.grid``."""
    degree: int | None
    """Of the polynomials that interpolate expectations, 1 to 3, in place of that of ``model.grid``."""
    tolerance: float
    """On the change of the policies in one plain sweep, relative to their steady state, or to less where
    convergence is slow. 1e-6 by default."""
    max_sweeps: int
    """Sweeps of time iteration before giving up. 2000 by default."""
    memory: int
    """Steps that Anderson acceleration combines. 10 by default. 0 gives plain iteration, which also
    takes over where acceleration fails."""
    start: Solution | None
    """A global solution at other parameters or on another number of points. Its gap to its own linear
    solution is added to the first guess."""
    algorithm: Literal["factored", "direct"]
    """``direct`` goes on from the default, factored solution with the recipe of Richter, Throckmorton and
    Walker (2014), which integrates inside each node's root finder and is thousands of times slower."""


class CloudOptions(TypedDict, total=False):
    """Of the solver ``cloud``."""

    degree: int | None
    """Of the polynomial in the expectations, 1 to 5. By default 2, or 1 if only bounds are nonlinear."""
    points: int | None
    """In the cloud. By default eight for each regressor, and at least 1,024."""
    tolerance: float
    """On the expectations' distance from their fixed point, in s.d. of a quarter's news. 1e-4 by default."""
    max_sweeps: int
    """Sweeps on one cloud before giving up. 100 by default."""
    seed: int
    """Of the cloud. Solving with several shows how much a result owes to it."""
    start: Solution | None
    """A cloud solution at nearby parameters. Its gap to its own linear solution is added to the guess."""
    reference: Mapping[str, float] | None
    """Parameter values whose solution is found once and is then the ``start``. A likelihood takes the model's
    own by default, and so is the same function whatever was evaluated before."""
    check: bool
    """False is for a sampler: no Euler errors, and after a failure no search with smaller shocks."""


class GlobalOptions(TypedDict, total=False):
    """Of the solver ``global``: those of ``tensor`` if the model has a grid, and else those of ``cloud``."""

    points: Mapping[str, int] | int | None
    degree: int | None
    tolerance: float
    max_sweeps: int
    start: Solution | None
    memory: int
    algorithm: Literal["factored", "direct"]
    seed: int
    reference: Mapping[str, float] | None
    check: bool


class RiskyOptions(TypedDict, total=False):
    """Of the solver ``risky``."""

    skewness: Mapping[str, float] | None
    """Third moments that agents expect of some shocks, by name. They enter the policy and the closed forms;
    the library's simulations draw normal shocks."""
    linearized: Sequence[str]
    """Labels of equations whose derivatives beyond the first are set to zero."""
    multipliers: Mapping[str, str] | None
    """By label, an expression of today's variables that multiplies both sides of an equation."""
    tolerance: float
    """On the move of the risky steady state and its slopes in one iteration. 1e-8 by default."""
    max_iterations: int
    """Iterations on the risky steady state before giving up. 100 by default."""
    start: Solution | None
    """A risky solution of the same model, at nearby parameters, from which to start that iteration."""


class PerturbationOptions(RiskyOptions, total=False):
    """Of the solvers ``second-order``, ``third-order`` and ``fourth-order``."""

    risky: bool
    """Expand around the risky steady state, at third order only. Without it nothing is iterated, so
    ``tolerance``, ``max_iterations`` and ``start`` have no effect."""


class RiskAdjustedOptions(TypedDict, total=False):
    """Of the solver ``risk-adjusted``."""

    without: Sequence[str]
    """Wedges whose risk terms are left out."""


class SolverOptions(OccBinOptions, GlobalOptions, PerturbationOptions, RiskAdjustedOptions):
    """Those of every solver, for a call whose solver is known only when it runs."""


def check_names(owner: str, given: Iterable[str], *declarations: type) -> None:
    """Refuse an option that none of the ``declarations`` lists, and suggest the nearest one that they do."""
    known = [name for declaration in declarations for name in declaration.__annotations__]
    for name in given:
        if name not in known:
            raise InputError(f"{owner}: " + unknown_name("option", name, known))
