"""The default sampler: adaptive tempered sequential Monte Carlo, in runs that share nothing.

1. ``tempering.py`` raises the likelihood's power in stages that leave 70% of the weights effective. After
   resampling, particles move until no parameter's correlation with its start exceeds 0.55.
2. ``particles.py`` moves them by Metropolis-Hastings steps around a mixture of up to eight Student t's, from
   short Crank-Nicolson strides to independent jumps between modes. The mixture is fitted in logs and logits,
   after bananas and funnels are straightened, and without the moving particle's relatives.
3. ``final_stage.py`` draws from up to 64 particles a run that go on moving at the posterior. They start
   afresh for as long as the marginal likelihood is still rising.
4. ``sampler.py`` says when the runs stop, and when new ones with three times the particles replace them.
"""

from macrorisk.estimation.samplers.smc.sampler import SequentialMonteCarlo

__all__ = ["SequentialMonteCarlo"]
