"""The bundled models, by name."""

from __future__ import annotations

import importlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from macrorisk.errors import InputError, unknown_name

if TYPE_CHECKING:
    from macrorisk.model.declaration import Model


def _models_of(paper: str) -> dict[str, Model]:
    models: dict[str, Model] = importlib.import_module(f"{__name__}.{paper}.model").MODELS
    return models


def _papers() -> list[str]:
    return sorted(path.parent.name for path in Path(__file__).parent.glob("*/model.py"))


def bundled_models() -> dict[str, Model]:
    """Every bundled model by name. A name starts with its paper's."""
    return {name: model for paper in _papers() for name, model in _models_of(paper).items()}


def load_model(
    name: str | os.PathLike[str],
    *,
    define: Mapping[str, str | float | bool] | None = None,
    parameters: Mapping[str, float] | None = None,
) -> Model:
    """A bundled model, or a user's own.

    Args:
        name: One that ``macrorisk models`` lists, or the path of a file. Dynare's ``.mod`` file is read, and
            never run. A Python file is run as code, and defines one model, or one called ``model``.
        define: Macro variables of a ``.mod`` file. Text is a macro expression, or else a string.
        parameters: Values to change. In a ``.mod`` file they replace the assignments, so that what the file
            computes from them follows.
    """
    from dataclasses import replace

    from macrorisk.model.loading import is_mod_file, load_model_file, names_a_file  # Here, as it loads NumPy.

    name, parameters = os.fspath(name), dict(parameters or {})
    paper = name.split("-")[0]
    if is_mod_file(name):
        from macrorisk.estimation.dynare_priors import with_priors
        from macrorisk.model.dynare.assembly import read_mod_file

        model = with_priors(read_mod_file(Path(name), define or {}, parameters))
        model.parameter_vector(parameters)
        return model
    if define:
        raise InputError(f"only a .mod file has macro variables to define, and {name} is none.")
    if paper in _papers() and name in _models_of(paper):
        model = _models_of(paper)[name]
    elif names_a_file(name):
        model = load_model_file(name)
    else:
        complaint = unknown_name("model", name, bundled_models())
        raise InputError(f"{complaint} Or give the path of a Python file or a .mod file.")
    model.parameter_vector(parameters)
    return replace(model, parameters={**model.parameters, **parameters}) if parameters else model
