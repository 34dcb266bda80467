"""A solution's recessions and expansions, its responses to uncertainty in them, and its moments."""

from collections.abc import Mapping, Sequence

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.papers.accp2022.moments import SERIES, stack_moments
from macrorisk.solvers.perturbation.solution import PerturbationSolution

BURN_IN = 500
STATES: Mapping[str, Sequence[float]] = {"recession": (0, 10), "expansion": (90, 100)}
#: The share of the quarters, on either side of a percentile, that a blurred edge averages.
_NEIGHBOURS = 0.02


def draw_shocks(quarters: int, seed: int) -> np.ndarray:
    """Shocks for a :class:`Simulation` of this length."""
    return np.random.default_rng(seed).standard_normal((BURN_IN + quarters, 4))


class Simulation:
    """One pruned path. ``series`` holds the series of the moments and then the ``extra`` variables."""

    def __init__(self, solution: PerturbationSolution, shocks: np.ndarray, extra: Sequence[str] = ()) -> None:
        self.solution = solution
        rows = solution.variable_rows([*SERIES, *extra])
        states, series = solution.stepper.path(solution.steady_state, shocks, rows)
        self.states, self.series = states[:, BURN_IN:], series[:, BURN_IN:]

    def moments(self) -> np.ndarray:
        """The estimator's moments: means in closed form, and second moments from the path."""
        means = self.solution.means(["inflation", "interest_rate"])
        return stack_moments(means, self.series[: len(SERIES)])

    def membership(self, percentiles: Sequence[float], blur: float = 0.0) -> np.ndarray:
        """One for the quarters with output between two ``percentiles``, and zero for the others.

        With ``blur``, averages over the quarters are smooth in the parameters: the edges rise over that many
        standard deviations of output on either side, and each is the mean of the quarters ranked near it.
        """
        output, ranked = self.series[0], np.sort(self.series[0])
        weights = np.ones(len(output))
        reach = int(_NEIGHBOURS * len(output)) if blur else 0
        for percentile, side in zip(percentiles, (1, -1), strict=True):
            if 0 < percentile < 100:
                rank = int(percentile / 100 * len(output))
                inside = side * (output - ranked[max(rank - reach - 1, 0) : rank + reach + 1].mean())
                ramp = np.clip(inside / (blur * output.std()), -1, 1) if blur else np.sign(inside)
                weights *= 0.5 + ramp * (0.75 - 0.25 * ramp * ramp)
        return weights

    def responses(
        self,
        weights: np.ndarray,
        horizon: int,
        size: float = 1.0,
        limit: int | None = None,
        *,
        vxo: bool = False,
    ) -> dict[str, np.ndarray]:
        """Each variable's response to uncertainty in the quarter after those with ``weights``, on average.

        ``limit`` uses only so many of them, evenly spaced. Responses are multiplied by 100. They include the
        VAR's ``prices`` and ``policy_rate``, and on request its ``vxo``: the log change in the root of the
        variance of stock returns, from its unconditional mean, so that the shock has one size in all states.
        """
        quarters = np.flatnonzero(weights)
        if limit is not None and limit < len(quarters):
            quarters = quarters[np.linspace(0, len(quarters) - 1, limit).astype(int)]
        solution, states, weights = self.solution, self.states[:, quarters], weights[quarters]
        values = solution.responses("uncertainty", states, size=size, horizon=horizon, weights=weights)
        responses = dict(zip(solution.variable_names, 100 * values.T, strict=True))
        responses |= {
            "prices": np.cumsum(responses["inflation"]) / 4,
            "policy_rate": responses["interest_rate"],
        }
        if vxo:
            usual = solution.means(["return_variance"])[0]
            shocked = usual + responses["return_variance"] / 100
            if min(usual, shocked.min()) <= 0:
                raise NoEquilibriumError("There is no VXO: the approximate variance of returns is negative.")
            responses["vxo"] = 50 * np.log(shocked / usual)
        return responses
