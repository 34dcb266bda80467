"""Import ArviZ, also where the user's cache cannot be written, as on many clusters."""

import os
import tempfile
import warnings
from importlib import import_module
from types import ModuleType

from macrorisk.errors import MacroriskError

_CACHE_VARIABLES = ("XDG_CACHE_HOME", "HOME")  # Where ArviZ finds the cache on Linux, and on macOS.


def import_arviz() -> ModuleType:
    """The module. On import it gives notice of a coming redesign, and writes that day's date to the cache."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)
            try:
                return import_module("arviz")
            except OSError:
                return _import_with_temporary_cache()
    except (ImportError, OSError) as error:
        raise MacroriskError(f"ArviZ, which computes the diagnostics, cannot be imported: {error}") from error


def _import_with_temporary_cache() -> ModuleType:
    before = {name: os.environ[name] for name in _CACHE_VARIABLES if name in os.environ}
    with tempfile.TemporaryDirectory(prefix="macrorisk-") as folder:
        os.environ.update(dict.fromkeys(_CACHE_VARIABLES, folder))
        try:
            return import_module("arviz")
        finally:
            for name in _CACHE_VARIABLES:
                del os.environ[name]
            os.environ.update(before)
