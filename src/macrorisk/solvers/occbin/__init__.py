"""The piecewise-linear solution of Guerrieri and Iacoviello (2015), for a model with up to two bounds.

Each regime's equations are linearized in levels at the steady state, and agents expect no further shocks.
Any regime is then the steady state's own, with foreseen wedges v in some equations (``wedges.py``). A wedge
has a distance d, a linear function of the variables, whose expected value h quarters ahead is

    d_h = d + sum_i z_i M[i, h] + sum_j v_j N[j, h],    z = [s(-1), e],

with d_h + v_h = 0 in the quarters in which the wedge applies and v_h = 0 in the others. M and N are computed
once for a parameter vector. A guess of the regimes costs one linear system with a row for each wedge and
quarter that applies, in place of OccBin's backward recursion, and gives the same path. Guesses follow OccBin:
first the steady state's regime throughout, then a bound's other branch wherever its d_h <= 0 under the last.
"""

from macrorisk.solvers.occbin.regimes import HORIZON, Regimes, check_options, regimes_of
from macrorisk.solvers.occbin.solution import OccBinSolution, solve

__all__ = ["HORIZON", "OccBinSolution", "Regimes", "check_options", "regimes_of", "solve"]
