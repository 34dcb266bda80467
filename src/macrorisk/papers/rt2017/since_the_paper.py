"""The decomposition carried through the latest data, at parameters estimated on the paper's sample.

GDP per head fell by 8% in 2020Q2 and regained most of that in 2020Q3, moves of over ten standard deviations.
The model has no shock that shuts an economy for a quarter, and would read the fall as a loss of technology
beyond its grid. So by default those two growth rates are unobserved.
"""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.errors import InputError
from macrorisk.papers.rt2017.data import SAMPLE
from macrorisk.papers.rt2017.history import decompose_runs, filter_runs
from macrorisk.papers.rt2017.terms import GREAT_RECESSION, Terms, average, by_run, estimate
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure
from macrorisk.solvers.solution import Solution

_UNCERTAINTY = "consumption uncertainty"
_FIRST_SHOWN = "2005Q1"  # Both spells at the bound, with some calm years before. The filter starts in 1986.
_PANDEMIC = slice("2020Q1", "2020Q4")
_LINE_WIDTH = 135  # Characters of 8-point text across the page.


def with_gdp_unobserved(data: pd.DataFrame, quarters: Sequence[str]) -> pd.DataFrame:
    """A copy without those quarters' GDP growth."""
    labels = data.index.astype(str)
    if outside := sorted(set(quarters) - set(labels)):
        raise InputError(
            f"rt2017.since_the_paper.unobserved_gdp names {', '.join(outside)}, "
            f"but the data run from {labels[0]} to {labels[-1]}."
        )
    return data.assign(dlog_gdp=data["dlog_gdp"].mask(labels.isin(quarters)))


def since_the_paper(
    solution: Solution,
    twin: Solution,
    data: pd.DataFrame,
    filter: Mapping[str, Any],
    decomposition_paths: int,
    unobserved_gdp: Sequence[str],
    seed: int,
) -> Figure:
    """``data`` are the latest observables, and ``twin`` is the economy without a ZLB."""
    seen = with_gdp_unobserved(data, unobserved_gdp)
    medians = filter_runs(solution, seen, **filter, seed=seed)
    # One quarter more, since the first of a decomposition has no state before it.
    recent = medians[medians["quarter"] >= pd.Period(_FIRST_SHOWN, "Q") - 1]
    terms = Terms(decompose_runs(solution, recent, decomposition_paths, seed, iterated=True))
    free = Terms(decompose_runs(twin, recent, decomposition_paths, seed, filtered_by=solution))
    filtered, printed = average(by_run(medians)), terms.mean()

    def against_data(name: str, scale: float) -> dict[str, pd.Series]:
        return {"filtered median": scale * filtered[name], "data": scale * seen[name]}

    panels = {
        ("Effect of consumption uncertainty over 24 quarters", "Percent"): {
            "as printed": printed[_UNCERTAINTY],
            "as printed, without the ZLB": free.mean()[_UNCERTAINTY],
            "iterated": terms.mean(form="iterated")[_UNCERTAINTY],
        },
        ("Consumption and its first-order terms over 24 quarters", "Percent"): dict(
            printed[["current consumption", "real interest rate", "expected consumption"]]
        ),
        ("Real GDP growth per head", "Percent a year"): against_data("dlog_gdp", 400),
        ("Federal funds rate", "Percent a year"): against_data("log_rate", 400),
        ("Macro uncertainty", "Standard deviations"): against_data("macro_uncertainty", 1),
    }
    figure, grid = style.panels(len(panels), sharex=True, height=9.2, height_ratios=[1.6, 1, 1, 1, 1])
    plotted = {}
    for axes, ((title, unit), lines) in zip(grid, panels.items(), strict=True):
        for label, series in lines.items():
            shown = series[_FIRST_SHOWN:]
            if shown.notna().any():
                plotted[title, label] = shown.rename_axis("quarter")
                axes.plot(style.years(shown.index), shown, label=label[0].upper() + label[1:], linewidth=1.2)
        axes.axvline(style.years([SAMPLE[1]])[0], color="0.35", linewidth=0.7, linestyle="-")
        axes.set(title=title, ylabel=unit)
        style.zero_line(axes)
        style.shade_recessions(axes)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, handlelength=2.2)
    grid[-1].locator_params(axis="x", integer=True)
    figure.align_ylabels()
    treatment = _treatment(data, unobserved_gdp)
    figure.supxlabel(textwrap.fill(treatment, _LINE_WIDTH), x=0.01, ha="left", size=8)
    return Figure(
        figure,
        pd.concat(plotted, names=["panel", "series"]).to_frame("value"),
        f"Not in the paper. {treatment} {_summary(terms, medians)}",
    )


def _treatment(data: pd.DataFrame, unobserved_gdp: Sequence[str]) -> str:
    """How the data enter, for the figure's face and its notes."""
    rates = [f"{quarter} ({np.expm1(data['dlog_gdp'][quarter]):+.1%})" for quarter in unobserved_gdp]
    sentences = [
        f"GDP growth in {' and '.join(rates)} is left unobserved; all other data of 2020 enter as usual."
        if rates
        else "The quarters of 2020 enter like any others.",
        f"The data end in {data.index[-1]}.",
    ]
    for name in ("macro_uncertainty", "financial_uncertainty"):
        if (last := data[name].last_valid_index()) not in (None, data.index[-1]):
            sentences.append(f"{name.replace('_', ' ').capitalize()} ends in {last}.")
    return " ".join([*sentences, "The vertical line is the end of the paper's sample."])


def _summary(terms: Terms, medians: pd.DataFrame) -> str:
    def peak(quarters: slice) -> str:
        value, se = estimate(lambda x: x[_UNCERTAINTY][quarters].min(), terms.runs())
        return f"{value:.3f}% (standard error {se:.3f})"

    weakest = medians.iloc[np.argmin(medians["effective_size"])]
    return (
        f"As printed, the effect peaks at {peak(_PANDEMIC)} in 2020, and at {peak(GREAT_RECESSION)} in the "
        f"Great Recession. The filter is weakest in {weakest['quarter']}, with "
        f"{weakest['effective_size']:,.0f} effective particles. Shading marks recessions."
    )
