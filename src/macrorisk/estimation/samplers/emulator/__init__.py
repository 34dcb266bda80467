"""The sampler for very costly likelihoods: importance sampling from a cheap model that has been corrected.

1. ``regression.py`` learns the gap between the exact log likelihood and the surrogate's, as a smooth function
   of the parameters. The surrogate plus that function is the *emulator*.
2. ``run.py`` samples the emulator's posterior by SMC, weights those draws by the exact likelihood over the
   emulator's, and refits the gap. Each round's weights use an emulator fitted before it, so their mean
   is unbiased however poor the fit, and with a noisy likelihood too.
3. ``sampler.py`` says how long the rounds are, and when the runs stop.
"""

from macrorisk.estimation.samplers.emulator.sampler import Emulator

__all__ = ["Emulator"]
