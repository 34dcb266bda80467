"""Figures 2 and 3 and main Figure 3: recessions and impulse responses, estimated against ``truth``."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from macrorisk.papers.art2019.measures import LABELS, STYLES, UNITS, VARIABLES, counts_note, spread
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score


def recession(rows: pd.DataFrame, truth: pd.DataFrame, exhibit: str) -> Figure:
    table = _with_truth(truth, rows, ["recession"])
    variables, estimators = list(table["variable"].unique()), list(table["estimator"].unique())
    figure, axes = style.panels(len(variables), len(estimators), sharex=True, sharey="row", height=6.0)
    scores = {}
    for (variable, estimator), own in table.set_index("quarter").groupby(["variable", "estimator"]):
        panel = axes[variables.index(variable), estimators.index(estimator)]
        _against_truth(panel, own, estimator)
        panel.set_title(f"{VARIABLES[variable]}, {LABELS[estimator]}")
        for row in own.itertuples():
            scores[f"true {variable} quarter {row.Index}"] = row.true, None
            scores[f"{LABELS[estimator]} {variable} quarter {row.Index}"] = row.mean, row.se
    for panel in axes[:, 0]:
        panel.set_ylabel(UNITS)
    for panel in axes[-1]:
        panel.set_xlabel("Quarters")
    style.legend(figure)
    troughs = table.groupby(["estimator", "variable"])[["true", "mean"]].min()
    true_rate = table[table["variable"] == "notional_rate"].groupby("quarter")["true"].first()
    findings = [
        Score("true quarters at the bound", float((true_rate <= 0).sum())),
        Score(
            "Small models estimated with a global solution and with OccBin both understate the "
            "true model's troughs of output growth, inflation and the notional rate in a "
            "recession",
            bool((troughs["mean"] > troughs["true"]).all()),
        ),
        Score(
            "When the true model is estimated, the 5th to 95th percentiles of the estimated "
            "recessions almost always hold the true one",
            _covered(table) >= 0.8,
            note=f"They hold {_covered(table):.0%} of the points; 80% counts as almost always.",
        ),
    ]
    notes = (
        "From the steady state, four risk-premium shocks of 1.5 s.d. Bands hold the 5th to 95th "
        f"percentiles over data sets, with all spell lengths pooled. {counts_note(rows, exhibit)}"
    )
    return Figure(figure, table, notes, [*(Score(item, *value) for item, value in scores.items()), *findings])


def impulse_responses(rows: pd.DataFrame, truth: pd.DataFrame, exhibit: str) -> Figure:
    shocks = {"technology": "Productivity", "monetary": "Policy"}
    table = _with_truth(truth, rows, list(shocks))
    variables, estimators = list(table["variable"].unique()), list(table["estimator"].unique())
    figure, axes = style.panels(len(shocks) * len(estimators), len(variables), sharex=True, height=7.2)
    for (shock, estimator, variable), own in table.set_index("quarter").groupby(
        ["measure", "estimator", "variable"]
    ):
        row, column = list(shocks).index(shock) * len(estimators), variables.index(variable)
        panel = axes[row + estimators.index(estimator), column]
        _against_truth(panel, own, estimator)
        if panel is not axes[row, column]:
            panel.sharey(axes[row, column])
            panel.autoscale(axis="y")
        panel.set_ylabel("" if column else f"{shocks[shock]} shock\n{LABELS[estimator]}")
    for column, variable in enumerate(variables):
        axes[0, column].set_title(VARIABLES[variable])
        axes[-1, column].set_xlabel("Quarters")
    style.legend(figure)
    notes = (
        "Responses in annualized percentage points to a shock of −2 s.d., after four risk-premium shocks "
        "that bring each model to the same notional rate. Bands hold the 5th to 95th percentiles. "
        f"{counts_note(rows, exhibit)}"
    )
    return Figure(figure, table, notes, list(_impulse_findings(table)))


def _impulse_findings(table: pd.DataFrame) -> Iterator[Score]:
    impact = table[table["quarter"] == 0].set_index(["measure", "variable"]).sort_index()[["true", "mean"]]
    growth, inflation = (impact.loc["technology", name] for name in ("output_growth", "inflation"))
    notional = impact.loc["technology", "notional_rate"]
    true, estimated = ([f"{value:.3f}" for value in notional[name]] for name in ("true", "mean"))
    yield Score(
        "At the lower bound, a fall in productivity growth lowers output growth and raises "
        "inflation on impact in the true and the estimated models",
        bool((growth < 0).all(axis=None) and (inflation > 0).all(axis=None)),
    )
    yield Score(
        "At the lower bound, a productivity shock moves the notional rate on impact one way "
        "in the true model and the other way in the estimated ones",
        bool((notional["true"] * notional["mean"] < 0).all()),
        note=f"On impact: true {true[0]}, estimated {' and '.join(estimated)}. Later quarters may differ.",
    )
    yield Score(
        "At the lower bound, a monetary easing raises output growth and inflation on impact "
        "in the true and the estimated models",
        all((impact.loc["monetary", name] > 0).all(axis=None) for name in ("output_growth", "inflation")),
    )
    share = _covered(table[table["measure"] == "monetary"])
    yield Score(
        "At the lower bound, the 5th to 95th percentiles of the estimated responses to a "
        "monetary shock hold the true response in most quarters",
        share > 0.5,
        note=f"They hold {share:.0%} of the points of three variables, two estimators and 21 quarters.",
    )


def _against_truth(axes: Any, table: pd.DataFrame, estimator: str) -> None:
    """The true path, and the mean and band of the estimated ones, from a table indexed by quarter."""
    axes.plot(table["true"], label=LABELS["generator"], **style.line(0))
    axes.plot(table["mean"], label=f"{LABELS[estimator]}, mean", **style.line(STYLES[estimator]))
    style.band(axes, table.index, table["q05"], table["q95"], STYLES[estimator])
    style.zero_line(axes)
    axes.set_xticks(range(0, 21, 4))


def _with_truth(truth: pd.DataFrame, rows: pd.DataFrame, measures: list[str]) -> pd.DataFrame:
    keys = ["measure", "variable", "quarter"]
    table = spread(rows[rows["measure"].isin(measures)], ["estimator", *keys]).reset_index()
    return table.merge(truth.rename(columns={"value": "true"}), on=keys)


def _covered(table: pd.DataFrame) -> float:
    return float(table["true"].between(table["q05"], table["q95"]).mean())
