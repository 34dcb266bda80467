"""The two global solvers. Both iterate on expectations that ``factoring.py`` takes out of the root finder.

The tensor solver, which ``solver.py`` describes, tabulates them on a grid. The one in ``cloud/`` regresses
them on simulated points. They also share ``anderson``, ``balances``, ``bounds``, ``stored`` and ``trust``;
the other modules here are the tensor solver's.
"""

from macrorisk.solvers.global_solver.solution import GlobalSolution
from macrorisk.solvers.global_solver.solver import solve

__all__ = ["GlobalSolution", "solve"]
