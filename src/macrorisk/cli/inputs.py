"""From parsed arguments to the model, solution, data and likelihood that they name."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from macrorisk.errors import InputError
from macrorisk.filters import default_filter, likelihood
from macrorisk.papers import load_model
from macrorisk.solvers import solve

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from macrorisk.model.declaration import Model
    from macrorisk.solvers.solution import Solution


def chosen_model(arguments: Namespace) -> Model:
    """The model, with ``--set`` and ``--points`` applied."""
    from dataclasses import replace

    model = load_model(arguments.model)
    if arguments.set:
        model.parameter_vector(arguments.set)
        model = replace(model, parameters={**model.parameters, **arguments.set})
    if arguments.points:
        if model.grid is None:
            raise InputError(f"model {model.name!r} has no grid for --points to change.")
        model = replace(model, grid=model.grid.resized(arguments.points))
    return model


def chosen_solution(arguments: Namespace) -> Solution:
    return solve(chosen_model(arguments), arguments.solver)


def chosen_data(arguments: Namespace, model: Model) -> pd.DataFrame:
    from macrorisk.data.user_files import read_observables
    from macrorisk.filters.scale import warn_about_scale

    if not model.observables:
        raise InputError(f"model {model.name!r} declares no observables, so it has no likelihood.")
    data = read_observables(arguments.data, model.observables)
    warn_about_scale(data, model)
    return data


def chosen_filter(arguments: Namespace, model: Model) -> str:
    name: str = arguments.filter or default_filter(model, arguments.solver)
    if arguments.particles and name != "particle":
        raise InputError(f"--particles is for the particle filter, not the {name} filter.")
    return name


def chosen_likelihood(
    arguments: Namespace, model: Model, data: pd.DataFrame
) -> Callable[[np.ndarray, int], float]:
    return likelihood(
        model,
        data,
        filter=chosen_filter(arguments, model),
        measurement_error=arguments.measurement_error,
        solver=arguments.solver,
        **given(arguments, "particles"),
    )


def given(arguments: Namespace, *names: str) -> dict[str, Any]:
    """Those of the named options that the user gave, so that the library's defaults hold for the rest."""
    return {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}
