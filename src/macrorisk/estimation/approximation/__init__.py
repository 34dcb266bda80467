"""A density fitted to a sampler's draws, for its moves and for the marginal likelihood.

Whoever uses it corrects for it, so a poor fit costs likelihoods and never changes the target.
"""

from macrorisk.estimation.approximation.density import Approximation, approximate

__all__ = ["Approximation", "approximate"]
