"""The cloud solver: expectations are regressions on a simulated cloud of points, so it needs no grid.

    solution = macrorisk.solve(model, "cloud")
    solution.diagnostics["euler_error"], solution.diagnostics["euler_error_occbin"]

docs/methods/cloud-solver.md has the method. Arrays hold one point a column. To read the code, follow a solve:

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
