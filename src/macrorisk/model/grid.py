"""Hints for the global solver. They sit beside the equations and change nothing for other solvers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from macrorisk.errors import InputError, ModelError, unknown_name


@dataclass(frozen=True)
class Rouwenhorst:
    """An axis that is a Markov chain (Rouwenhorst, 1995): for a linear AR(1) variable, or for a shock.

    Its ``points`` are evenly spaced, and their span follows from the variable's law.
    """

    points: int


@dataclass(frozen=True)
class Uniform:
    """Evenly spaced points from the steady state less ``below`` to the steady state plus ``half_width``.

    Both widths are numbers or expressions, in which a variable stands for its steady state (``"0.03*g"``);
    ``below`` defaults to ``half_width``. The axis of an endogenous variable holds last quarter's value. The
    shock of an exogenous one is integrated with ``nodes`` points of the given ``rule``.

    This is an axis of a :class:`Grid`. The uniform prior is :class:`~macrorisk.Flat`.
    """

    points: int
    half_width: str | float
    below: str | float | None = None
    nodes: int = 11
    rule: Literal["hermite", "rouwenhorst"] = "hermite"


Axis = Rouwenhorst | Uniform


@dataclass(frozen=True)
class Grid:
    """The state space of a global solution.

    Attributes:
        axes: One for each exogenous variable, each shock that enters an endogenous equation, and each
            endogenous variable whose lag matters for the equilibrium.
        unknowns: The variables that Newton's method finds on each node and that are interpolated between
            nodes. The others follow one equation at a time. Chosen automatically if left empty.
        degree: Of the local polynomials (1 to 3) that interpolate the tabulated expectations.
        conditional_sd: Extra variables, each the conditional s.d. of an expression in next quarter's values.
        overrides: Equations, by label, that replace the model's own on the grid: for instance one with a
            floor that gives far corners a solution.
    """

    axes: Mapping[str, Axis]
    unknowns: Sequence[str] = ()
    degree: int = 1
    conditional_sd: Mapping[str, str] = field(default_factory=dict)
    overrides: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if isinstance(self.unknowns, str):
            object.__setattr__(self, "unknowns", tuple(self.unknowns.split()))
        for attribute in ("axes", "conditional_sd", "overrides"):
            if not isinstance(getattr(self, attribute), Mapping):
                raise ModelError(f"a grid's {attribute} must be a dictionary, keyed by name.")

    def resized(self, points: Mapping[str, int]) -> "Grid":
        """The same grid with other numbers of points on some axes. Nothing is compiled anew."""
        axes = dict(self.axes)
        for name, count in points.items():
            if name not in axes:
                raise InputError(unknown_name("grid axis", name, axes))
            axes[name] = replace(axes[name], points=count)
        return replace(self, axes=axes)
