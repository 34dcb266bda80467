"""The exhibits of the appendix: how often the bound would have bound, the Great Recession, and moments."""

from dataclasses import replace
from typing import Any

import pandas as pd

from macrorisk.papers.nig2018.series import REAL_RATE_BOUND, Series
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score, Table

GREAT_RECESSION = slice("2007Q4", "2009Q4")
# The recessions in which section 5.1 finds the real rate under its bound, as it dates them.
BOUND_RECESSIONS = (
    ("1957Q3", "1958Q2"),
    ("1969Q4", "1970Q4"),
    ("1973Q4", "1975Q1"),
    ("1980Q1", "1980Q4"),
    ("2007Q4", "2009Q2"),
)
_MONTHLY = "fred-md-2018"  # The source of monthly consumption.


def figure2(series: Series) -> Figure:
    real_rate = series.real_rate("CPILFESL")
    data = pd.DataFrame({"funds_rate": series.funds_rate(), "real_rate": real_rate, "bound": REAL_RATE_BOUND})
    data = data.dropna().rename_axis("quarter")
    below = real_rate < REAL_RATE_BOUND

    figure, axes = style.panels(height=3.6)
    years = style.years(data.index)
    axes.plot(years, data["real_rate"], label="Real funds rate")
    axes.plot(years, data["funds_rate"], label="Effective funds rate")
    axes.plot(years, data["bound"], label="Bound on the real rate", linewidth=1.1, **style.line(3))
    axes.set(ylabel="Percent a year")
    style.shade_recessions(axes)
    style.legend(figure)

    lowest_2001 = real_rate.loc["2001Q1":"2003Q4"].min()
    return Figure(
        figure,
        data,
        notes="The real rate is the funds rate less core CPI inflation over the past year. "
        f"It is under the bound in {below.sum()} of {len(below)} quarters. Shading marks NBER recessions.",
        scores=[
            Score("quarters in the sample", len(below)),
            Score("quarters under the bound", below.sum()),
            Score("percent under the bound", 100 * below.mean()),
            Score("percent under the bound with all-items CPI", _percent_below(series.real_rate("CPIAUCSL"))),
            Score("recessions with the real rate under the bound", _recessions_below(real_rate)),
            Score(
                "From 2001 to 2003 the real funds rate came within half a point of -1%, and stayed above it",
                REAL_RATE_BOUND <= lowest_2001 < REAL_RATE_BOUND + 0.5,
                note=f"Its low in 2001 to 2003 is {lowest_2001:.2f}%.",
            ),
        ],
    )


def figure3(series: Series) -> Figure:
    data = pd.DataFrame({"output_gap": series.output_gap(), "inflation": series.inflation("CPIAUCSL")})

    figure, axes = style.panels(height=3.6)
    years = style.years(data.index)
    axes.plot(
        years, data["inflation"], label="CPI inflation, annualized", color=style.COLORS[1], linewidth=1.0
    )
    axes.plot(years, data["output_gap"], label="Output gap", color="black", linestyle=style.DASHES[2])
    axes.set(ylabel="Percent")
    style.zero_line(axes)
    style.shade_recessions(axes)
    style.legend(figure)

    lowest = data.loc[GREAT_RECESSION].min()
    return Figure(
        figure,
        data,
        notes="The gap is real GDP over the CBO's potential GDP. Inflation is four times the change in the "
        "quarterly mean of the CPI. Shading marks NBER recessions.",
        scores=[
            Score("lowest output gap", lowest["output_gap"]),
            Score("lowest annualized inflation", lowest["inflation"]),
            Score("lowest quarterly inflation", lowest["inflation"] / 4),
            Score("lowest core inflation", series.inflation("CPILFESL").loc[GREAT_RECESSION].min()),
        ],
    )


def table4(series: Series, statistics: pd.DataFrame, short_start: str) -> Table:
    model = statistics.set_index("statistic")
    observed = {
        "gdp_growth": series.growth("GDPC1"),
        "consumption_growth": series.growth("PCECC96"),
        "inflation": series.inflation("CPILFESL"),
    }
    starts = {"long sample": series.start, "short sample": short_start}
    rows: list[tuple[Any, ...]] = []
    for name, values in observed.items():
        rows += [(name, source, values.loc[start:].std(), None) for source, start in starts.items()]
        rows.append((name, "model", *model.loc[f"sd of {name}"]))
    tidy = pd.DataFrame(rows, columns=["variable", "source", "sd", "se"])

    display = tidy.pivot(index="variable", columns="source", values="sd").loc[
        list(observed), [*starts, "model"]
    ]
    display.index = pd.Index(["GDP growth", "Consumption growth", "Inflation"])
    display.columns = pd.Index([*(f"Data, {start} to {series.end}" for start in starts.values()), "Model"])
    return Table(
        tidy,
        display,
        digits=2,
        notes="Growth is in percent a quarter, and inflation (core CPI in the data) in percent a year.",
        scores=[Score(f"{source} sd of {name}", sd, se) for name, source, sd, se in rows],
    )


def conventions(means: Series, short_start: str) -> Table:
    """The appendix's statistics under the timing conventions that its text leaves open."""

    def statistics(series: Series) -> dict[str, float]:
        core, consumption = series.inflation("CPILFESL"), {}
        if series.store.available(_MONTHLY):
            growth = series.growth(_MONTHLY, "DPCERA3M086SBEA")
            consumption["S.d. of consumption growth"] = growth.std()
            consumption["S.d. of consumption growth, short sample"] = growth.loc[short_start:].std()
        return {
            "Lowest CPI inflation, 2008-09": series.inflation("CPIAUCSL").loc[GREAT_RECESSION].min(),
            "Lowest core inflation, 2008-09": core.loc[GREAT_RECESSION].min(),
            "S.d. of core inflation": core.std(),
            "S.d. of core inflation, short sample": core.loc[short_start:].std(),
            **consumption,
            "Percent under the bound, core CPI": _percent_below(series.real_rate("CPILFESL")),
            "The same, inflation lagged a quarter": _percent_below(series.real_rate("CPILFESL", lag=1)),
            "Percent under the bound, all-items CPI": _percent_below(series.real_rate("CPIAUCSL")),
            "Percent under the bound, PCE prices": _percent_below(series.real_rate("PCEPI")),
            "Quarters in the sample, all-items CPI": len(series.real_rate("CPIAUCSL")),
            "Recessions under the bound, each a quarter longer": _recessions_below(
                series.real_rate("CPILFESL"), extra=1
            ),
        }

    display = pd.DataFrame(
        {
            "Quarterly means": statistics(means),
            "Last month of the quarter": statistics(replace(means, how="last")),
        }
    )
    last_month = display["Last month of the quarter"]
    scores = [
        Score(f"last month: {name}", value, ignores=[] if "consumption" in name else [_MONTHLY])
        for name, value in last_month.items()
    ]
    scores += [
        Score(f"means: {name}", value, ignores=[_MONTHLY])
        for name, value in display["Quarterly means"].items()
        if "consumption" not in name
    ]
    return Table(
        display.rename_axis(index="statistic", columns="convention").stack().rename("value").reset_index(),
        display,
        digits=2,
        notes="Not in the paper. The columns differ in how prices and real consumption become quarterly. "
        f"The short sample starts in {short_start}. "
        "Consumption is the monthly index in FRED-MD, which starts in 1959, as PCE prices do.",
        scores=scores,
    )


def _percent_below(real_rate: pd.Series) -> float:
    return 100 * (real_rate < REAL_RATE_BOUND).mean()


def _recessions_below(real_rate: pd.Series, extra: int = 0) -> int:
    """In how many of the paper's five the rate is under its bound, by ``extra`` quarters after the trough."""
    below = real_rate < REAL_RATE_BOUND
    return sum(below.loc[peak : pd.Period(trough, "Q") + extra].any() for peak, trough in BOUND_RECESSIONS)
