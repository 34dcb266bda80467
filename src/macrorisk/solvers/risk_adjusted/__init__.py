"""The risk-adjusted log-linear solution of a model whose volatilities follow Markov chains.

Each expectation adds a risk term to its linearized equation (see `source`):

    A x(-1) + B x + C E[x(+1)] + D_j e + risk_j = 0        in regime j.

The solution x = T x(-1) + Q_j e + c_j has the ordinary T and Q. Risk terms are conditional covariances, which
depend on the constants c because a change of regime is itself a risk; the constants are linear in the risk
terms; and the solver iterates between the two (Bianchi, Kung and Tirskikh, 2023, section 3.2). Without chains
there is one regime. Bounds are ignored.

Variables that feed back into nothing, such as bond prices and reported series, are filled in afterwards by
substitution, so a hundred of them cost less than the core of a medium-sized model.
"""

from macrorisk.solvers.risk_adjusted.equilibrium import Equilibrium
from macrorisk.solvers.risk_adjusted.rule import SwitchingRule
from macrorisk.solvers.risk_adjusted.solution import RiskAdjustedSolution, solve

__all__ = ["Equilibrium", "RiskAdjustedSolution", "SwitchingRule", "solve"]
