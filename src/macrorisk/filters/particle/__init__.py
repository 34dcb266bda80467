"""Particle filters for any solution. All three give an unbiased estimate of the likelihood.

``bootstrap``
    Shocks come from their own distribution (Gordon, Salmond and Smith, 1993).
``adapted``
    All particles' shocks are centred on those that best fit the quarter's data from the mean state: the
    filter of Richter and Throckmorton (2017), after Herbst and Schorfheide (2016).
``guided``
    The default. Each particle gets a Gaussian proposal fitted to its own prediction, with one Jacobian a
    quarter, and is resampled by its predictive density first. When only the likelihood is wanted, the
    proposal also anticipates later data, as in the twisted filter of Guarniero, Johansen and Lee (2017).

The guided filter's Jacobian is taken where the adapted one centres its shocks. It resamples when under 70% of
the particles are effective; all three do so systematically. Its outlook on later data comes from a
square-root information filter that runs backward along one fitted path. A Gaussian proposal alone would allow
weights of any size, so of every 64 particles one draws its shocks unguided, and seven with 1.7 times the
spread.

Particles start at the steady state and run through a burn-in without data, to reach the ergodic distribution.
Read ``reference.py`` first: it is the guided filter in plain NumPy.
"""

from macrorisk.filters.particle.filter import (
    DegeneracyWarning,
    ParticleFilter,
    check_options,
    particle_filter,
)

__all__ = ["DegeneracyWarning", "ParticleFilter", "check_options", "particle_filter"]
