"""The bundled models, by name."""

from __future__ import annotations

import importlib
import os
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


def load_model(name: str | os.PathLike[str]) -> Model:
    """A bundled model, or a user's own.

    Args:
        name: One that ``macrorisk models`` lists, or the path of a Python file, which is run as code. The
            file defines one model, or one called ``model``.
    """
    from macrorisk.model.loading import load_model_file, names_a_file  # Here, since it loads NumPy.

    name = os.fspath(name)
    paper = name.split("-")[0]
    if paper in _papers() and name in _models_of(paper):
        return _models_of(paper)[name]
    if names_a_file(name):
        return load_model_file(name)
    raise InputError(unknown_name("model", name, bundled_models()) + " Or give the path of a Python file.")
