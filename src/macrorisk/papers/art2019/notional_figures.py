"""Figure 4 and main Figure 1: how well each estimator filters the notional rate."""

import numpy as np
import pandas as pd

from macrorisk.papers.art2019.comparisons import NO_SUCH_SPELL, with_omitted
from macrorisk.papers.art2019.designs import PAPER_SPELLS
from macrorisk.papers.art2019.measures import LABELS, SAMPLE, STYLES, UNITS, bars, counts_note, lower, spread
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score


def _notional_errors(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Filtered and actual rates in all quarters, and the error as ``value`` by quarter of the spell."""
    keys = ["estimator", *SAMPLE, "quarter"]
    rates = rows[rows["measure"].isin(["filtered", "actual"])]
    rates = rates.pivot_table("value", keys, "measure", sort=False).reset_index()
    spell = rates[rates["actual"] <= 0]
    errors = spell.assign(
        value=spell["filtered"] - spell["actual"], quarter=spell.groupby(keys[:-1]).cumcount() + 1
    )
    return rates, errors


def notional_rates(rows: pd.DataFrame, exhibit: str) -> Figure:
    rates, errors = _notional_errors(rows)
    table = spread(errors, ["estimator", "quarter"])
    example = rates[rates["data_set"] == 0].set_index("quarter")
    figure, grid = style.panels(2, 2, height=5.0)
    for unused in grid[0]:
        unused.remove()
    top = figure.add_subplot(grid[1, 0].get_gridspec()[0, :])
    top.plot(example["actual"].groupby("quarter").first(), label=LABELS["generator"], **style.line(0))
    top.set(title="The first data set", xlabel="Quarter", ylabel=UNITS)
    style.zero_line(top)
    grid[1, 1].sharey(grid[1, 0])
    for panel, estimator in zip(grid[1], table.index.unique("estimator"), strict=True):
        own, look = table.loc[estimator], style.line(STYLES[estimator])
        top.plot(example.loc[example["estimator"] == estimator, "filtered"], label=LABELS[estimator], **look)
        panel.plot(own["mean"], **look)
        style.band(panel, own.index, own["q05"], own["q95"], STYLES[estimator])
        style.zero_line(panel)
        panel.set(title=f"Filtered less true, {LABELS[estimator]}", xlabel="Quarter of the spell")
    grid[1, 0].set_ylabel("Percentage points")
    style.legend(figure)
    bias = errors.groupby(["estimator", "data_set"])["value"].mean()
    tidy = pd.concat(
        [table.reset_index().assign(panel="errors"), example.reset_index().assign(panel="example")]
    )
    return Figure(
        figure,
        tidy.reset_index(drop=True),
        f"Bands hold the 5th to 95th percentiles over data sets. {counts_note(rows, exhibit)}",
        [
            lower(
                "In a 30-quarter spell at the lower bound, OccBin's inversion filter puts the "
                "notional rate higher on average than the global solution's particle filter",
                bias["pf5"],
                bias["if0"],
            )
        ],
    )


def notional_accuracy(rows: pd.DataFrame, exhibit: str) -> Figure:
    errors = _notional_errors(rows)[1]
    squares = (
        errors.assign(value=errors["value"] ** 2).groupby(["estimator", *SAMPLE], sort=False)["value"].mean()
    )
    table = spread(squares.reset_index(), ["estimator", "spell"])
    table = table.assign(mean=np.sqrt(table["mean"]), se=table["se"] / (2 * np.sqrt(table["mean"])))
    figure, axes = style.panels()
    bars(axes, table)
    axes.set_ylabel("RMSE, annualized percentage points")
    style.legend(figure)
    scores = [
        Score(f"{LABELS[row.Index[0]]} {row.Index[1]}Q", row.mean, row.se) for row in table.itertuples()
    ]
    roots = np.sqrt(squares).unstack("estimator")
    scores.append(
        lower(
            "At the lower bound, the global solution's particle filter tracks the notional rate "
            "more accurately than OccBin's inversion filter",
            roots["pf5"],
            roots["if0"],
        )
    )
    items = (f"{LABELS[name]} {spell}Q" for name in roots for spell in PAPER_SPELLS[1:])
    scores = with_omitted(scores, items, NO_SUCH_SPELL)
    notes = f"Over all quarters of the spell; whiskers show one standard error. {counts_note(rows, exhibit)}"
    return Figure(figure, table[["mean", "se", "data_sets"]].rename(columns={"mean": "rmse"}), notes, scores)
