"""Filters. Each takes a solution and data, and returns a `macrorisk.filters.result.Filtered`.

    kalman.kalman_filter(solve(model, "linear"), data)
    inversion.inversion_filter(solve(model, "occbin"), data)
    kim.kim_filter(solve(model, "risk-adjusted"), data)
    particle.particle_filter(solve(model), data)        # any solution

`likelihood` joins a solver and a filter, chosen by name, into a function of the parameters.
"""

from macrorisk.filters.likelihoods import FILTERS, SOLVER_OF_FILTER, default_filter, likelihood

__all__ = ["FILTERS", "SOLVER_OF_FILTER", "default_filter", "likelihood"]
