"""Figures 4, 10 and 11: the sources of uncertainty, and the filtered observables and shocks."""

import numpy as np
import pandas as pd

from macrorisk.papers.rt2017.history import retrace
from macrorisk.papers.rt2017.model import BASELINE
from macrorisk.papers.rt2017.terms import GREAT_RECESSION, average, by_run
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score
from macrorisk.solvers.solution import Solution

_GROWTH, _RISK = ("vol_g", "growth-volatility"), ("vol_s", "risk-premium-volatility")
_SWITCHED_OFF = {
    "all shocks": (),
    "growth volatility only": (_RISK,),
    "risk premium volatility only": (_GROWTH,),
    "no volatility shocks": (_GROWTH, _RISK),
}
_OBSERVABLES = {
    "dlog_gdp": ("Real GDP growth per head", "Percent a year", 400),
    "log_inflation": ("Inflation", "Percent a year", 400),
    "log_rate": ("Federal funds rate", "Percent a year", 400),
    "macro_uncertainty": ("Macro uncertainty", "Standard deviations", 1),
    "financial_uncertainty": ("Financial uncertainty", "Standard deviations", 1),
}


def counterfactuals(solution: Solution, medians: pd.DataFrame) -> pd.DataFrame:
    """Consumption growth uncertainty in percent along the filtered history, with volatilities at rest."""
    opening, history = retrace(solution, medians)
    start = np.repeat(opening[:, :1], len(_SWITCHED_OFF), axis=1)
    shocks = np.repeat(history.T[:, :, None], len(_SWITCHED_OFF), axis=2)
    for path, volatilities in enumerate(_SWITCHED_OFF.values()):
        for state, shock in volatilities:
            start[solution.state_names.index(state), path] = shocks[:, solution.shock_row(shock), path] = 0
    uncertainty = solution.paths(start, shocks, ["macro_uncertainty"])[0][:, 0]
    return pd.DataFrame(100 * uncertainty, medians.index, list(_SWITCHED_OFF))


def figure4(solution: Solution, filtered: pd.DataFrame, observed: pd.DataFrame) -> Figure:
    data = observed[["macro_uncertainty", "financial_uncertainty"]]
    paths = counterfactuals(solution, average(by_run(filtered)))
    total, with_growth, with_risk, endogenous = (paths[name] for name in _SWITCHED_OFF)
    parts = pd.DataFrame(
        {"growth volatility": with_growth - endogenous, "risk premium volatility": with_risk - endogenous}
    )
    years = style.years(data.index)

    figure, (top, middle, bottom) = style.panels(3, height=7.2)
    for axes, lines in ((top, data.dropna(axis=1, how="all")), (middle, paths)):
        for name, line in lines.items():
            axes.plot(years, line, label=name.replace("_", " ").capitalize())
    growth, risk = parts.to_numpy().T
    base = np.where(growth * risk > 0, growth, 0)
    bottom.bar(years, growth, 0.22, color=style.COLORS[0], label="Growth volatility")
    bottom.bar(years, risk, 0.22, base, color=style.COLORS[4], label="Risk premium volatility")
    bottom.plot(years, total - endogenous, color="black", linewidth=0.9, label="Both")
    if not top.lines:
        top.set(xlim=middle.get_xlim(), yticks=[])
        top.text(0.5, 0.6, "Neither index is at hand", transform=top.transAxes, ha="center")
    top.set(title="Uncertainty in the data", ylabel="Standard deviations")
    middle.set(title="Consumption growth uncertainty in the model", ylabel="Percent a quarter")
    bottom.set(
        title="Contributions of the volatility shocks", ylabel="Percentage points", xlim=top.get_xlim()
    )
    for axes in (top, middle, bottom):
        style.shade_recessions(axes)
        if axes.lines:
            axes.legend(loc="upper left", fontsize=9, labelspacing=0.25)
    style.zero_line(top)
    style.zero_line(bottom)
    figure.align_ylabels()

    shares = parts.apply(total.cov) / total.var()
    risk_share = {
        name: parts["risk premium volatility"][quarters].sum() / parts.loc[quarters].sum(axis=None)
        for name, quarters in (
            ("2001 recession", slice("2001Q1", "2001Q4")),
            ("Great Recession", GREAT_RECESSION),
        )
    }
    before, after = parts.loc["1998":"2000"].mean(), parts.loc["2010":"2011"].mean()
    scores = [
        Score(
            "Shocks to growth volatility explain most of the variance of consumption uncertainty",
            bool(shares["growth volatility"] > 0.5),
            note=f"It accounts for {shares['growth volatility']:.0%} of the variance.",
        ),
        *(
            Score(f"share of risk premium volatility in the {name}", share)
            for name, share in risk_share.items()
        ),
        Score(
            "Risk premium volatility adds more to uncertainty than growth volatility before the "
            "2001 recession and after the Great Recession",
            before.idxmax() == after.idxmax() == "risk premium volatility",
            note="Read as: the larger part over 1998 to 2000 and over 2010 to 2011.",
        ),
        Score(
            "Without volatility shocks, uncertainty is higher from 2009 on, near the ZLB",
            bool(endogenous["2009":].mean() > endogenous[:"2007"].quantile(0.75)),
            note="Read as: its mean exceeds that of three in four quarters before 2008.",
        ),
    ]
    notes = (
        "The counterfactuals replay the filtered history with one or both volatilities at their steady "
        "state. Contributions are differences from the path with neither. Shading marks recessions."
    )
    return Figure(figure, pd.concat([data, paths, parts], axis=1), notes, scores)


def figure10(filtered: pd.DataFrame, data: pd.DataFrame) -> Figure:
    medians = average(by_run(filtered))
    figure, grid = style.panels(len(_OBSERVABLES), sharex=True, height=8.0)
    series = {}
    for axes, (name, (title, unit, scale)) in zip(grid, _OBSERVABLES.items(), strict=True):
        for label, table in (("Filtered median", medians), ("Data", data)):
            series[name, label.lower()] = scale * table[name]
            axes.plot(style.years(data.index), scale * table[name], label=label, linewidth=1.2)
        axes.set(title=title, ylabel=unit)
        style.zero_line(axes)
        style.shade_recessions(axes)
    figure.align_ylabels()
    style.legend(figure)
    correlation = medians["macro_uncertainty"].corr(data["macro_uncertainty"])
    close = Score(
        "The model's filtered uncertainty stays close to the macro uncertainty index",
        bool(correlation > 0.9),
        note=f"Read as a correlation above 0.9; it is {correlation:.2f}." if np.isfinite(correlation) else "",
    )
    plotted = pd.concat(series, names=["observable", "series"]).to_frame("value")
    return Figure(
        figure, plotted, "Rates are 400 times the quarterly log. Shading marks recessions.", [close]
    )


def figure11(filtered: pd.DataFrame) -> Figure:
    shocks = average(by_run(filtered))[list(BASELINE.shocks)]
    figure, grid = style.panels(shocks.shape[1], sharex=True, height=8.0)
    for axes, (name, path) in zip(grid, shocks.items(), strict=True):
        axes.plot(style.years(path.index), path, linewidth=1.2)
        axes.set(title=f"{name.replace('-', ' ').capitalize()} shock", ylabel="Standard deviations")
        style.zero_line(axes)
        style.shade_recessions(axes)
    figure.align_ylabels()
    return Figure(figure, shocks, "Medians given the data up to each quarter. Shading marks recessions.")
