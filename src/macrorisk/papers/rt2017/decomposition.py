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
    scores = [*_short_horizon_scores(terms), *_long_horizon_scores(terms), *_bound_scores(terms, twin)]
    return _figure(panels, 9.4, notes, scores)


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
        Score("capital makes uncertainty's effect on consumption larger", bool(growth[_UNCERTAINTY] > 1)),
        Score("with capital too, consumption uncertainty is the largest higher-order term", _leads(long)),
        Score(
            "with capital, growth uncertainty matters more and inflation uncertainty less",
            bool(growth["growth uncertainty"] > 1 > growth["inflation uncertainty"]),
        ),
    ]
    return _figure(panels, 3.3, _NOTES, scores)


def euler_terms(decomposition: pd.DataFrame) -> Table:
    """All terms at every horizon, as means over the sample; the printed table shows four horizons."""
    rows = decomposition.drop(columns="quarter")
    runs = rows.groupby(["form", "horizon", "run"], sort=False).mean().rename_axis(columns="term").stack()
    tidy = runs.groupby(["form", "horizon", "term"], sort=False).agg(mean="mean", se="sem")
    shown = tidy["mean"].loc[:, list(_HORIZONS), :].unstack(["form", "horizon"], sort=False)
    return Table(
        tidy.reset_index(),
        display=shown.sort_index(axis=1, ascending=[False, True])
        .rename(index=str.capitalize)
        .rename_axis(None),
        digits=4,
        notes="Sample means in percent, by form and horizon in quarters. The printed form is eq. (15); the "
        "iterated form sums expected one-step moments. The first row is the sum of the others.",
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
            "uncertainty weighs more than usual in 2001, and far more in the Great Recession",
            bool(uncertainty[GREAT_RECESSION].min() / 1.5 < uncertainty["2001"].min() < uncertainty.mean()),
            note="Far more is read as over 1.5 times.",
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
        Score(
            "the effect of consumption uncertainty peaks in 2009Q1",
            str(long[_UNCERTAINTY].idxmin()) == "2009Q1",
            note=f"Here it peaks in {long[_UNCERTAINTY].idxmin()}.",
        ),
        Score("consumption uncertainty is the largest higher-order term", _leads(long)),
        Score(
            "the other moments' mean effects are an order of magnitude below their peaks",
            bool((peaks[small] / means[small]).abs().min() > 10**0.5),
            note="Read as: each ratio rounds to a power of ten above one. They are "
            + ", ".join(f"{ratio:.1f}" for ratio in (peaks[small] / means[small]).abs()),
        ),
        Score(
            "inflation skewness is near zero throughout",
            bool(long["inflation skewness"].abs().max() < 0.0005),
            note="Read as: it rounds to 0.000.",
        ),
        Score(
            "the inflation risk premium is the second most adverse higher-order term",
            means.sort_values().index[1] == "inflation risk premium",
            note=f"Here the second is {means.sort_values().index[1]}.",
        ),
        Score("the growth risk premium raises consumption", bool(means["growth risk premium"] > 0)),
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
            "the ZLB adds most to uncertainty's effect from 2008Q4 to 2009Q4",
            str(added.rolling(5).mean().idxmin()) in ("2009Q3", "2009Q4", "2010Q1"),
            note="Read as: the largest five-quarter mean lies there, give or take a quarter.",
        ),
        Score(
            "the ZLB also amplifies uncertainty around the 2001 recession",
            bool(added["2001"].mean() < min(0, added.median())),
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
