"""Figures 1 and 6: uncertainty shocks in recursive VARs, for two orderings and with and without the ZLB."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import pandas as pd

from macrorisk.data.store import DataStore
from macrorisk.papers.rt2017.data import UNCERTAINTY, var_data
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score
from macrorisk.var.recursive import bic_by_lag, recursive_responses

_LAST_QUARTER_BEFORE_ZLB = "2007Q4"
_LONG_SAMPLE_START = "1966Q2"
_HORIZON = 20
_MAX_LAGS = 4
_SHOCKS = ("macro", "financial")
_ORDERS = ("first", "last")


def responses(data: pd.DataFrame, lags: int) -> pd.DataFrame:
    """Each shock's effect on its own index and on consumption, by ordering, sample and horizon."""
    others = [name for name in data.columns if name not in UNCERTAINTY]
    orders = {"first": [*UNCERTAINTY, *others], "last": [*others, *UNCERTAINTY]}
    samples = {"full": data, "pre-ZLB": data.loc[:_LAST_QUARTER_BEFORE_ZLB]}
    paths = {}
    for order, sample in product(orders, samples):
        fitted = recursive_responses(samples[sample][orders[order]], lags, _HORIZON)
        for shock in _SHOCKS:
            index = f"{shock}_uncertainty"
            paths[shock, order, sample] = fitted[index][[index, "consumption"]].set_axis(
                ["uncertainty", "consumption"], axis=1
            )
    return pd.concat(paths, names=["shock", "order", "sample"]).sort_index()


def figure1(store: DataStore, sample: Sequence[str]) -> Figure:
    data = var_data(store, sample)
    lags = int(bic_by_lag(data, _MAX_LAGS).idxmin())
    paths = responses(data, lags)
    fall = _peak_falls(paths)
    peak = paths["uncertainty"].groupby(["shock", "order", "sample"]).max()
    scores = [
        Score("lags preferred by the BIC", lags),
        *_with_exchanged_labels(_fall_scores, fall),
        Score(
            "In a VAR, uncertainty shocks lower consumption by less when they are ordered last",
            _smaller(fall, "order", "last"),
        ),
        Score(
            "In a VAR, uncertainty shocks lower consumption by less if the sample ends before the ZLB",
            _smaller(fall, "sample", "pre-ZLB"),
        ),
        Score(
            "In a VAR, uncertainty's response to its own shock is similar if the sample ends before the ZLB",
            bool(_ratio(peak, "sample", "pre-ZLB").between(2 / 3, 3 / 2).all()),
            note="Read as: each peak is within a factor of 1.5.",
        ),
    ]
    return _figure(paths, data, lags, scores)


def figure6(store: DataStore, end: str, shorter: pd.DataFrame) -> Figure:
    """The VAR from 1966 to ``end``, compared with the ``shorter`` one whose responses Figure 1 plots."""
    lags = 2
    data = var_data(store, [_LONG_SAMPLE_START, end], accounts="")
    paths = responses(data, lags)
    fall = _peak_falls(paths)
    change = fall / shorter.set_index(paths.index.names).pipe(_peak_falls)
    scores = [
        Score("lags preferred by the BIC", int(bic_by_lag(data, _MAX_LAGS).idxmin())),
        Score(
            "In a VAR from 1966, uncertainty shocks lower consumption by less when ordered last, "
            "and if the sample ends before the ZLB",
            _smaller(fall, "order", "last") and _smaller(fall, "sample", "pre-ZLB"),
        ),
        *_with_exchanged_labels(_longer_sample_scores, change),
    ]
    return _figure(paths, data, lags, scores)


def _with_exchanged_labels(score: Callable[[pd.Series], list[Score]], by_shock: pd.Series) -> list[Score]:
    """The scores as labelled, and again with the two shocks exchanged, as the paper seems to have them."""
    exchanged = by_shock.rename(
        dict(zip(_SHOCKS, reversed(_SHOCKS), strict=True)), level="shock"
    ).sort_index()
    return [*score(by_shock), *(replace(each, item=f"exchanged: {each.item}") for each in score(exchanged))]


def _fall_scores(fall: pd.Series) -> list[Score]:
    return [
        Score(f"fall in consumption, {shock} shock ordered {order}", fall[shock, order, "full"])
        for shock, order in product(_SHOCKS, _ORDERS)
    ]


def _longer_sample_scores(change: pd.Series) -> list[Score]:
    """``change`` is each peak fall from 1966 over that from 1986."""
    typically = "Read as: the median over both orderings and both ends of the sample."
    return [
        Score(
            "Financial uncertainty shocks typically lower consumption by more in a VAR from 1966 "
            "than from 1986",
            bool(change["financial"].median() > 1),
            note=typically,
        ),
        Score(
            "Macro uncertainty shocks typically lower consumption by less in a VAR from 1966 than from 1986",
            bool(change["macro"].median() < 1),
            note=typically,
        ),
        Score(
            "Ordered last and before the ZLB, a macro uncertainty shock has the same peak effect "
            "in VARs from 1966 and from 1986",
            bool(abs(change["macro", "last", "pre-ZLB"] - 1) < 0.1),
            note="Read as: within 10%.",
        ),
    ]


def _peak_falls(paths: pd.DataFrame) -> pd.Series:
    return -paths["consumption"].groupby(["shock", "order", "sample"]).min()


def _ratio(values: pd.Series, level: str, label: str) -> pd.Series:
    """The entries with ``label`` over their counterparts with the level's other label."""
    wide = values.unstack(level)
    return wide.pop(label) / wide.iloc[:, 0]


def _smaller(values: pd.Series, level: str, label: str) -> bool:
    return bool((_ratio(values, level, label) < 1).all())


def _figure(paths: pd.DataFrame, data: pd.DataFrame, lags: int, scores: list[Score]) -> Figure:
    ends = {"full": data.index[-1], "pre-ZLB": _LAST_QUARTER_BEFORE_ZLB}
    figure, grid = style.panels(2, 2, sharex=True, sharey="col", height=5.2)
    for (row, order), (column, variable) in product(enumerate(_ORDERS), enumerate(paths.columns)):
        axes = grid[row, column]
        for (number, shock), sample in product(enumerate(_SHOCKS), ends):
            axes.plot(
                paths.loc[(shock, order, sample), variable],
                color=style.line(number)["color"],
                linestyle="-" if sample == "full" else style.line(1)["linestyle"],
                marker="o" if shock == "financial" else "",
                markersize=3.5,
                markerfacecolor="white",
                label=f"{shock.capitalize()} uncertainty shock, {data.index[0]}–{ends[sample]}",
            )
        style.zero_line(axes)
        title = f"{variable.capitalize()}: indexes ordered {order}"
        axes.set(title=title, ylabel="Percent", xlabel="Quarters" if row else "", xticks=range(0, 21, 4))
    style.legend(figure, columns=2)
    notes = (
        f"Responses to a shock of one standard deviation in a VAR({lags}) of {data.shape[1]} variables. "
        "The left panels show the index that is shocked."
    )
    return Figure(figure, paths, notes, scores)
