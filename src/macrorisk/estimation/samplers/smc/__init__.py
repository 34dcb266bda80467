"""The default sampler: adaptive tempered sequential Monte Carlo, in runs that share nothing.

Read ``particles.py`` for the move, ``tempering.py`` for the way from the prior to the posterior,
``final_stage.py`` for the draws, and ``sampler.py`` for when the runs stop or start again.
"""

from macrorisk.estimation.samplers.smc.sampler import SequentialMonteCarlo

__all__ = ["SequentialMonteCarlo"]
