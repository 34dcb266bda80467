"""The errors that macrorisk raises on purpose. Each message names the cause."""

from collections.abc import Iterable
from difflib import get_close_matches


class MacroriskError(Exception):
    """Base of every failure that a user can mend; the command line prints it without a traceback."""


class InputError(MacroriskError, ValueError):
    """An argument, option or setting is wrong or beyond a stated limit."""


class ModelError(MacroriskError):
    """A model's declaration is wrong, whatever its parameter values."""


class NoEquilibriumError(MacroriskError):
    """The model has no usable solution at these parameter values. Samplers reject such a draw."""


class FilterError(MacroriskError):
    """A filter broke down in some quarter. Samplers reject such a draw."""


class DataError(MacroriskError):
    """A data file or series cannot be had or cannot be read."""


class StorageError(MacroriskError):
    """A stored file is damaged, of another kind, or from a later release."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """Word a complaint about ``name`` that suggests the nearest of the ``known`` names and lists them."""
    choices = list(known)
    nearest = get_close_matches(name, choices, n=1, cutoff=0.5)
    suggestion = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return f"unknown {kind} {name!r}.{suggestion} Known: {', '.join(choices) or 'none'}."
