"""From parsed arguments to the model, solution, data and likelihood that they name."""

from __future__ import annotations

import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from macrorisk.errors import InputError
from macrorisk.filters import default_filter, likelihood
from macrorisk.model.source import WIDE_VARIANCE
from macrorisk.papers import load_model
from macrorisk.solvers import solve

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from macrorisk.model.declaration import Model
    from macrorisk.solvers.solution import Solution


def chosen_model(arguments: Namespace) -> Model:
    """The model, with ``--define``, ``--set`` and ``--points`` applied, and for data the file's mode."""
    from dataclasses import replace

    model = load_model(arguments.model, define=arguments.define, parameters=arguments.set)
    if hasattr(arguments, "data"):
        model = _for_data(arguments, model)
    if arguments.points:
        if model.grid is None:
            raise InputError(f"model {model.name!r} has no grid for --points to change.")
        model = replace(model, grid=model.grid.resized(arguments.points))
    return model


def _for_data(arguments: Namespace, model: Model) -> Model:
    from dataclasses import replace

    changes = given(arguments, "presample", "prefilter")
    if arguments.lik_init:
        changes["initial_variance"] = WIDE_VARIANCE if arguments.lik_init == 2 else None
    if model.source is not None and not arguments.calibration:
        from macrorisk.filters.file_data import estimated_values

        values, mode_file = estimated_values(model)
        if values := {name: value for name, value in values.items() if name not in arguments.set}:
            changes["parameters"] = {**model.parameters, **values}
            origin = mode_file or "the file's estimation"
            print(f"note: {len(values)} parameters are taken from {origin}.", file=sys.stderr)
    if model.source is not None and arguments.solver is None:
        for command in [each for each in model.source.commands if each.name == "estimation"][:1]:
            _warn_of_order(command.options.get("order", "1"), f"{command.place}: the estimation", model)
    return replace(model, **changes) if changes else model


def _warn_of_order(order: str, subject: str, model: Model) -> None:
    if order != "1":
        warnings.warn(
            f"{subject} is of order {order}, and the {model.solver} solver is used. Choose another with "
            "--solver, such as second-order or third-order.",
            stacklevel=2,
        )


def chosen_solution(arguments: Namespace) -> Solution:
    """It is kept with the ``arguments``, so that a command's table and its figure share it."""
    if not hasattr(arguments, "solution"):
        arguments.solution = _solved(arguments)
    solution: Solution = arguments.solution
    return solution


def _solved(arguments: Namespace) -> Solution:
    model = chosen_model(arguments)
    if model.source is not None and model.source.simulation is not None and arguments.solver is None:
        _warn_of_order(str(model.source.simulation.order), f"the stoch_simul of {model.source.path}", model)
    sd = model.shock_sd.get(getattr(arguments, "shock", None) or "")
    if isinstance(sd, str) and model.parameters.get(sd) == 0:
        warnings.warn(
            f"{arguments.shock} has no variance, so nothing responds. Use --set {sd}=VALUE.", stacklevel=2
        )
    return solve(model, arguments.solver)


def chosen_data(arguments: Namespace, model: Model) -> pd.DataFrame:
    from macrorisk.filters.file_data import file_data
    from macrorisk.filters.scale import warn_about_scale

    data = file_data(model, arguments.data, first_obs=arguments.first_obs, nobs=arguments.nobs)
    if not model.prefilter:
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
