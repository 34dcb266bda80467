"""Dynare's ``.mod`` files."""

from macrorisk.model.dynare.names import dynare_names
from macrorisk.model.dynare.writer import export

__all__ = ["dynare_names", "export"]
