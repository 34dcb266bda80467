"""Samplers, chosen by name. Each turns a :class:`~macrorisk.estimation.target.Target` into draws.

To add one, write a frozen dataclass of its settings with the method of :class:`Sampler`, declare those
settings in ``options.py``, and enter the class in ``SAMPLERS``.
"""

from collections.abc import Iterable, Mapping
from dataclasses import Field, fields
from typing import Any, ClassVar, Protocol

import numpy as np

from macrorisk.errors import InputError, unknown_name
from macrorisk.estimation.samplers.adaptive import Adaptive
from macrorisk.estimation.samplers.emulator import Emulator
from macrorisk.estimation.samplers.options import RunOptions
from macrorisk.estimation.samplers.random_walk import RandomWalk
from macrorisk.estimation.samplers.smc import SequentialMonteCarlo
from macrorisk.estimation.target import Target


class Sampler(Protocol):
    """An algorithm with its settings. Its draws depend only on ``rng`` and on the targets' values."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    def sample(
        self, exact: Target, surrogate: Target | None, rng: np.random.Generator, start: np.ndarray | None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Draws (chains, n, parameters), and details for the posterior, with the ``method`` in words."""
        ...


SAMPLERS: dict[str, type[Sampler]] = {
    "smc": SequentialMonteCarlo,
    "emulator": Emulator,
    "adaptive": Adaptive,
    "random-walk": RandomWalk,
}
_SMALLEST_SMC_BUDGET = 10_000  # With fewer likelihoods, tempering seldom reaches the posterior.


def chosen_sampler(options: Mapping[str, Any]) -> str:
    """The sampler that the ``options`` name, or else ``smc`` unless they ask what only ``adaptive`` does."""
    if options.get("sampler") is not None:
        return str(options["sampler"])
    budget = options.get("max_evaluations")
    frugal = options.get("runs") == 1 or (
        isinstance(budget, int | np.integer) and budget < _SMALLEST_SMC_BUDGET
    )
    if {"moves", "chains", "fitting_rounds"} & set(options) or options.get("start") is not None:
        return "adaptive"
    return "adaptive" if frugal and not {"population", "costly"} & set(options) else "smc"


def check_options(sampler: str, given: Iterable[str], other_arguments: Iterable[str] = ()) -> None:
    """Refuse a name that is no option of this sampler or of a run, and suggest the nearest.

    That may be among the ``other_arguments`` of the function that the user called.
    """
    if sampler not in SAMPLERS:
        raise InputError(unknown_name("sampler", sampler, SAMPLERS))
    settings = {name: [field.name for field in fields(kind)] for name, kind in SAMPLERS.items()}
    known = [*settings[sampler], *RunOptions.__annotations__, *other_arguments]
    kind = f"setting of the {sampler} sampler"
    for name in given:
        if name in known:
            continue
        if owners := [other for other in settings if name in settings[other]]:
            raise InputError(f"unknown {kind} {name!r}. It belongs to the sampler {owners[0]!r}.")
        raise InputError(unknown_name(kind, name, known))


def configure_sampler(name: str, settings: Mapping[str, Any]) -> Sampler:
    """The sampler of this name with these settings, checked."""
    check_options(name, settings, ("surrogate", "checkpoint"))
    return SAMPLERS[name](**settings)
