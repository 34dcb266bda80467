"""Figures 1 and 2, which need data but no model."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from macrorisk.data.quarterly import require_sample
from macrorisk.data.store import DataStore
from macrorisk.papers.bkt2023.observables import observables
from macrorisk.papers.bkt2023.statistics import band_pass
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score

_POLICY_INDEXES_BEGIN = pd.Period("1985Q1")
_VOLATILITY_WINDOW = 20
_SURVEY = "spf-real-gdp"
_MEASURES = {
    "Economic policy": ("policy-uncertainty-three-component", None),
    "Macroeconomic": ("macro-uncertainty-2024", "h=12"),
    "Financial": ("financial-uncertainty-2024", "h=12"),
    "Disagreement": (_SURVEY, None),
    "VXO": ("fred-md-2020", "VXOCLSx"),
    "Trade policy": ("trade-uncertainty", None),
}
_PANELS = (["Macroeconomic", "Financial", "VXO"], ["Economic policy", "Disagreement", "Trade policy"])


def figure1(store: DataStore, first: str, end: str) -> Figure:
    start = max(pd.Period(first), _POLICY_INDEXES_BEGIN)

    def measure(source: str, column: str | None) -> pd.Series:
        if source == _SURVEY:
            return require_sample(_disagreement(store), start, end, "Shorten the sample.")
        return store.quarterly(source, column, start=start, end=end)

    measures = pd.DataFrame(
        {label: measure(*at) for label, at in _MEASURES.items() if store.can_supply(at[0])}
    )
    measures = ((measures - measures.mean()) / measures.std()).rename_axis("quarter")
    groups = [shown for group in _PANELS if (shown := [label for label in group if label in measures])]
    figure, panels = style.panels(len(groups), height=2.5 * len(groups), sharex=True, squeeze=False)
    for axes, group in zip(panels.flat, groups, strict=True):
        for label in group:
            axes.plot(style.years(measures.index), measures[label], label=label, linewidth=1.2)
        axes.set_ylabel("Standard deviations")
        axes.legend(loc="upper left", ncols=3)
        axes.margins(y=0.12)
        style.shade_recessions(axes)
    correlations = pd.Series(measures.corr().to_numpy()[np.triu_indices(measures.shape[1], 1)])
    return Figure(
        figure,
        measures,
        "Quarterly means, standardized. Disagreement is the interquartile range of professional forecasts of "
        "real GDP growth four quarters ahead. NBER recessions are shaded.",
        [Score("lowest correlation", correlations.min()), Score("highest correlation", correlations.max())],
    )


def figure2(store: DataStore, sample: Mapping[str, str], band: Sequence[int]) -> Figure:
    """``sample`` holds the arguments of `observables`."""
    earlier = str(pd.Period(sample["start"]) - _VOLATILITY_WINDOW + 1)
    data = observables(store, **{**sample, "start": earlier})
    series = pd.DataFrame(
        {
            "gdp_cycle": band_pass(len(data), band) @ data["gdp_growth"].cumsum() / 4,
            "slope": data["yield_5y"] - data["yield_1y"],
            "volatility": data["gdp_growth"].rolling(_VOLATILITY_WINDOW).std(),
        },
        data.index,
    ).dropna()
    figure, panels = style.panels(2, 1, height=4.8, sharex=True)
    years = style.years(series.index)
    titles = {"slope": "A. Five-year less one-year yield", "volatility": "B. Five-year s.d. of GDP growth"}
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        axes.plot(years, series["gdp_cycle"], label="GDP cycle (left)")
        axes.set(title=title, ylabel="Percent")
        right = axes.twinx()
        right.plot(years, series[name], label="Slope or volatility (right)", **style.line(1))
        right.set_ylabel("Percent a year")
        right.spines["right"].set_visible(True)
        style.shade_recessions(axes)
    style.legend(figure)
    spells = [
        (peak, trough) for peak, trough in style.RECESSIONS if {peak, trough} <= set(series.index.astype(str))
    ]
    claims = {
        "slope": "the US yield curve steepens in most recessions",
        "volatility": "the volatility of US GDP growth rises in most recessions",
    }
    scores = []
    for name in titles:
        rises = [series.loc[trough, name] > series.loc[peak, name] for peak, trough in spells]
        note = (
            f"It rises from peak to trough in {sum(rises)} of {len(rises)}. Correlation with the cycle: "
            f"{series[name].corr(series['gdp_cycle']):.2f}."
        )
        scores.append(Score(claims[name], bool(2 * sum(rises) > len(rises)), note=note))
    notes = "The cycle is band-passed log GDP per head. The s.d. is over the past 20 quarters."
    return Figure(figure, series, f"{notes} NBER recessions are shaded.", scores)


def _disagreement(store: DataStore) -> pd.Series:
    forecasts = store.table(_SURVEY)
    growth = (100 * ((forecasts["RGDP6"] / forecasts["RGDP5"]) ** 4 - 1)).groupby(level=0)
    return (growth.quantile(0.75) - growth.quantile(0.25)).rename(_SURVEY)
