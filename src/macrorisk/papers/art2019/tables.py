"""The tables of estimates: their numbers, scores and notes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from macrorisk.papers.art2019.comparisons import NO_SUCH_SPELL, with_omitted
from macrorisk.papers.art2019.designs import PAPER_SPELLS, Cell, exhibit_cells
from macrorisk.papers.art2019.sampler_check import confirmed
from macrorisk.papers.art2019.study import LARGEST_SAMPLER_ERROR, UNCHECKED_ERROR, Study
from macrorisk.papers.art2019.table_findings import table_findings
from macrorisk.papers.art2019.table_layout import printed_table
from macrorisk.reporting.exhibits import Score, Table

_FEWEST_FOR_TAILS = 20  # Data sets that a 5th percentile or a coverage rate needs.
_TIMINGS = ("seconds per draw", "hours per data set")
_ASSUMED_PRIORS = (
    " The paper gives no priors for this design: σ_z, σ_s and σ_g have mean and s.d. 0.004, and "
    "ρ_g has the prior of ρ_s."
)


def estimates_table(
    exhibit: str,
    estimates: pd.DataFrame,
    spells: Sequence[int],
    seed: int,
    checks: Sequence[pd.DataFrame] = (),
) -> Table:
    """One of the tables, from its cells' rows of `estimation.estimate_batch` and `check_batch`."""
    cells, study = exhibit_cells(spells)[exhibit], Study(estimates, seed, confirmed(checks))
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
    findings = list(table_findings(exhibit, study, cells))
    if max(spells) != max(PAPER_SPELLS):
        findings = [
            replace(score, uninformative="the longest spell is not the paper's.") for score in findings
        ]
    return Table(
        pd.concat(summaries.values(), ignore_index=True),
        display=printed_table(summaries, {cell: study.sampler_error(cell) for cell in cells}, exhibit),
        notes=(
            "Each parameter has the average posterior mean ± its standard error over data sets, the "
            "(5th, 95th) percentiles of the posterior means, and {NRMSE, coverage of the 90% posterior "
            "interval}. Σ sums the NRMSE. Sampler error is the largest Monte Carlo error of a posterior "
            f"mean over its posterior s.d.; a column above {LARGEST_SAMPLER_ERROR} is not scored. "
            f"{sum(map(study.converged, cells))} of the {sum(map(study.count, cells))} posteriors "
            "converged, which takes independent runs that agree. The others serve only in averages, and "
            f"their sampler error is {UNCHECKED_ERROR} times the reported one. A column that SMC did not "
            "sample is scored only if sampler-check confirms its sampler. The inverse gamma priors are on "
            f"variances.{_ASSUMED_PRIORS * (exhibit in ('table6', 'table7'))}"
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
