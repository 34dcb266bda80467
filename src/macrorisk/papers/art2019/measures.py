"""What the figures of the study share: selecting, summarizing and drawing the measures of `assessment`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.papers.art2019.comparisons import comparison
from macrorisk.papers.art2019.designs import ESTIMATORS, Cell, exhibit_cells
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Score

LABELS = {"generator": "True model", **{name: estimator.label for name, estimator in ESTIMATORS.items()}}
STYLES = {"generator": 0, "pf5": 1, "if0": 2, "kf0": 4, "pf2": 5, "pf10": 6}
VARIABLES = {
    "output_growth": "Output growth gap",
    "inflation": "Inflation",
    "notional_rate": "Notional rate",
    "interest_rate": "Nominal rate",
}
UNITS = "Annualized percent"
SAMPLE = ["spell", "data_set"]


def measures_of(exhibit: str, batches: Sequence[pd.DataFrame], spells: Sequence[int]) -> pd.DataFrame:
    """The rows of this exhibit's cells, in the order of its estimators. Each figure takes them."""
    cells = pd.DataFrame(exhibit_cells(spells)[exhibit], columns=Cell._fields)
    return cells.merge(pd.concat(batches))


def counts_note(rows: pd.DataFrame, exhibit: str) -> str:
    """How many data sets each estimator has, and how many were lost."""
    parts = []
    for estimator, own in rows.groupby("estimator", sort=False):
        lost = ((own["measure"] == "failure") & (own["variable"] == exhibit)).sum()
        left_out = f" (less {lost} that could not be solved or simulated)" if lost else ""
        parts.append(f"{LABELS[estimator]} {len(own[SAMPLE].drop_duplicates())}{left_out}")
    return f"Data sets: {', '.join(parts)}."


def spread(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The mean of ``value`` over data sets, its standard error, and its 5th and 95th percentiles."""
    values = rows.groupby(keys, sort=False)["value"]
    columns = {
        "mean": values.mean(),
        "se": values.sem(),
        "q05": values.quantile(0.05),
        "q95": values.quantile(0.95),
    }
    return pd.DataFrame({**columns, "data_sets": values.count()})


def lower(claim: str, low: pd.Series, high: pd.Series) -> Score:
    """Whether ``low`` is below ``high`` on average over the data sets that both have."""
    gap = (high - low).dropna()
    return comparison(claim, gap.mean(), gap.sem(), len(gap), "")


def bars(axes: Any, table: pd.DataFrame) -> None:
    """Grouped bars with one standard error, from ``mean`` and ``se`` indexed by estimator and spell."""
    estimators, spells = table.index.unique("estimator"), table.index.unique("spell")
    width = 0.84 / len(estimators)
    for position, estimator in enumerate(estimators):
        own, centres = (
            table.loc[estimator].reindex(spells),
            np.arange(len(spells)) + (position + 0.5) * width - 0.42,
        )
        look = {
            "color": style.COLORS[STYLES[estimator]],
            "hatch": ("", "////", "", "....")[position],
            "edgecolor": "w",
        }
        axes.bar(centres, own["mean"], width, label=LABELS[estimator], linewidth=0.4, **look)
        axes.errorbar(centres, own["mean"], own["se"], fmt="none", ecolor="k", elinewidth=0.6)
    axes.set_xticks(range(len(spells)), [f"{spell}Q" for spell in spells])
    axes.set(xlabel="Spell in the data", xlim=(-0.6, len(spells) - 0.4))
