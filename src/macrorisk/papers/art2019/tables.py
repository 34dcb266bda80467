"""The tables of estimates: averages over data sets, their spread, NRMSE and coverage."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from macrorisk.papers.art2019.designs import DESIGNS, ESTIMATORS, Cell, exhibit_cells
from macrorisk.pipeline.job import Job
from macrorisk.reporting.exhibits import Score, Table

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
_FEWEST_FOR_PERCENTILES = 20
_DECISIVE = 0.9  # The share of resamples that must agree for a comparison to count either way.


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
    """The estimates of some cells, with one row for each data set and parameter."""

    def __init__(self, estimates: pd.DataFrame, seed: int) -> None:
        covered = (estimates["q05"] <= estimates["truth"]) & (estimates["truth"] <= estimates["q95"])
        groups = estimates.assign(covered=covered).groupby(list(Cell._fields))
        self._cells = {Cell(*key): rows.pivot(index="data_set", columns="parameter") for key, rows in groups}
        self._seed = seed

    def count(self, cell: Cell) -> int:
        return len(self._cells[cell])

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
        return float((self._cells[cell]["mc_se"] / self._cells[cell]["sd"]).max(axis=None))

    def compare(self, claim: str, smaller: Cell, larger: Cell, parameter: str | None = None) -> Score:
        """Whether one cell's NRMSE, summed or of a ``parameter``, is below another's on as many data sets."""
        count = min(self.count(smaller), self.count(larger))

        def error(cell: Cell, resampled: bool) -> np.ndarray:
            nrmse = self.statistics(cell, count, resampled)["nrmse"]
            return np.asarray(nrmse[parameter] if parameter else nrmse.sum(axis=1))

        low, high = error(smaller, False)[0], error(larger, False)[0]
        support = float(np.mean(error(smaller, True) < error(larger, True)))
        note = f"{low:.2f} against {high:.2f} on {count} data sets; it holds in {support:.0%} of resamples."
        decisive = count > 1 and max(support, 1 - support) >= _DECISIVE
        return Score(
            claim, bool(low < high), note=note, uninformative="" if decisive else "within sampling error."
        )

    def all_means(self, claim: str, cells: Sequence[Cell], holds: Callable[[pd.Series], bool]) -> Score:
        """Whether the average estimates, as shares of the truth, satisfy ``holds`` in every cell."""
        shares = (
            self.statistics(cell)["mean"].iloc[0] / self._cells[cell]["truth"].iloc[0] for cell in cells
        )
        return Score(claim, all(map(holds, shares)))


def estimates_table(job: Job, exhibit: str) -> Table:
    cells = exhibit_cells(job.settings["spells"])[exhibit]
    study = Study(pd.concat(job.load("batches")), job.seed)
    summaries = {cell: pd.DataFrame(study.summary(cell)) for cell in cells}
    scores = [score for cell, summary in summaries.items() for score in _scores(cell, summary)]
    return Table(
        pd.concat(summaries.values(), ignore_index=True),
        display=_display(summaries, {cell: study.sampler_error(cell) for cell in cells}, exhibit),
        notes=(
            "Each parameter has the average posterior mean ± its standard error over data sets, the "
            "(5th, 95th) percentiles of the posterior means, and {NRMSE, coverage of the 90% posterior "
            "interval}. Σ sums the NRMSE. Sampler error is the largest Monte Carlo error of a posterior mean "
            "over its posterior s.d."
        ),
        scores=[*scores, *_findings(exhibit, study, cells)],
    )


def _scores(cell: Cell, summary: pd.DataFrame) -> Iterator[Score]:
    for row in summary.itertuples():
        too_few = row.statistic in ("q05", "q95") and row.data_sets < _FEWEST_FOR_PERCENTILES
        yield Score(
            f"{cell.label} {row.parameter} {row.statistic}",
            row.value,
            row.se,
            note=f"{row.data_sets} data sets.",
            uninformative=f"a tail percentile needs {_FEWEST_FOR_PERCENTILES} data sets." if too_few else "",
        )


def _printed(summary: pd.DataFrame, sampler_error: float) -> dict[tuple[str, str], str]:
    """One column's text by parameter and line."""
    values, errors = (
        summary.set_index(["parameter", "statistic"])[name].to_dict() for name in ("value", "se")
    )
    lines = {}
    for name in (name for name in SYMBOLS if (name, "mean") in values):
        digits = 1 if name == "varphi_p" else 4 if name.startswith("sigma") else 2
        mean, low, high = (f"{values[name, statistic]:.{digits}f}" for statistic in ("mean", "q05", "q95"))
        lines[name, "mean"] = f"{mean} ± {errors[name, 'mean']:.{digits}f}"
        lines[name, "spread"] = f"({low}, {high})"
        lines[name, "accuracy"] = f"{{{values[name, 'nrmse']:.2f}, {values[name, 'coverage']:.2f}}}"
    lines["Σ", ""] = f"{values['sum', 'nrmse']:.2f} ± {errors['sum', 'nrmse']:.2f}"
    lines["Data sets", ""] = str(summary["data_sets"][0])
    lines["Sampler error", ""] = f"{sampler_error:.2f}"
    return lines


def _display(
    summaries: dict[Cell, pd.DataFrame], sampler_errors: dict[Cell, float], exhibit: str
) -> pd.DataFrame:
    """Cells as columns; the tables by spell length stack a panel for each estimator."""
    stacked = exhibit in ("table2", "table3")
    truth = pd.concat(summaries.values()).groupby("parameter")["truth"].first().dropna()
    panels: dict[str, dict[tuple[str, str], dict[tuple[str, str], str]]] = {}
    for cell, summary in summaries.items():
        estimator, design, spell = (
            ESTIMATORS[cell.estimator].label,
            DESIGNS[cell.design].label,
            f"{cell.spell}Q",
        )
        heading = {
            "table6": (f"{estimator}, {spell}", design),
            "table7": (f"{estimator}, {spell}", design),
            "main-table5": (f"{estimator}, {design}", spell),
        }.get(exhibit, ("Spell" if stacked else estimator, spell))
        columns = panels.setdefault(
            estimator if stacked else "",
            {("", "Truth"): {(name, "mean"): f"{truth[name]:g}" for name in truth.index}},
        )
        columns[heading] = _printed(summary, sampler_errors[cell])
    order = [(name, line) for name in SYMBOLS if name in truth for line in ("mean", "spread", "accuracy")]
    order += [("Σ", ""), ("Data sets", ""), ("Sampler error", "")]
    labels = pd.Index(
        [SYMBOLS.get(name, name) if line in ("mean", "") else "" for name, line in order], name="Parameter"
    )
    frames = {
        panel: pd.DataFrame(
            {key: [lines.get(row, "") for row in order] for key, lines in columns.items()}, labels
        )
        for panel, columns in panels.items()
    }
    return pd.concat(frames, names=["panel"]) if stacked else frames[""]


def _findings(exhibit: str, study: Study, cells: list[Cell]) -> Iterator[Score]:
    none, long = min(cell.spell for cell in cells), max(cell.spell for cell in cells)
    design = cells[0].design

    def own(estimator: str, spell: int) -> Cell:
        return Cell(design, estimator, spell)

    if exhibit in ("main-table4", "table4"):
        where = "" if exhibit == "main-table4" else "without misspecification "
        for better, worse, spell, when in (
            ("if0", "pf5", none, "without a spell"),
            ("if0", "pf5", long, "with a 30-quarter spell"),
            ("pf5", "kf5", long, "with a 30-quarter spell"),
            ("if0", "kf5", long, "with a 30-quarter spell"),
        ):
            claim = (
                f"{where}{ESTIMATORS[better].label} is more accurate than {ESTIMATORS[worse].label} {when}"
            )
            yield study.compare(claim, own(better, spell), own(worse, spell))
    if exhibit == "main-table4":
        yield study.all_means(
            "every estimator overstates price adjustment costs and understates habit",
            cells,
            lambda share: share["varphi_p"] > 1 > share["h"],
        )
        yield study.compare(
            "a long spell worsens OB-IF's price adjustment cost",
            own("if0", none),
            own("if0", long),
            "varphi_p",
        )
    if exhibit == "table1":
        yield study.all_means(
            "with two parameters fixed the risk premium's s.d. at least doubles and its persistence falls",
            cells,
            lambda share: share["sigma_s"] > 2 and share["rho_s"] < 1,
        )
    if exhibit == "main-table5":
        yield study.compare(
            "sticky wages lessen the bias in price adjustment costs",
            Cell("wages", "if0", none),
            own("if0", none),
            "varphi_p",
        )
        yield study.compare(
            "the medium model is estimated more accurately than the small",
            Cell("medium", "if0", long),
            own("if0", long),
        )
    if exhibit == "main-table6":
        yield study.compare(
            "less measurement error improves the policy shock's s.d.",
            own("pf2", long),
            own("pf10", long),
            "sigma_i",
        )
    if exhibit in ("table6", "table7"):
        claim = f"government spending does not improve Lin-KF's accuracy at {'30' if long else '0'} quarters"
        yield study.compare(claim, own("kf5", long), Cell("g-3obs", "kf5", long))
