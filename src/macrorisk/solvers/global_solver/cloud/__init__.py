"""The cloud solver: expectations are regressions on a simulated cloud of points, so it needs no grid.

    solution = macrorisk.solve(model, "cloud")
    solution.diagnostics["euler_error"], solution.diagnostics["euler_error_occbin"]

Each expectation is split as E[a(t) b(t+1)] = a(t) W(y).

1. Equations. Variables that feed back into nothing, price levels too, are computed after the step, and y
   holds the other lagged ones. An integrand that does not split adds today's variables in it to y. Most
   variables follow from one equation each, and Newton's method finds the rest.
2. Features. A polynomial in y, and for each bound 12 smooth ramps in its distance as the linear solution
   expects it 1, 2, 4 and 8 quarters on. W is fitted in logs where that is straighter.
3. Cloud. Paths run under linear expectations and the exact bounds, and half of them drift towards a bound.
   Deep points get little weight. After a rough solve the cloud is simulated again, until it settles.
4. Integration. With a bound each point has eight nodes, or up to 32 with two, and the regression does
   the rest. Without one, a rule of degree five serves up to five shocks.
5. Fixed point. Anderson acceleration with a Kronecker preconditioner, then Newton-GMRES if that stalls. A
   fixed point that time iteration would leave is refused. If none is found the cloud is narrowed twice, and
   then the shocks are raised by steps.

Arrays hold one point a column. To read the code, follow a solve:

    system, integrands, ordering, pattern    what the equations say: states, unknowns, bounds
    source, equations                        the code that is generated from that
    linear, guess                            the first order, which gives the scales and the start
    points, nodes, basis, regression         the cloud, its shocks, and the features
    policy, kernels, newton, layout          today's equilibrium, given the expectations
    sweep, iteration, search, solver         time iteration, from the inside out
    spreads, solution                        the result
    stepping, accuracy, checks, diagnosis    how good it is, or why there is none
"""

from macrorisk.solvers.global_solver.cloud.solution import CloudSolution
from macrorisk.solvers.global_solver.cloud.solver import solve

__all__ = ["CloudSolution", "solve"]
