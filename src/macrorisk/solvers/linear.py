"""The earlier name of `macrorisk.solvers.first_order`."""

from macrorisk.solvers.first_order import solve

__all__ = ["solve"]
