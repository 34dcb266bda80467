"""The inversion filter as its own smoother: the data allow one history, and later data add nothing to it."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from macrorisk.filters.inversion.filter import ExactMeasurement, filtered_history
from macrorisk.filters.trajectories import Trajectories
from macrorisk.solvers.occbin import OccBinSolution
from macrorisk.solvers.solution import Solution

_MATERIAL = 0.02  # A miss that shows in a picture, as a share of the series' range.
_ROUNDING = 1e-6


@dataclass(frozen=True, kw_only=True)
class InvertedTrajectory(Trajectories):
    """Where two sequences of regimes confirm themselves, the data choose one, and the step may not.

    Attributes:
        variables: All of them, as the filter found them, (T, n_variable, 1).
    """

    variables: np.ndarray

    def replay(
        self, names: Sequence[str], shocks: np.ndarray | None = None, other: Solution | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        if shocks is not None or other is not None:
            return super().replay(names, shocks, other)
        rows = self.solution.variable_rows
        return self.variables[:, rows(names)], self.variables[-1, rows(self.solution.state_names)]


def inversion_trajectory(solution: OccBinSolution, measured: ExactMeasurement) -> InvertedTrajectory:
    found = filtered_history(solution, measured, solution.variable_names)
    _warn_of_misses(found.observables.to_numpy(), measured)
    return InvertedTrajectory(
        solution=solution,
        start=solution.steady_state[:, None],
        shocks=found.shocks.to_numpy()[:, :, None],
        variables=found.variables.to_numpy()[:, :, None],
    )


def _warn_of_misses(fitted: np.ndarray, measured: ExactMeasurement) -> None:
    """An observable at its bound is dropped, so nothing holds the model there."""
    for name, found, data in zip(measured.names, fitted.T, measured.values.T, strict=True):
        misses = np.nan_to_num(np.abs(found - data))
        if misses.max() > _MATERIAL * np.ptp(found) + _ROUNDING * np.abs(found).max():
            worst = int(misses.argmax())
            warnings.warn(
                f"the inversion filter drops {name} at its bound, and the model leaves the bound in some of "
                f"those quarters: in {measured.quarter(worst)} it gives {found[worst]:.4g} for "
                f"{data[worst]:.4g}. The particle filter uses every observation.",
                stacklevel=2,
            )
