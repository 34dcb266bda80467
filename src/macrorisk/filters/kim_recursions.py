"""The earlier name of `macrorisk.filters.kim.recursions`."""

from macrorisk.filters.kim.recursions import kim_smoother

__all__ = ["kim_smoother"]
