"""The tables of estimates: averages over data sets, their spread, NRMSE and coverage."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from macrorisk.papers.art2019.designs import DESIGNS, ESTIMATORS, PAPER_SPELLS, Cell, exhibit_cells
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
NO_SUCH_SPELL = "the settings leave out this spell length."
_RESAMPLES = 1000
_FEWEST_FOR_TAILS = 20  # Data sets that a 5th percentile or a coverage rate needs.
_LARGEST_SAMPLER_ERROR = 0.25
_TIMINGS = ("seconds per draw", "hours per data set")
_ASSUMED_PRIORS = (
    " The paper gives no priors for this design: σ_z, σ_s and σ_g have mean and s.d. 0.004, and "
    "ρ_g has the prior of ρ_s."
)


def comparison(claim: str, gap: float, se: float, count: int, note: str) -> Score:
    """Whether ``gap`` is positive. It counts only if a two-sided t test at 5% tells it from zero."""
    decisive = count > 1 and abs(gap) > stdtrit(count - 1, 0.975) * se
    note = f"{note} The gap is {gap:.3f} ± {se:.3f} on {count} data sets.".strip()
    return Score(claim, bool(gap > 0), note=note, uninformative="" if decisive else "within sampling error.")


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
        self._sampler_errors = {
            cell: float((rows["mc_se"] / rows["sd"]).fillna(np.inf).max(axis=None))
            for cell, rows in self._cells.items()
        }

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
        return self._sampler_errors[cell]

    def compare(self, claim: str, smaller: Cell, larger: Cell, parameter: str | None = None) -> Score:
        """Whether one cell's NRMSE, summed or of a ``parameter``, is below another's on as many data sets."""
        count = min(self.count(smaller), self.count(larger))

        def error(cell: Cell, resampled: bool) -> np.ndarray:
            nrmse = self.statistics(cell, count, resampled)["nrmse"]
            return np.asarray(nrmse[parameter] if parameter else nrmse.sum(axis=1))

        low, high = error(smaller, False)[0], error(larger, False)[0]
        se = np.std(error(larger, True) - error(smaller, True)) * np.sqrt(count / max(count - 1, 1))
        score = comparison(claim, high - low, se, count, f"NRMSE {low:.2f} against {high:.2f}.")
        return self.vetted(score, smaller, larger)

    def vetted(self, score: Score, *cells: Cell) -> Score:
        """``score``, marked as uninformative if a posterior behind it was sampled too roughly."""
        worst = float(np.max([self.sampler_error(cell) for cell in cells]))
        if worst <= _LARGEST_SAMPLER_ERROR:
            return score
        return replace(score, uninformative=f"a posterior mean has a Monte Carlo error of {worst:.2f} s.d.")

    def all_means(self, claim: str, cells: Sequence[Cell], holds: Callable[[pd.Series], bool]) -> Score:
        """Whether the average estimates, as shares of the truth, satisfy ``holds`` in every cell."""
        shares = (
            self.statistics(cell)["mean"].iloc[0] / self._cells[cell]["truth"].iloc[0] for cell in cells
        )
        return self.vetted(Score(claim, all(map(holds, shares))), *cells)


def with_omitted(scores: list[Score], items: Iterable[str], reason: str) -> list[Score]:
    """``scores``, and the ``reason`` for each of the paper's ``items`` that this run does not reach."""
    omitted = dict.fromkeys(items).keys() - {score.item for score in scores}
    return [*scores, *(Score(item, np.nan, uninformative=reason) for item in sorted(omitted))]


def estimates_table(job: Job, exhibit: str) -> Table:
    cells = exhibit_cells(job.settings["spells"])[exhibit]
    study = Study(pd.concat(job.load("batches")), job.seed)
    summaries = {cell: pd.DataFrame(study.summary(cell)) for cell in cells}
    scores = [study.vetted(score, cell) for cell in cells for score in _scores(cell, summaries[cell])]
    if exhibit == "main-table4":
        reason = "it depends on hardware and algorithm. The log of each estimation job has its CPU seconds."
        timed = [f"{cell.label} {unit}" for cell in exhibit_cells(PAPER_SPELLS)[exhibit] for unit in _TIMINGS]
        scores = with_omitted(scores, [*timed, "seconds per global solution"], reason)
    published = (
        score.item.replace(f" {cell.spell}Q ", f" {other.spell}Q ")
        for other in exhibit_cells(PAPER_SPELLS)[exhibit]
        for cell in cells
        if cell[:2] == other[:2]
        for score in _scores(cell, summaries[cell])
    )
    findings = list(_findings(exhibit, study, cells))
    if max(job.settings["spells"]) != max(PAPER_SPELLS):
        findings = [
            replace(score, uninformative="the longest spell is not the paper's.") for score in findings
        ]
    return Table(
        pd.concat(summaries.values(), ignore_index=True),
        display=_display(summaries, {cell: study.sampler_error(cell) for cell in cells}, exhibit),
        notes=(
            "Each parameter has the average posterior mean ± its standard error over data sets, the "
            "(5th, 95th) percentiles of the posterior means, and {NRMSE, coverage of the 90% posterior "
            "interval}. Σ sums the NRMSE. Sampler error is the largest Monte Carlo error of a posterior mean "
            f"over its posterior s.d.; a column above {_LARGEST_SAMPLER_ERROR} is not scored. "
            f"The inverse gamma priors are on variances.{_ASSUMED_PRIORS * (exhibit in ('table6', 'table7'))}"
        ),
        scores=with_omitted([*scores, *findings], published, NO_SUCH_SPELL),
    )


def _scores(cell: Cell, summary: pd.DataFrame) -> Iterator[Score]:
    for row in summary.itertuples():
        too_few = row.statistic in ("q05", "q95", "coverage") and row.data_sets < _FEWEST_FOR_TAILS
        yield Score(
            f"{cell.label} {row.parameter} {row.statistic}",
            row.value,
            row.se,
            note=f"{row.data_sets} data sets.",
            uninformative=f"this statistic needs {_FEWEST_FOR_TAILS} data sets." if too_few else "",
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
