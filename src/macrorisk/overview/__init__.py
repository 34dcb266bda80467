"""A whole analysis of one model, as one page."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from macrorisk.errors import InputError
from macrorisk.filters.measurement import MeasurementError
from macrorisk.model.declaration import Model
from macrorisk.overview import data_sections, model_sections, solution_sections
from macrorisk.overview.page import Page
from macrorisk.overview.plan import plan_for

if TYPE_CHECKING:
    from macrorisk.estimation.posterior import Posterior


def run(
    model: Model,
    data: pd.DataFrame | None = None,
    *,
    output: str | os.PathLike[str],
    solver: str | None = None,
    parameters: Mapping[str, float] | None = None,
    variables: Sequence[str] | None = None,
    horizon: int | None = None,
    filter: str | None = None,
    measurement_error: MeasurementError = None,
    particles: int | None = None,
    posterior: "Posterior | None" = None,
    estimation: Mapping[str, Any] | None = None,
    seed: int = 0,
) -> Path:
    """Describe, solve and analyse a model, and with data estimate it and explain the sample.

    Args:
        model: The model. For a ``.mod`` file, its own commands give the order, horizons and variables.
        data: As for `macrorisk.likelihood`.
        output: The folder for ``report.html``, and for each table as CSV and each figure as PNG.
        solver: As for `macrorisk.solve`. With a bound, the linear, OccBin and global solutions are added.
        parameters: The values to change. An estimation holds them fixed.
        variables: Those to show; by default the model's ``reported``.
        horizon: Of the responses.
        filter, measurement_error, particles: As for `macrorisk.likelihood`.
        posterior: Draws to use. Without them, a model with priors and data is estimated, into
            ``posterior.nc``. An estimation that was interrupted resumes.
        estimation: Further options of `macrorisk.estimate`, such as ``cores``.
        seed: The same seed gives the same page.

    Returns:
        The path of the page. A part that fails says why there, and warns.

    Raises:
        MacroriskError: The model's own solution, or the analysis of the data, failed. The page is written.
    """
    folder, changes = Path(output), dict(parameters or {})
    if folder.exists() and not folder.is_dir():
        raise InputError(f"output must be a folder, and {folder} is a file.")
    model.parameter_vector(changes)
    model = replace(model, parameters={**model.parameters, **changes}) if changes else model
    plan = plan_for(model, solver, variables, horizon, seed)
    page = Page(model.name, model.description, folder)
    model_sections.equations(page, model)
    model_sections.file_commands(page, model, used_data=data is not None)
    model_sections.steady_state(page, model)
    model_sections.stability(page, model)
    solution_sections.add(page, model, plan)
    if data is not None:
        filtering = {"solver": solver, "filter": filter, "measurement_error": measurement_error}
        data_sections.add(page, model, data, plan, filtering, particles, changes, posterior, estimation or {})
    return page.finish()
