"""Load a user's model file."""

import os
import runpy
import traceback
from pathlib import Path

from macrorisk.errors import InputError, MacroriskError, ModelError
from macrorisk.model.declaration import Model


def is_mod_file(name: str) -> bool:
    """Whether ``name`` has the extension of Dynare's files."""
    return name.lower().endswith((".mod", ".dyn"))


def names_a_file(name: str) -> bool:
    """Whether ``name`` is meant as the path of a model file, even of one that does not exist."""
    return Path(name).is_file() or name.endswith(".py") or is_mod_file(name)


def load_model_file(path: str | os.PathLike[str]) -> Model:
    """Run a Python file, and return the model that it defines: the one called ``model`` if it has several."""
    path = os.fspath(path)
    if not Path(path).is_file():
        raise InputError(f"the model file {path} does not exist.")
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
