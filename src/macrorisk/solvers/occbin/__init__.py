"""The piecewise-linear solution of Guerrieri and Iacoviello (2015), for a model with one ``max`` or ``min``.

Both regimes are linearized in levels at the slack steady state, and agents expect no further shocks. A
quarter at the bound is then a slack quarter with a foreseen wedge v in the constrained equation, so the
expected distance from the bound h quarters ahead is

    d_h = d + sum_i z_i M[i, h] + sum_j v_j N[j, h],    z = [s(-1), e],

with d_h + v_h = 0 where the bound binds and v_h = 0 elsewhere. M and N are computed once for a parameter
vector. A guess of the regimes costs one linear system with a row for each binding quarter, in place of
OccBin's backward recursion, and gives the same path. Guesses follow OccBin: first all slack, then binding
wherever d_h <= 0 under the last guess.
"""

from macrorisk.solvers.occbin.regimes import HORIZON, Regimes, check_options, regimes_of
from macrorisk.solvers.occbin.solution import OccBinSolution, solve

__all__ = ["HORIZON", "OccBinSolution", "Regimes", "check_options", "regimes_of", "solve"]
