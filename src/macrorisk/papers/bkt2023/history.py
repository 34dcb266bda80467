"""Figures 3, 4 and 6, which take the model to the data, and a check on the choice of data."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from macrorisk.data.store import DataStore
from macrorisk.filters.kim import KimFilter
from macrorisk.papers.bkt2023.model import MODEL, OBSERVABLES, YEARS
from macrorisk.papers.bkt2023.observables import PRICE_INDEXES, observables
from macrorisk.papers.bkt2023.statistics import Changes, band_pass, rule_for, solved
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score, Table

_CHAINS = {"demand-uncertainty": "High preference volatility", "supply-uncertainty": "High TFP volatility"}
_TITLES = {
    "gdp_growth": "GDP growth",
    "inflation": "Inflation",
    "funds_rate": "Federal funds rate",
    "consumption_growth": "Consumption growth",
    "investment_growth": "Investment growth",
    "investment_price_growth": "Investment price growth",
    **{f"yield_{years}y": f"{years}-year yield" for years in YEARS},
    "slope": "Slope",
}
_INDEX_NAMES = {"cpi": "Consumer price index", "pce": "PCE price index", "gdp": "GDP price index"}
_GREAT_RECESSION_ENDS = "2009Q2"
_CLOSE_FIT = 0.8  # The R² that is taken for the article's "very good".


def figure3(data: pd.DataFrame, changes: Changes) -> Figure:
    chains = KimFilter(MODEL, data).smooth(changes).chains
    high = chains.xs("high", axis=1, level=1)
    figure, panels = style.panels(2, 1, height=4.2, sharex=True)
    for axes, (chain, title) in zip(panels, _CHAINS.items(), strict=True):
        axes.plot(style.years(high.index), high[chain])
        axes.set(title=title, ylabel="Probability", ylim=(-0.03, 1.03))
        style.shade_recessions(axes)
    together = high.iloc[: len(high) // 2].corr().iloc[0, 1]
    demand, supply = high.loc[_GREAT_RECESSION_ENDS:].iloc[1:].mean()
    scores = [
        Score(
            "demand and supply uncertainty move together in the first half of the sample",
            bool(together > 0),
            note=f"Correlation {together:.2f}.",
        ),
        Score(
            "after the Great Recession, high demand uncertainty is likelier than high supply uncertainty",
            bool(demand > supply),
            note=f"Mean probabilities {demand:.2f} and {supply:.2f}.",
        ),
    ]
    return Figure(figure, high, "Smoothed probabilities. NBER recessions are shaded.", scores)


def figure4(data: pd.DataFrame, changes: Changes) -> Figure:
    fitted = KimFilter(MODEL, data).smooth(changes).fitted
    data, fitted = (each.assign(slope=each["yield_5y"] - each["yield_1y"]) for each in (data, fitted))
    figure, panels = style.panels(4, 3, height=7.2, sharex=True)
    for axes, (name, title) in zip(panels.flat, _TITLES.items(), strict=True):
        axes.plot(style.years(data.index), fitted[name], label="Model", linewidth=1.1)
        axes.plot(style.years(data.index), data[name], label="Data", linewidth=0.8)
        axes.set_title(title)
        style.shade_recessions(axes)
    figure.supylabel("Percent a year", fontsize="medium")
    style.legend(figure)
    explained = 1 - ((data - fitted) ** 2).mean() / data.var(ddof=0)
    macro = explained[list(OBSERVABLES[:5])]
    yields = explained.drop(list(OBSERVABLES[:6]))
    scores = [
        Score(
            claim,
            bool(shares.min() > _CLOSE_FIT),
            note=f"Lowest R²: {shares.min():.2f}, {_TITLES[shares.idxmin()]}.",
        )
        for claim, shares in (
            ("the model fits the yields and their slope closely", yields),
            ("the model fits real growth rates, inflation and the funds rate closely", macro),
        )
    ]
    tidy = pd.DataFrame({"data": data.stack(), "model": fitted.stack()}).rename_axis(["quarter", "variable"])
    return Figure(
        figure, tidy, "Smoothed values without measurement error. NBER recessions are shaded.", scores
    )


def figure6(data: pd.DataFrame, changes: Changes, band: Sequence[int]) -> Figure:
    equilibrium = solved(changes)
    regimes = KimFilter(MODEL, data).smooth(changes).regimes.to_numpy().argmax(axis=1)
    real, names = (
        ["gdp", "consumption", "investment"],
        ["gdp", "consumption", "investment", "slope", "term_premium"],
    )
    rule = rule_for(equilibrium, names)
    start = rule.resting_point(np.eye(len(rule.transition))[regimes[0]])[rule.states]
    path = rule.accumulate(rule.constants[regimes], start)[:, : len(names)]
    model = pd.DataFrame(path + equilibrium.centre[equilibrium.rows(names)], data.index, names)
    model[real] -= model[real].mean()
    cycle = band_pass(len(data), band)
    actual = pd.DataFrame({name: cycle @ data[f"{name}_growth"].cumsum() / 4 for name in real}, data.index)
    actual["slope"] = data["yield_5y"] - data["yield_1y"]

    figure, panels = style.panels(3, 2, sharex=True)
    years = style.years(data.index)
    panels[0, 0].plot(years, model["gdp"], label="Uncertainty shocks alone")
    panels[0, 0].set(title="GDP and the slope", ylabel="Percent")
    right = panels[0, 0].twinx()
    right.plot(years, model["slope"], label="Simulated slope (right axis)", **style.line(2))
    right.set_ylabel("Percent a year")
    right.spines["right"].set_visible(True)
    panels[0, 1].plot(years, model["term_premium"])
    panels[0, 1].set(title="Nominal term premium", ylabel="Percent a year")
    for axes, name in zip(panels[1:].flat, ["slope", *real], strict=True):
        axes.plot(years, model[name])
        axes.plot(years, actual[name], label="Data", linewidth=1.1)
        title = "GDP" if name == "gdp" else name.capitalize()
        axes.set(title=title, ylabel="Percent" if name in real else "Percent a year")
    for axes in panels.flat:
        style.shade_recessions(axes)
    style.legend(figure)
    opposed, tracking = model["gdp"].corr(model["slope"]), model.corrwith(actual).dropna()
    scores = [
        Score(
            "uncertainty moves GDP and the slope of the yield curve in opposite directions",
            bool(opposed < 0),
            note=f"Correlation {opposed:.2f}.",
        ),
        Score(
            "the paths that uncertainty alone produces are positively correlated with the data",
            bool((tracking > 0).all()),
            note=f"Correlations {tracking.min():.2f} to {tracking.max():.2f}.",
        ),
    ]
    notes = (
        "The economy under each quarter's most likely regime and no other shocks. Its quantities are "
        "relative to trend and to their mean; the data's are band-passed. NBER recessions are shaded."
    )
    tidy = pd.DataFrame({"model": model.stack(), "data": actual.stack()}).rename_axis(["quarter", "variable"])
    return Figure(figure, tidy.sort_index(), notes, scores)


def price_index(store: DataStore, sample: Mapping[str, str]) -> Table:
    """The markup shock that each inflation series implies; likelihoods of different data do not compare."""
    free = ["sigma_chi", "rho_chi"]
    errors = [name for name in MODEL.parameters if name.startswith("error_")]
    rows = {}
    for index in PRICE_INDEXES:
        data = observables(store, **{**sample, "price_index": index})
        kim = KimFilter(MODEL, data)

        def loss(logs: np.ndarray, kim: KimFilter = kim) -> float:
            values = dict(zip(free, np.exp(logs), strict=True))
            prior = sum(float(MODEL.priors[name].log_density(value)) for name, value in values.items())
            return -kim(MODEL.parameter_vector(values)) - prior

        start = np.log([MODEL.priors[name].mean for name in free])
        mode = np.exp(minimize(loss, start, method="L-BFGS-B", bounds=[(-9, -0.1)] * 2).x)
        rows[_INDEX_NAMES[index]] = {
            ("Inflation", "S.d."): data["inflation"].std(),
            ("Inflation", "Autocorrelation"): data["inflation"].autocorr(),
            ("Markup shock", "100 σ"): 100 * mode[0],
            ("Markup shock", "ρ"): mode[1],
            **{
                ("Log likelihood, errors in percent", unit): kim(
                    MODEL.parameter_vector({name: MODEL.parameters[name] / factor for name in errors})
                )
                for unit, factor in (("A quarter", 1), ("A year", 4))
            },
        }
    display = pd.DataFrame(rows).T
    tidy = display.set_axis([": ".join(pair) for pair in display], axis=1).rename_axis("price_index")
    notes = (
        "Not in the article, which does not name its price index. The markup shock's parameters are "
        "at their posterior mode given the published means of all others. "
        "Log likelihoods are at the published means, with Table 1's measurement errors read in either unit."
    )
    return Table(tidy, display, digits=3, notes=notes)
