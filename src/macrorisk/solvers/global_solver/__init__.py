"""Global solution by time iteration on tabulated expectations. ``solver.py`` describes the algorithm."""

from macrorisk.solvers.global_solver.solution import GlobalSolution
from macrorisk.solvers.global_solver.solver import solve

__all__ = ["GlobalSolution", "solve"]
