"""Figure 1 and main Figures 2 and 4: forecasts and expected spells, estimated against ``truth``."""

import numpy as np
import pandas as pd

from macrorisk.analysis.forecasts import crps
from macrorisk.papers.art2019.comparisons import NO_SUCH_SPELL, with_omitted
from macrorisk.papers.art2019.designs import PAPER_SPELLS
from macrorisk.papers.art2019.measures import (
    LABELS,
    SAMPLE,
    STYLES,
    VARIABLES,
    bars,
    counts_note,
    lower,
    spread,
)
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score

_BINS = {"expected spell": np.arange(1, 13), "probability": (np.arange(10) + 0.5) / 20}
_FEWEST_IN_BIN = 5


def forecast_example(rows: pd.DataFrame) -> Figure:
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
            "Just before a 6-quarter spell at the lower bound, many forecasts of the nominal rate"
            " 8 quarters ahead are near or at the bound",
            near > 0.1,
            note=f"{at_bound:.0%} are at it and {near:.0%} below 0.5%; a tenth counts as many.",
            uninformative=anecdote,
        ),
    ]
    notes = (
        f"NL-PF-5%, 8 quarters ahead from just before the first {rows['spell'].iloc[0]}Q data set's spell."
    )
    return Figure(figure, pd.DataFrame({"rate": rates, "cdf": cdf, "outcome": outcome}), notes, scores)


def _binned(pairs: pd.DataFrame) -> pd.DataFrame:
    """Mean ``value`` by estimator and ``bin``, with a standard error that clusters by data set."""
    keys = ["estimator", "bin"]
    clusters = pairs.groupby([*keys, *SAMPLE])["value"].agg(["sum", "count"]).reset_index()
    totals = clusters.groupby(keys)[["sum", "count"]].transform("sum")
    clusters["square"] = (
        (clusters["sum"] - clusters["count"] * totals["sum"] / totals["count"]) / totals["count"]
    ) ** 2
    table = clusters.groupby(keys).agg(
        total=("sum", "sum"), quarters=("count", "sum"), variance=("square", "sum"), data_sets=("sum", "size")
    )
    return table.assign(mean=table.pop("total") / table["quarters"], se=np.sqrt(table.pop("variance")))


def expected_spells(rows: pd.DataFrame, truth: pd.DataFrame, exhibit: str) -> Figure:
    keys = ["measure", *SAMPLE, "quarter"]
    pairs = rows.merge(truth[[*keys, "value"]].rename(columns={"value": "true"}), on=keys)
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
        panel.plot(limits, limits, label=LABELS["generator"], **style.line(0))
        for estimator in rows["estimator"].unique():
            own, look = table.loc[estimator], STYLES[estimator]
            shown = own[own["data_sets"] >= min(_FEWEST_IN_BIN, own["data_sets"].max())]
            panel.plot(shown["mean"], label=LABELS[estimator], **style.line(look))
            style.band(
                panel, shown.index, shown["mean"] - 2 * shown["se"], shown["mean"] + 2 * shown["se"], look
            )
            for row in own.itertuples():
                sparse = f"only {row.data_sets} data sets reach this bin." * (row.data_sets < _FEWEST_IN_BIN)
                scores.append(
                    Score(f"{LABELS[estimator]} {name} {row.Index:g}", row.mean, row.se, uninformative=sparse)
                )
        panel.set(title=title, xlabel="True", ylabel="Estimated", xlim=limits, ylim=limits)
    style.legend(figure)
    misses = (
        (at_bound["value"] - at_bound["true"])
        .abs()
        .groupby([at_bound[key] for key in ("estimator", *SAMPLE)])
        .mean()
    )
    scores += [
        lower(
            "A model estimated with a global solution predicts the length of spells at the lower "
            "bound better than one estimated with OccBin",
            misses["pf5"],
            misses["if0"],
        ),
        lower(
            "A model estimated with OccBin predicts the length of spells at the lower bound "
            "better than a linear one",
            misses["if0"],
            misses["kf0"],
        ),
    ]
    items = (
        f"{LABELS[estimator]} {name} {centre:g}"
        for estimator in rows["estimator"].unique()
        for name, centres in _BINS.items()
        for centre in centres
    )
    scores = with_omitted(scores, items, "no data set reaches this bin.")
    notes = (
        "Means over quarters at the bound (left) and off it (right), grouped by the true value, with two "
        f"standard errors. {counts_note(rows, exhibit)}"
    )
    return Figure(figure, pd.concat(tables, names=["measure"]), notes, scores)


def forecast_accuracy(rows: pd.DataFrame, truth: pd.DataFrame, exhibit: str) -> Figure:
    truth = truth.merge(rows[SAMPLE].drop_duplicates())
    values = pd.concat([truth, rows]).query("measure == 'crps'")
    table = spread(values, ["variable", "estimator", "spell"])
    figure, axes = style.panels(1, 3)
    for panel, variable in zip(axes, table.index.unique("variable"), strict=True):
        bars(panel, table.xs(variable))
        panel.set_title(VARIABLES[variable])
    axes[0].set_ylabel("Mean CRPS, annualized percentage points")
    style.legend(figure)
    scores = [
        Score(f"{LABELS[row.Index[1]]} {row.Index[0]} {row.Index[2]}Q", row.mean, row.se)
        for row in table.itertuples()
    ]
    rate = values[values["variable"] == "interest_rate"].pivot(
        index=SAMPLE, columns="estimator", values="value"
    )
    scores += [
        lower(
            "Just before a spell at the lower bound, a model estimated with a global solution "
            "forecasts the nominal rate better than one estimated with OccBin",
            rate["pf5"],
            rate["if0"],
        ),
        lower(
            "Just before a spell at the lower bound, a model estimated with OccBin forecasts the "
            "nominal rate better than a linear one",
            rate["if0"],
            rate["kf0"],
        ),
        lower(
            "Just before a spell at the lower bound, the true model forecasts the nominal rate "
            "better than a smaller one estimated with a global solution",
            rate["generator"],
            rate["pf5"],
        ),
    ]
    items = (f"{LABELS[row[1]]} {row[0]} {spell}Q" for row in table.index for spell in PAPER_SPELLS[1:])
    scores = with_omitted(scores, items, NO_SUCH_SPELL)
    notes = (
        f"8 quarters ahead from just before the spell, with one standard error. {counts_note(rows, exhibit)}"
    )
    return Figure(figure, table[["mean", "se", "data_sets"]], notes, scores)
