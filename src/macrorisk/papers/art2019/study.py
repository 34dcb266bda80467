"""Statistics of the estimates over data sets: averages, spread, NRMSE and coverage."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from macrorisk.papers.art2019.comparisons import comparison
from macrorisk.papers.art2019.designs import DESIGNS, ESTIMATORS, Cell
from macrorisk.reporting.exhibits import Score

SYMBOLS = {
    "varphi_p": "φ_p",
    "h": "h",
    "rho_s": "ρ_s",
    "rho_i": "ρ_i",
    "rho_g": "ρ_g",
    "sigma_z": "σ_z",
    "sigma_s": "σ_s",
    "sigma_i": "σ_i",
    "sigma_g": "σ_g",
    "phi_pi": "φ_π",
    "phi_y": "φ_y",
}
_RESAMPLES = 1000
LARGEST_SAMPLER_ERROR = 0.25
#: No independent run has checked the standard error of a posterior that has not converged. Over many seeds,
#: the quick sampler's errors were up to this many times those that it reported.
UNCHECKED_ERROR = 1.3


def accuracy(means: np.ndarray, covered: np.ndarray, truth: np.ndarray) -> dict[str, np.ndarray]:
    """Statistics (..., parameters) of posterior ``means`` and coverage flags (..., data sets, parameters).

    NRMSE is the root mean square error over data sets, divided by the true value.
    """
    return {
        "mean": means.mean(axis=-2),
        "q05": np.quantile(means, 0.05, axis=-2),
        "q95": np.quantile(means, 0.95, axis=-2),
        "nrmse": np.sqrt(((means - truth) ** 2).mean(axis=-2)) / truth,
        "coverage": covered.mean(axis=-2),
    }


class Study:
    """The estimates of some cells, with one row for each data set and parameter.

    ``confirmed`` has the designs and estimators for which another sampler may stand in for SMC.
    """

    def __init__(
        self, estimates: pd.DataFrame, seed: int, confirmed: Collection[tuple[str, str]] = ()
    ) -> None:
        covered = (estimates["q05"] <= estimates["truth"]) & (estimates["truth"] <= estimates["q95"])
        converged = estimates.get("converged", False)  # Files of version 0.1 do not say.
        errors = estimates["mc_se"] / estimates["sd"] * np.where(converged, 1.0, UNCHECKED_ERROR)
        by_smc = estimates.get("sampler") == "smc"
        checked = estimates.assign(covered=covered, converged=converged, sampler_error=errors, by_smc=by_smc)
        groups = checked.groupby(list(Cell._fields))
        self._cells = {Cell(*key): rows.pivot(index="data_set", columns="parameter") for key, rows in groups}
        self._seed, self._confirmed = seed, confirmed
        self._sampler_errors = {
            cell: float(rows["sampler_error"].fillna(np.inf).max(axis=None))
            for cell, rows in self._cells.items()
        }

    def count(self, cell: Cell) -> int:
        return len(self._cells[cell])

    def converged(self, cell: Cell) -> int:
        """How many of the cell's posteriors have converged."""
        return int(self._cells[cell]["converged"].all(axis=1).sum())

    def statistics(
        self, cell: Cell, first: int | None = None, resampled: bool = False
    ) -> dict[str, pd.DataFrame]:
        """Statistics of the ``first`` data sets: one row, or one for each resample of the data sets.

        Cells with the same data sets share their resamples, so differences between them are paired.
        """
        rows = self._cells[cell].iloc[:first]
        picks = np.arange(len(rows))[None]
        if resampled:
            generator = list(DESIGNS[cell.design].generator.encode())
            picks = np.random.default_rng([self._seed, cell.spell, *generator]).integers(
                len(rows), size=(_RESAMPLES, len(rows))
            )
        values = accuracy(
            rows["mean"].to_numpy()[picks], rows["covered"].to_numpy()[picks], rows["truth"].to_numpy()[0]
        )
        return {name: pd.DataFrame(value, columns=rows["mean"].columns) for name, value in values.items()}

    def summary(self, cell: Cell) -> Iterator[dict[str, object]]:
        """Tidy rows. Standard errors are bootstrapped over data sets, or Agresti and Coull's for coverage."""
        count, rows = self.count(cell), self._cells[cell]
        values, resamples = self.statistics(cell), self.statistics(cell, resampled=True)
        inflation = np.sqrt(count / max(count - 1, 1))
        shared = {
            "design": cell.design,
            "estimator": ESTIMATORS[cell.estimator].label,
            "spell": cell.spell,
            "data_sets": count,
        }
        for parameter in (name for name in SYMBOLS if name in values["mean"]):
            own = {"parameter": parameter, "truth": rows["truth", parameter].iloc[0]}
            for statistic in values:
                value, se = values[statistic][parameter][0], inflation * resamples[statistic][parameter].std()
                if statistic == "coverage":
                    shrunk = (count * value + 2) / (count + 4)
                    se = np.sqrt(shrunk * (1 - shrunk) / (count + 4))
                yield {**shared, **own, "statistic": statistic, "value": value, "se": se}
        total, se = values["nrmse"].sum(axis=1)[0], inflation * resamples["nrmse"].sum(axis=1).std()
        yield {**shared, "parameter": "sum", "truth": np.nan, "statistic": "nrmse", "value": total, "se": se}

    def sampler_error(self, cell: Cell) -> float:
        """The largest Monte Carlo error of a posterior mean, as a share of that posterior's s.d."""
        return self._sampler_errors[cell]

    def compare(self, claim: str, smaller: Cell, larger: Cell, parameter: str | None = None) -> Score:
        """Whether one cell's NRMSE, summed or of a ``parameter``, is below another's on as many data sets."""
        count = min(self.count(smaller), self.count(larger))

        def error(cell: Cell, resampled: bool) -> np.ndarray:
            nrmse = self.statistics(cell, count, resampled)["nrmse"]
            return np.asarray(nrmse[parameter] if parameter else nrmse.sum(axis=1))

        low, high = error(smaller, False)[0], error(larger, False)[0]
        se = np.std(error(larger, True) - error(smaller, True)) * np.sqrt(count / max(count - 1, 1))
        measure = "NRMSE" if parameter else "Summed NRMSE"
        score = comparison(claim, high - low, se, count, f"{measure} {low:.2f} against {high:.2f}.")
        return self.vetted(score, smaller, larger)

    def vetted(self, score: Score, *cells: Cell) -> Score:
        """``score``, as uninformative if a posterior behind it is too rough, or its sampler unchecked."""
        for cell in cells:
            if cell[:2] not in self._confirmed and not self._cells[cell]["by_smc"].all(axis=None):
                return replace(
                    score, uninformative=f"sampler-check does not confirm the sampler of {cell.label}."
                )
        worst = float(np.max([self.sampler_error(cell) for cell in cells]))
        if worst <= LARGEST_SAMPLER_ERROR:
            return score
        return replace(score, uninformative=f"a posterior mean has a Monte Carlo error of {worst:.2f} s.d.")

    def all_means(self, claim: str, cells: Sequence[Cell], holds: Callable[[pd.Series], bool]) -> Score:
        """Whether the average estimates, as shares of the truth, satisfy ``holds`` in every cell."""
        shares = (
            self.statistics(cell)["mean"].iloc[0] / self._cells[cell]["truth"].iloc[0] for cell in cells
        )
        return self.vetted(Score(claim, all(map(holds, shares))), *cells)
