"""The figures of the Monte Carlo study, from the measures that `assessment` computed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.analysis.forecasts import crps
from macrorisk.papers.art2019.designs import ESTIMATORS, PAPER_SPELLS, Cell, exhibit_cells
from macrorisk.papers.art2019.tables import NO_SUCH_SPELL, comparison, with_omitted
from macrorisk.pipeline.job import Job
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score

_LABELS = {"generator": "True model", **{name: estimator.label for name, estimator in ESTIMATORS.items()}}
_STYLES = {"generator": 0, "pf5": 1, "if0": 2, "kf0": 4, "pf2": 5, "pf10": 6}
_VARIABLES = {
    "output_growth": "Output growth gap",
    "inflation": "Inflation",
    "notional_rate": "Notional rate",
    "interest_rate": "Nominal rate",
}
_UNITS = "Annualized percent"
_SAMPLE = ["spell", "data_set"]
_BINS = {"expected spell": np.arange(1, 13), "probability": (np.arange(10) + 0.5) / 20}
_FEWEST_IN_BIN = 5


def _measures(job: Job, exhibit: str) -> pd.DataFrame:
    """The rows of this exhibit's cells, in the order of its estimators."""
    cells = pd.DataFrame(exhibit_cells(job.settings["spells"])[exhibit], columns=Cell._fields)
    return cells.merge(pd.concat(job.load("batches")))


def _counts(rows: pd.DataFrame, exhibit: str) -> str:
    """How many data sets each estimator has, and how many were lost."""
    parts = []
    for estimator, own in rows.groupby("estimator", sort=False):
        lost = ((own["measure"] == "failure") & (own["variable"] == exhibit)).sum()
        left_out = f" (less {lost} that could not be solved or simulated)" if lost else ""
        parts.append(f"{_LABELS[estimator]} {len(own[_SAMPLE].drop_duplicates())}{left_out}")
    return f"Data sets: {', '.join(parts)}."


def _spread(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The mean of ``value`` over data sets, its standard error, and its 5th and 95th percentiles."""
    values = rows.groupby(keys, sort=False)["value"]
    columns = {
        "mean": values.mean(),
        "se": values.sem(),
        "q05": values.quantile(0.05),
        "q95": values.quantile(0.95),
    }
    return pd.DataFrame({**columns, "data_sets": values.count()})


def _lower(claim: str, low: pd.Series, high: pd.Series) -> Score:
    """Whether ``low`` is below ``high`` on average over the data sets that both have."""
    gap = (high - low).dropna()
    return comparison(claim, gap.mean(), gap.sem(), len(gap), "")


def _bars(axes: Any, table: pd.DataFrame) -> None:
    """Grouped bars with one standard error, from ``mean`` and ``se`` indexed by estimator and spell."""
    estimators, spells = table.index.unique("estimator"), table.index.unique("spell")
    width = 0.84 / len(estimators)
    for position, estimator in enumerate(estimators):
        own, centres = (
            table.loc[estimator].reindex(spells),
            np.arange(len(spells)) + (position + 0.5) * width - 0.42,
        )
        look = {
            "color": style.COLORS[_STYLES[estimator]],
            "hatch": ("", "////", "", "....")[position],
            "edgecolor": "w",
        }
        axes.bar(centres, own["mean"], width, label=_LABELS[estimator], linewidth=0.4, **look)
        axes.errorbar(centres, own["mean"], own["se"], fmt="none", ecolor="k", elinewidth=0.6)
    axes.set_xticks(range(len(spells)), [f"{spell}Q" for spell in spells])
    axes.set(xlabel="Spell in the data", xlim=(-0.6, len(spells) - 0.4))


def _against_truth(axes: Any, table: pd.DataFrame, estimator: str) -> None:
    """The true path, and the mean and band of the estimated ones, from a table indexed by quarter."""
    axes.plot(table["true"], label=_LABELS["generator"], **style.line(0))
    axes.plot(table["mean"], label=f"{_LABELS[estimator]}, mean", **style.line(_STYLES[estimator]))
    style.band(axes, table.index, table["q05"], table["q95"], _STYLES[estimator])
    style.zero_line(axes)
    axes.set_xticks(range(0, 21, 4))


def _with_truth(job: Job, rows: pd.DataFrame, measures: list[str]) -> pd.DataFrame:
    keys = ["measure", "variable", "quarter"]
    table = _spread(rows[rows["measure"].isin(measures)], ["estimator", *keys]).reset_index()
    return table.merge(job.load("truth").rename(columns={"value": "true"}), on=keys)


def _covered(table: pd.DataFrame) -> float:
    return float(table["true"].between(table["q05"], table["q95"]).mean())


def forecast_example(job: Job, exhibit: str) -> Figure:
    rows = _measures(job, exhibit)
    draws = np.sort(rows.loc[rows["measure"] == "forecast", "value"].to_numpy())
    outcome = rows.loc[rows["measure"] == "outcome", "value"].item()
    at_bound, near, score = (
        float((draws <= 0).mean()),
        float((draws < 0.5).mean()),
        float(crps(draws, outcome)),
    )
    rates = np.union1d(np.arange(-0.5, 12.01, 0.05), [-1e-9, outcome - 1e-9, outcome])
    cdf = np.searchsorted(draws, rates, side="right") / len(draws)

    figure, (left, right) = style.panels(1, 2)
    shares = np.full(len(draws), 100 / len(draws))
    left.hist(
        draws, np.arange(-0.25, 12, 0.5), weights=shares, color=style.COLORS[0], alpha=0.45, label="Forecast"
    )
    left.axvline(draws.mean(), label="Mean forecast", **style.line(2))
    left.axvline(outcome, label="Outcome", **style.line(1))
    left.set(title="Distribution", xlabel="Nominal rate, annualized percent", ylabel="Percent of simulations")
    right.plot(rates, cdf, **style.line(0))
    right.plot(rates, rates >= outcome, **style.line(1))
    style.band(right, rates, cdf, rates >= outcome, 6)
    right.set(title=f"Distribution function: CRPS {score:.2f}", xlabel="Nominal rate, annualized percent")
    style.legend(figure)
    anecdote = "it describes one of the authors' data sets, which are not public."
    scores = [
        Score("mean forecast", draws.mean(), uninformative=anecdote),
        Score("outcome", outcome, uninformative=anecdote),
        Score(
            "many forecasts are near or at the bound after 8 quarters",
            near > 0.1,
            note=f"{at_bound:.0%} are at it and {near:.0%} below 0.5%; a tenth counts as many.",
            uninformative=anecdote,
        ),
    ]
    notes = (
        f"NL-PF-5%, 8 quarters ahead from just before the first {rows['spell'].iloc[0]}Q data set's spell."
    )
    return Figure(figure, pd.DataFrame({"rate": rates, "cdf": cdf, "outcome": outcome}), notes, scores)


def recession(job: Job, exhibit: str) -> Figure:
    rows = _measures(job, exhibit)
    table = _with_truth(job, rows, ["recession"])
    variables, estimators = list(table["variable"].unique()), list(table["estimator"].unique())
    figure, axes = style.panels(len(variables), len(estimators), sharex=True, sharey="row", height=6.0)
    scores = {}
    for (variable, estimator), own in table.set_index("quarter").groupby(["variable", "estimator"]):
        panel = axes[variables.index(variable), estimators.index(estimator)]
        _against_truth(panel, own, estimator)
        panel.set_title(f"{_VARIABLES[variable]}, {_LABELS[estimator]}")
        for row in own.itertuples():
            scores[f"true {variable} quarter {row.Index}"] = row.true, None
            scores[f"{_LABELS[estimator]} {variable} quarter {row.Index}"] = row.mean, row.se
    for panel in axes[:, 0]:
        panel.set_ylabel(_UNITS)
    for panel in axes[-1]:
        panel.set_xlabel("Quarters")
    style.legend(figure)
    troughs = table.groupby(["estimator", "variable"])[["true", "mean"]].min()
    true_rate = table[table["variable"] == "notional_rate"].groupby("quarter")["true"].first()
    findings = [
        Score("true quarters at the bound", float((true_rate <= 0).sum())),
        Score(
            "both estimated models understate the recession", bool((troughs["mean"] > troughs["true"]).all())
        ),
        Score(
            "without misspecification the bands almost always hold the true recession",
            _covered(table) >= 0.8,
            note=f"They hold {_covered(table):.0%} of the points; 80% counts as almost always.",
        ),
    ]
    notes = (
        "From the steady state, four risk-premium shocks of 1.5 s.d. Bands hold the 5th to 95th "
        f"percentiles over data sets, with all spell lengths pooled. {_counts(rows, exhibit)}"
    )
    return Figure(figure, table, notes, [*(Score(item, *value) for item, value in scores.items()), *findings])


def impulse_responses(job: Job, exhibit: str) -> Figure:
    rows, shocks = _measures(job, exhibit), {"technology": "Productivity", "monetary": "Policy"}
    table = _with_truth(job, rows, list(shocks))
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
        panel.set_ylabel("" if column else f"{shocks[shock]} shock\n{_LABELS[estimator]}")
    for column, variable in enumerate(variables):
        axes[0, column].set_title(_VARIABLES[variable])
        axes[-1, column].set_xlabel("Quarters")
    style.legend(figure)
    notes = (
        "Responses in annualized percentage points to a shock of −2 s.d., after four risk-premium shocks "
        "that bring each model to the same notional rate. Bands hold the 5th to 95th percentiles. "
        f"{_counts(rows, exhibit)}"
    )
    return Figure(figure, table, notes, list(_impulse_findings(table)))


def _impulse_findings(table: pd.DataFrame) -> Iterator[Score]:
    impact = table[table["quarter"] == 0].set_index(["measure", "variable"]).sort_index()[["true", "mean"]]
    growth, inflation = (impact.loc["technology", name] for name in ("output_growth", "inflation"))
    notional = impact.loc["technology", "notional_rate"]
    true, estimated = ([f"{value:.3f}" for value in notional[name]] for name in ("true", "mean"))
    yield Score(
        "productivity moves output growth and inflation in opposite directions in all models",
        bool((growth < 0).all(axis=None) and (inflation > 0).all(axis=None)),
    )
    yield Score(
        "productivity moves the notional rate one way in the true model and the other in the estimated ones",
        bool((notional["true"] * notional["mean"] < 0).all()),
        note=f"On impact: true {true[0]}, estimated {' and '.join(estimated)}. Later quarters may differ.",
    )
    yield Score(
        "a policy easing raises output growth and inflation at the bound in all models",
        all((impact.loc["monetary", name] > 0).all(axis=None) for name in ("output_growth", "inflation")),
    )
    share = _covered(table[table["measure"] == "monetary"])
    yield Score(
        "the bands hold the true policy responses in most quarters",
        share > 0.5,
        note=f"They hold {share:.0%}.",
    )


def _notional_errors(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Filtered and actual rates in all quarters, and the error as ``value`` by quarter of the spell."""
    keys = ["estimator", *_SAMPLE, "quarter"]
    rates = rows[rows["measure"].isin(["filtered", "actual"])]
    rates = rates.pivot_table("value", keys, "measure", sort=False).reset_index()
    spell = rates[rates["actual"] <= 0]
    errors = spell.assign(
        value=spell["filtered"] - spell["actual"], quarter=spell.groupby(keys[:-1]).cumcount() + 1
    )
    return rates, errors


def notional_rates(job: Job, exhibit: str) -> Figure:
    rows = _measures(job, exhibit)
    rates, errors = _notional_errors(rows)
    table = _spread(errors, ["estimator", "quarter"])
    example = rates[rates["data_set"] == 0].set_index("quarter")
    figure, grid = style.panels(2, 2, height=5.0)
    for unused in grid[0]:
        unused.remove()
    top = figure.add_subplot(grid[1, 0].get_gridspec()[0, :])
    top.plot(example["actual"].groupby("quarter").first(), label=_LABELS["generator"], **style.line(0))
    top.set(title="The first data set", xlabel="Quarter", ylabel=_UNITS)
    style.zero_line(top)
    grid[1, 1].sharey(grid[1, 0])
    for panel, estimator in zip(grid[1], table.index.unique("estimator"), strict=True):
        own, look = table.loc[estimator], style.line(_STYLES[estimator])
        top.plot(example.loc[example["estimator"] == estimator, "filtered"], label=_LABELS[estimator], **look)
        panel.plot(own["mean"], **look)
        style.band(panel, own.index, own["q05"], own["q95"], _STYLES[estimator])
        style.zero_line(panel)
        panel.set(title=f"Filtered less true, {_LABELS[estimator]}", xlabel="Quarter of the spell")
    grid[1, 0].set_ylabel("Percentage points")
    style.legend(figure)
    bias = errors.groupby(["estimator", "data_set"])["value"].mean()
    tidy = pd.concat(
        [table.reset_index().assign(panel="errors"), example.reset_index().assign(panel="example")]
    )
    return Figure(
        figure,
        tidy.reset_index(drop=True),
        f"Bands hold the 5th to 95th percentiles over data sets. {_counts(rows, exhibit)}",
        [_lower("OB-IF's notional rate lies above NL-PF's in a long spell", bias["pf5"], bias["if0"])],
    )


def notional_accuracy(job: Job, exhibit: str) -> Figure:
    rows = _measures(job, exhibit)
    errors = _notional_errors(rows)[1]
    squares = (
        errors.assign(value=errors["value"] ** 2).groupby(["estimator", *_SAMPLE], sort=False)["value"].mean()
    )
    table = _spread(squares.reset_index(), ["estimator", "spell"])
    table = table.assign(mean=np.sqrt(table["mean"]), se=table["se"] / (2 * np.sqrt(table["mean"])))
    figure, axes = style.panels()
    _bars(axes, table)
    axes.set_ylabel("RMSE, annualized percentage points")
    style.legend(figure)
    scores = [
        Score(f"{_LABELS[row.Index[0]]} {row.Index[1]}Q", row.mean, row.se) for row in table.itertuples()
    ]
    roots = np.sqrt(squares).unstack("estimator")
    scores.append(
        _lower("NL-PF filters the notional rate more accurately than OB-IF", roots["pf5"], roots["if0"])
    )
    items = (f"{_LABELS[name]} {spell}Q" for name in roots for spell in PAPER_SPELLS[1:])
    scores = with_omitted(scores, items, NO_SUCH_SPELL)
    notes = f"Over all quarters of the spell; whiskers show one standard error. {_counts(rows, exhibit)}"
    return Figure(figure, table[["mean", "se", "data_sets"]].rename(columns={"mean": "rmse"}), notes, scores)


def _binned(pairs: pd.DataFrame) -> pd.DataFrame:
    """Mean ``value`` by estimator and ``bin``, with a standard error that clusters by data set."""
    keys = ["estimator", "bin"]
    clusters = pairs.groupby([*keys, *_SAMPLE])["value"].agg(["sum", "count"]).reset_index()
    totals = clusters.groupby(keys)[["sum", "count"]].transform("sum")
    clusters["square"] = (
        (clusters["sum"] - clusters["count"] * totals["sum"] / totals["count"]) / totals["count"]
    ) ** 2
    table = clusters.groupby(keys).agg(
        total=("sum", "sum"), quarters=("count", "sum"), variance=("square", "sum"), data_sets=("sum", "size")
    )
    return table.assign(mean=table.pop("total") / table["quarters"], se=np.sqrt(table.pop("variance")))


def expected_spells(job: Job, exhibit: str) -> Figure:
    rows, keys = _measures(job, exhibit), ["measure", *_SAMPLE, "quarter"]
    pairs = rows.merge(
        pd.concat(job.load("truth"))[[*keys, "value"]].rename(columns={"value": "true"}), on=keys
    )
    at_bound, off_bound = (pairs[pairs["measure"] == measure] for measure in ("expected spell", "long spell"))
    tables = {
        "expected spell": _binned(at_bound.assign(bin=at_bound["true"].round()).query("bin <= 12")),
        "probability": _binned(
            off_bound.assign(bin=(off_bound["true"] * 20 // 1 + 0.5) / 20).query("bin < 0.5")
        ),
    }
    titles = "Expected spell at the bound, quarters", "Probability of a spell of 4 or more quarters"
    figure, axes = style.panels(1, 2)
    scores = []
    for panel, title, limits, (name, table) in zip(
        axes, titles, ((0, 12.5), (0, 0.5)), tables.items(), strict=True
    ):
        panel.plot(limits, limits, label=_LABELS["generator"], **style.line(0))
        for estimator in rows["estimator"].unique():
            own, look = table.loc[estimator], _STYLES[estimator]
            shown = own[own["data_sets"] >= min(_FEWEST_IN_BIN, own["data_sets"].max())]
            panel.plot(shown["mean"], label=_LABELS[estimator], **style.line(look))
            style.band(
                panel, shown.index, shown["mean"] - 2 * shown["se"], shown["mean"] + 2 * shown["se"], look
            )
            for row in own.itertuples():
                sparse = f"only {row.data_sets} data sets reach this bin." * (row.data_sets < _FEWEST_IN_BIN)
                scores.append(
                    Score(
                        f"{_LABELS[estimator]} {name} {row.Index:g}", row.mean, row.se, uninformative=sparse
                    )
                )
        panel.set(title=title, xlabel="True", ylabel="Estimated", xlim=limits, ylim=limits)
    style.legend(figure)
    misses = (
        (at_bound["value"] - at_bound["true"])
        .abs()
        .groupby([at_bound[key] for key in ("estimator", *_SAMPLE)])
        .mean()
    )
    scores += [
        _lower("NL-PF predicts the length of spells better than OB-IF", misses["pf5"], misses["if0"]),
        _lower("OB-IF predicts the length of spells better than Lin-KF", misses["if0"], misses["kf0"]),
    ]
    items = (
        f"{_LABELS[estimator]} {name} {centre:g}"
        for estimator in rows["estimator"].unique()
        for name, centres in _BINS.items()
        for centre in centres
    )
    scores = with_omitted(scores, items, "no data set reaches this bin.")
    notes = (
        "Means over quarters at the bound (left) and off it (right), grouped by the true value, with two "
        f"standard errors. {_counts(rows, exhibit)}"
    )
    return Figure(figure, pd.concat(tables, names=["measure"]), notes, scores)


def forecast_accuracy(job: Job, exhibit: str) -> Figure:
    rows = _measures(job, exhibit)
    truth = pd.concat(job.load("truth")).merge(rows[_SAMPLE].drop_duplicates())
    values = pd.concat([truth, rows]).query("measure == 'crps'")
    table = _spread(values, ["variable", "estimator", "spell"])
    figure, axes = style.panels(1, 3)
    for panel, variable in zip(axes, table.index.unique("variable"), strict=True):
        _bars(panel, table.xs(variable))
        panel.set_title(_VARIABLES[variable])
    axes[0].set_ylabel("Mean CRPS, annualized percentage points")
    style.legend(figure)
    scores = [
        Score(f"{_LABELS[row.Index[1]]} {row.Index[0]} {row.Index[2]}Q", row.mean, row.se)
        for row in table.itertuples()
    ]
    rate = values[values["variable"] == "interest_rate"].pivot(
        index=_SAMPLE, columns="estimator", values="value"
    )
    scores += [
        _lower("NL-PF forecasts the nominal rate better than OB-IF", rate["pf5"], rate["if0"]),
        _lower("OB-IF forecasts the nominal rate better than Lin-KF", rate["if0"], rate["kf0"]),
        _lower("the true model forecasts the nominal rate better than NL-PF", rate["generator"], rate["pf5"]),
    ]
    items = (f"{_LABELS[row[1]]} {row[0]} {spell}Q" for row in table.index for spell in PAPER_SPELLS[1:])
    scores = with_omitted(scores, items, NO_SUCH_SPELL)
    notes = f"8 quarters ahead from just before the spell, with one standard error. {_counts(rows, exhibit)}"
    return Figure(figure, table[["mean", "se", "data_sets"]], notes, scores)
