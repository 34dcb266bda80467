"""Figures 2 and 5: the filtered Euler decomposition, without and with capital."""

from collections.abc import Callable, Mapping

import pandas as pd

from macrorisk.papers.rt2017.terms import GREAT_RECESSION, HIGHER_ORDER, HORIZON, Terms, scored
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score, Table

_HORIZONS = (1, 4, 12, HORIZON)
_UNCERTAINTY, _TOTAL, _LEVEL = "consumption uncertainty", "total uncertainty", "current consumption"
_OTHERS = [
    "inflation uncertainty",
    "growth uncertainty",
    "consumption skewness",
    "inflation risk premium",
    "growth risk premium",
]
_NOTES = (
    "Contributions to detrended consumption's deviation from its steady state, at the median filtered "
    "states. Shading marks recessions."
)
# Section 5.2 on consumption uncertainty over one quarter: its share of 2009Q2's fall, and its limit.
_QUOTED_SHARE, _QUOTED_BOUND = 0.029, -0.01
Panels = Mapping[str, Mapping[str, pd.Series]]


def figure2(terms: Terms, twin: Terms) -> Figure:
    """The baseline's ``terms``, beside those of its ``twin`` without a ZLB."""
    short, long, iterated = terms.mean(1), terms.mean(), terms.mean(form="iterated")
    by_horizon = {f"{horizon} quarter{'s' * (horizon > 1)}": terms.mean(horizon) for horizon in _HORIZONS}
    expected = {label: table["expected consumption"] for label, table in by_horizon.items()}
    panels = {
        "First-order terms, 1 quarter": dict(short[[_LEVEL, "expected consumption", "real interest rate"]]),
        "Higher-order terms, 1 quarter": dict(short[[_UNCERTAINTY, *_OTHERS[:3]]]),
        "Expected consumption, by horizon": {**expected, "current": short[_LEVEL]},
        "Consumption uncertainty, by horizon": {
            label: each[_UNCERTAINTY] for label, each in by_horizon.items()
        },
        "Other higher-order terms, 24 quarters": dict(long[_OTHERS]),
        "Total uncertainty, 24 quarters": {"with the ZLB": long[_TOTAL], "without": twin.mean()[_TOTAL]},
        "Consumption uncertainty in both forms": {
            "as printed": long[_UNCERTAINTY],
            "iterated": iterated[_UNCERTAINTY],
        },
        "Remainder in both forms": {
            "as printed": long["remainder"],
            "iterated": iterated["remainder"],
        },
    }
    notes = (
        f"{_NOTES} The first three rows follow eq. (15) as printed. The last, which the paper does not have, "
        "compares it with the exact iteration over 24 quarters; the remainder is consumption less the sum of "
        "all terms, and includes the solution's interpolation error."
    )
    return _figure(panels, 9.4, notes, figure2_scores(terms, twin))


def figure2_scores(terms: Terms, twin: Terms) -> list[Score]:
    """All that section 5.2 says of the printed form."""
    return [*_short_horizon_scores(terms), *_long_horizon_scores(terms), *_bound_scores(terms, twin)]


def figure5(baseline: Terms, capital: Terms) -> Figure:
    without, long, runs = baseline.mean(), capital.mean(), capital.runs()
    panels = {
        "Consumption uncertainty, 24 quarters": {
            "with capital": long[_UNCERTAINTY],
            "without": without[_UNCERTAINTY],
        },
        "Other terms with capital, 24 quarters": dict(long[_OTHERS]),
    }
    growth = long.mean() / without.mean()
    scores = [
        scored("mean consumption uncertainty with capital", lambda x: x[_UNCERTAINTY].mean(), runs),
        scored(
            "mean consumption uncertainty, capital less baseline",
            lambda x, y: (x - y)[_UNCERTAINTY].mean(),
            runs,
            baseline.runs(),
        ),
        scored("2008Q4 consumption uncertainty with capital", lambda x: x[_UNCERTAINTY]["2008Q4"], runs),
        scored(
            "2008Q4 consumption uncertainty without", lambda x: x[_UNCERTAINTY]["2008Q4"], baseline.runs()
        ),
        Score(
            "Capital makes the mean effect of consumption uncertainty larger", bool(growth[_UNCERTAINTY] > 1)
        ),
        Score(
            "With capital, consumption uncertainty is on average the largest higher-order term", _leads(long)
        ),
        Score(
            "Capital raises the mean effect of growth uncertainty, and lowers that of inflation uncertainty",
            bool(growth["growth uncertainty"] > 1 > growth["inflation uncertainty"]),
        ),
        Score(
            "the same with growth and inflation exchanged",
            bool(growth["inflation uncertainty"] > 1 > growth["growth uncertainty"]),
        ),
    ]
    return _figure(panels, 3.3, _NOTES, scores)


def euler_terms(decomposition: pd.DataFrame) -> Table:
    """All terms at every horizon, as means over the sample; the printed table shows four horizons."""
    rows = decomposition.drop(columns="quarter")
    runs = rows.groupby(["form", "horizon", "run"], sort=False).mean().rename_axis(columns="term").stack()
    tidy = runs.groupby(["form", "horizon", "term"], sort=False).agg(mean="mean", se="sem")
    printed, iterated = (tidy["mean"][form, HORIZON, _UNCERTAINTY] for form in ("printed", "iterated"))
    shown = tidy["mean"].loc[:, list(_HORIZONS), :].unstack(["form", "horizon"], sort=False)
    return Table(
        tidy.reset_index(),
        display=shown.sort_index(axis=1, ascending=[False, True])
        .rename(index=str.capitalize)
        .rename_axis(None),
        digits=4,
        notes="Sample means in percent, by form and horizon in quarters. The printed form is eq. (15); the "
        "iterated form sums expected one-step moments. The first row is the sum of the others.",
        scores=[
            Score("iterated exactly, the headline is under half as large", bool(0 < iterated / printed < 0.5))
        ],
    )


def _leads(terms: pd.DataFrame) -> bool:
    return bool(terms[HIGHER_ORDER].abs().mean().idxmax() == _UNCERTAINTY)


def _share(term: str, quarter: str) -> Callable[[pd.DataFrame], float]:
    return lambda terms: 100 * terms[term][quarter] / terms[_LEVEL][quarter]


def _peak(term: str) -> Callable[[pd.DataFrame], float]:
    return lambda terms: terms[term][GREAT_RECESSION].min()


def _short_horizon_scores(terms: Terms) -> list[Score]:
    runs, uncertainty = terms.runs(1), terms.mean(1)[_UNCERTAINTY]
    return [
        scored("1 quarter: median real rate term", lambda x: x["real interest rate"].median(), runs),
        scored("1 quarter: peak real rate term", _peak("real interest rate"), runs),
        scored("1 quarter: peak consumption uncertainty", _peak(_UNCERTAINTY), runs),
        scored(
            "1 quarter: 2009Q2 share of expected consumption", _share("expected consumption", "2009Q2"), runs
        ),
        scored("1 quarter: 2009Q2 share of consumption uncertainty", _share(_UNCERTAINTY, "2009Q2"), runs),
        Score(
            "Next quarter's uncertainty lowers consumption by more than usual in 2001, and by "
            "far more in the Great Recession",
            bool(uncertainty[GREAT_RECESSION].min() / 1.5 < uncertainty["2001"].min() < uncertainty.mean()),
            note="Read as: 2001's peak exceeds the mean, and the Great Recession's is over 1.5 times 2001's.",
        ),
        Score(
            "the share of 2009Q2 that the text gives breaks its own bound on the term",
            bool(_QUOTED_SHARE * terms.mean(1)[_LEVEL]["2009Q2"] < _QUOTED_BOUND),
        ),
    ]


def _long_horizon_scores(terms: Terms) -> list[Score]:
    runs, long = terms.runs(), terms.mean()
    means, peaks = long[HIGHER_ORDER].mean(), long.loc[GREAT_RECESSION].min()
    small = _OTHERS[:3]
    return [
        scored("mean consumption uncertainty", lambda x: x[_UNCERTAINTY].mean(), runs),
        *(scored(f"peak {term}", _peak(term), runs) for term in (_UNCERTAINTY, *small)),
        scored("2009Q1 share of consumption uncertainty", _share(_UNCERTAINTY, "2009Q1"), runs),
        scored(
            "2009Q1 share of consumption uncertainty, as in section 1", _share(_UNCERTAINTY, "2009Q1"), runs
        ),
        scored("2009Q2 share of expected consumption", _share("expected consumption", "2009Q2"), runs),
        scored("2009Q2 share of consumption uncertainty", _share(_UNCERTAINTY, "2009Q2"), runs),
        scored("2008Q4 consumption uncertainty", lambda x: x[_UNCERTAINTY]["2008Q4"], runs),
        Score(
            "The effect of consumption uncertainty on consumption peaks in 2009Q1",
            str(long[_UNCERTAINTY].idxmin()) == "2009Q1",
            note=f"Here it peaks in {long[_UNCERTAINTY].idxmin()}.",
        ),
        Score(
            "Consumption uncertainty is on average the largest higher-order term of the Euler equation",
            _leads(long),
        ),
        Score(
            "Inflation uncertainty, growth uncertainty and consumption skewness have mean "
            "effects under a tenth of their Great Recession peaks",
            bool((peaks[small] / means[small]).abs().min() > 10),
            note="The peaks over the means are "
            + ", ".join(f"{ratio:.1f}" for ratio in (peaks[small] / means[small]).abs()),
        ),
        Score(
            "The effect of inflation skewness on consumption is near zero in every quarter",
            bool(long["inflation skewness"].abs().max() < 0.0005),
            note="Read as: it rounds to 0.000.",
        ),
        Score(
            "On average the inflation risk premium is the second most adverse higher-order term",
            means.sort_values().index[1] == "inflation risk premium",
            note=f"Here the second is {means.sort_values().index[1]}.",
        ),
        Score(
            "On average the growth risk premium raises consumption", bool(means["growth risk premium"] > 0)
        ),
    ]


def _bound_scores(terms: Terms, twin: Terms) -> list[Score]:
    runs, free = terms.runs(), twin.runs()
    added = terms.mean()[_TOTAL] - twin.mean()[_TOTAL]
    peak = _peak(_TOTAL)
    return [
        scored("mean total uncertainty", lambda x: x[_TOTAL].mean(), runs),
        scored("peak total uncertainty", peak, runs),
        scored("peak total uncertainty without the ZLB", peak, free),
        scored("peak total uncertainty due to the ZLB", lambda x, y: peak(x) - peak(y), runs, free),
        Score(
            "The ZLB adds most to uncertainty's effect on consumption from 2008Q4 to 2009Q4",
            str(last := added.rolling(5).mean().idxmin()) == "2009Q4",
            note=f"Here the five quarters in a row in which it adds most end in {last}.",
        ),
        Score(
            "In 2001 the ZLB adds more than usual to uncertainty's effect on consumption",
            bool(added["2001"].mean() < min(0, added.median())),
            note="Read as: that year's mean exceeds the sample's median.",
        ),
    ]


def _figure(panels: Panels, height: float, notes: str, scores: list[Score]) -> Figure:
    figure, grid = style.panels(len(panels) // 2, 2, height=height, gridspec_kw={"hspace": 0.06})
    for axes, (title, lines) in zip(grid.flat, panels.items(), strict=True):
        for label, series in lines.items():
            axes.plot(style.years(series.index), series, label=label[0].upper() + label[1:], linewidth=1.1)
        axes.set(title=title, ylabel="Percent")
        style.zero_line(axes)
        style.shade_recessions(axes)
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.45, -0.12),
            ncols=3 if max(map(len, lines)) < 13 else 2,
            fontsize=8,
            columnspacing=1.0,
            handlelength=2.2,
            labelspacing=0.2,
            borderpad=0,
        )
    series = {(title, label): line for title, lines in panels.items() for label, line in lines.items()}
    return Figure(figure, pd.concat(series, names=["panel", "series"]).to_frame("percent"), notes, scores)
