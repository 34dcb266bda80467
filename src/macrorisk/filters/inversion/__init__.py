"""The inversion filter of Guerrieri and Iacoviello (2017) on the OccBin solution.

Without measurement error, and with as many shocks as observables, each quarter's data y reveal its shocks e:

    log L = sum over quarters of  log N(e; 0, I) - log |det dy/de|.

The conventions are Dynare's. The filter starts at the steady state. Where a bounded observable is at its
bound, or missing, it is dropped and its shock is zero; the regime then follows from the filtered state alone.
"""

from macrorisk.filters.inversion.filter import (
    ExactMeasurement,
    InversionFilter,
    inversion_filter,
)

__all__ = ["ExactMeasurement", "InversionFilter", "inversion_filter"]
