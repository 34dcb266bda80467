"""The warning that a solver ignores a model's ``max`` and ``min``."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

if TYPE_CHECKING:
    from macrorisk.model.declaration import Model

_RESPECT_BOUNDS = ("occbin", "global", "tensor", "cloud")
#: The solvers that have said so of each model. An estimation solves the same one for every draw.
_warned: WeakKeyDictionary[Model, set[str]] = WeakKeyDictionary()


class IgnoredBoundWarning(UserWarning):
    """The solution keeps each ``max`` and ``min`` on its steady-state branch, so it can cross a bound."""


def warn_if_ignored(model: Model, solver: str) -> None:
    """Warn the caller's caller, unless this solver has done so for this model before."""
    if solver in _RESPECT_BOUNDS or not model.branches or solver in _warned.get(model, ()):
        return
    labels = list(model.equations)
    if bounded := dict.fromkeys(repr(labels[row]) for row in model.local.constrained):
        warnings.warn(
            f"the {solver} solver ignores the bound in equation {', '.join(bounded)} of model "
            f"{model.name!r}: it keeps each max and min on the branch that holds in the steady state. The "
            "solvers occbin and global respect bounds.",
            IgnoredBoundWarning,
            stacklevel=3,
        )
    _warned.setdefault(model, set()).add(solver)
