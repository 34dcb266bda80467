"""Stochastic singularity: an observable that the model predicts exactly, so that the data have no density."""

from collections.abc import Callable

import numpy as np

from macrorisk.errors import FilterError
from macrorisk.filters.measurement import Measurement

# An observable's forecast variance is only rounding if it is below the first share of its value before the
# quarter's other observables were seen, or the second of the variances of its terms before any data.
SINGULAR, CANCELLED = 1e-11, 1e-13


class SingularQuarterError(FilterError):
    """A recursion on matrices met such an observable in the row ``quarter`` of its data."""

    def __init__(self, quarter: int) -> None:
        super().__init__(quarter)
        self.quarter = quarter

    def __str__(self) -> str:
        return (
            f"The observables have no proper density in period {self.quarter + 1}. "
            "With more observables than shocks, add measurement error."
        )


def singularity_error(
    name: str, measured: Measurement, values: np.ndarray, quarter: int, run: Callable[[np.ndarray], object]
) -> FilterError:
    """The error of the ``name`` filter, with the fewest observables on which ``run(values)`` still fails."""
    involved: list[str] = []
    values = values.copy()
    values[quarter + 1 :] = np.nan
    for column, observable in reversed(list(enumerate(measured.names))):
        without = values.copy()
        without[:, column] = np.nan
        try:
            run(without)
        except SingularQuarterError:
            values = without
        else:
            involved.insert(0, observable)
    cause = (
        f"one observable exactly from the others and the past, among {', '.join(involved)}"
        if len(involved) > 1
        else f"{', '.join(involved) or 'an observable'} exactly, as no new shock moves it"
    )
    return FilterError(
        f"the {name} filter failed in {measured.quarter(quarter)}: the model predicts {cause} (stochastic "
        "singularity). Observe less, or add measurement error or a shock that moves them in another way."
    )
