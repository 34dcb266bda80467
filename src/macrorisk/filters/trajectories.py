"""What every smoother returns: draws of the starting state and all the shocks, given all the data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from macrorisk.solvers.solution import Solution


@dataclass(frozen=True, kw_only=True)
class Trajectories:
    """N equally likely histories of T quarters. The solution's step turns each into its variables.

    Attributes:
        solution: The one that was smoothed.
        start: The states before the first quarter, (n_state, N).
        shocks: In standard deviations, (T, n_shock, N).
        unrevealed: The variables with a trend that the data do not reveal. They count from the steady state.
        offsets: What ``model.prefilter`` took out of each observable, and results get back.
    """

    solution: Solution
    start: np.ndarray
    shocks: np.ndarray
    unrevealed: tuple[str, ...] = ()
    offsets: Mapping[str, float] = field(default_factory=dict)

    def replay(
        self, names: Sequence[str], shocks: np.ndarray | None = None, other: Solution | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The variables (T, names, N) and final states, with other ``shocks`` or under an ``other`` solution.

        That one starts as far from its own steady state. A path is not finite where it is not defined.
        """
        solution, start = self.solution, self.start
        if other is not None:
            gaps = pd.DataFrame(start - solution.steady_state[:, None], list(solution.state_names))
            carried = gaps.reindex(list(other.state_names), fill_value=0.0).to_numpy()
            solution, start = other, other.steady_state[:, None] + carried
        values, final = solution.paths(start, self.shocks if shocks is None else shocks, names, strict=False)
        return self.with_offsets(values, names), final

    def with_offsets(self, values: np.ndarray, names: Sequence[str]) -> np.ndarray:
        """``values`` (T, names, N) on the scale of the data."""
        return (
            values + [[self.offsets.get(name, 0.0)] for name in names] if self.offsets and names else values
        )

    def draws(self, names: Sequence[str]) -> np.ndarray:
        """The variables and then the shocks, as the equations have them: (T, names + shocks, N)."""
        return np.concatenate([self.replay(names)[0], shock_loadings(self.solution) @ self.shocks], axis=1)

    def means(self, names: Sequence[str]) -> np.ndarray:
        """Those of the `draws`, (T, names + shocks)."""
        return np.asarray(self.draws(names).mean(axis=2))

    def quantiles(self, names: Sequence[str], probabilities: Sequence[float]) -> np.ndarray:
        """Those of the `draws`, (probabilities, T, names + shocks)."""
        return np.asarray(np.quantile(self.draws(names), probabilities, axis=2))


def shock_loadings(solution: Solution) -> np.ndarray:
    """M, (n_shock, n_shock): the shocks in the model's own units are M times the step's independent draws."""
    loadings, own = np.eye(len(solution.shock_names)), len(solution.model.shocks)
    loadings[:own, :own] = solution.model.shock_loadings(solution.model.parameter_vector(solution.parameters))
    return loadings
