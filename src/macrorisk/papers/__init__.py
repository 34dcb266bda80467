"""The bundled models, and the loader of a user's model file."""

from __future__ import annotations

import importlib
import os
import runpy
import traceback
from pathlib import Path
from typing import TYPE_CHECKING

from macrorisk.errors import InputError, MacroriskError, ModelError, unknown_name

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
    """A bundled model, or the one that a Python file defines (the one called ``model`` if it has several)."""
    name = os.fspath(name)
    paper = name.split("-")[0]
    if paper in _papers() and name in _models_of(paper):
        return _models_of(paper)[name]
    if Path(name).is_file():
        return _from_file(name)
    if name.endswith(".py"):
        raise InputError(f"the model file {name} does not exist.")
    raise InputError(unknown_name("model", name, bundled_models()) + " Or give the path of a Python file.")


def _from_file(path: str) -> Model:
    from macrorisk.model.declaration import Model

    try:
        namespace = runpy.run_path(path)
    except MacroriskError:
        raise
    except Exception as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path
        ]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise ModelError(f"{place}: {type(error).__name__}: {error}") from error
    models = {key: value for key, value in namespace.items() if isinstance(value, Model)}
    if "model" not in models and len(models) != 1:
        raise ModelError(f"{path} defines {len(models)} models; it needs one, or one called 'model'.")
    return models.get("model") or next(iter(models.values()))
