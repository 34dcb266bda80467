"""Figures 5 and 7 to 11: uncertainty by regime, and responses to uncertainty and to level shocks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.papers.bkt2023.model import MODEL
from macrorisk.papers.bkt2023.statistics import Changes, rule_for, solved, uncertainty_shock
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score

_PERCENT, _ANNUAL = "Percent", "Percent a year"
# Title, unit, and the factor from the solution's units.
_PANELS = {
    "gdp_growth": ("GDP growth", _ANNUAL, 1),
    "consumption_growth": ("Consumption growth", _ANNUAL, 1),
    "investment_growth": ("Investment growth", _ANNUAL, 1),
    "consumption": ("Consumption", _PERCENT, 1),
    "investment": ("Investment", _PERCENT, 1),
    "gdp": ("GDP", _PERCENT, 1),
    "inflation": ("Inflation", _ANNUAL, 1),
    "funds_rate": ("Federal funds rate", _ANNUAL, 1),
    "slope": ("Slope", _ANNUAL, 1),
    "term_premium": ("Nominal term premium", _ANNUAL, 1),
    "real_term_premium": ("Real term premium", _ANNUAL, 1),
    "real_slope": ("Real slope", _ANNUAL, 1),
    "real_rate": ("Real rate", _ANNUAL, 1),
    "investment_return": ("Return on investment", _ANNUAL, 1),
    "q": ("Shadow value of capital", _PERCENT, 100),
    "z": ("Trend growth", _PERCENT, 100),
    "M": ("Stochastic discount factor", _PERCENT, 100),
    "discount": (r"Weight on the future, $\beta_t$", "Percentage points", 100),
    "wealth_ratio": ("Wealth over consumption", _PERCENT, 1),
    "real_price_20": ("Five-year real bond price", _PERCENT, 100),
    "nominal_price_20": ("Five-year nominal bond price", _PERCENT, 100),
}
_CHAINS = {"supply": "Supply (TFP) uncertainty", "demand": "Demand (preference) uncertainty"}
_REAL = ["consumption", "investment", "gdp"]
_MAIN_WEDGES = ["precautionary savings", "nominal pricing bias"]
_OTHER_WEDGES = ["investment risk premium", "investment adjustment", "inflation risk premium"]
_REGIME_CHANGE = (
    "The change in the expected path when a chain goes from low to high in quarter 0, with the other chain "
    "at its long-run odds. Quantities are relative to trend."
)


def figure5(changes: Changes, horizon: int) -> Figure:
    real, nominal = (
        ["gdp_growth", "consumption_growth", "investment_growth"],
        ["inflation", "funds_rate", "slope"],
    )
    equilibrium = solved(changes)
    values = rule_for(equilibrium, real + nominal).conditional_sd(horizon)[:, :, :6]
    sd = {
        regime: pd.DataFrame(each, range(1, horizon + 1), real + nominal)
        for regime, each in zip(equilibrium.regime_names, values, strict=True)
    }
    labels = {name: "Preference {}, TFP {}".format(*name.split("-")) for name in sd}
    figure, _ = _grid({labels[name]: frame for name, frame in sd.items()}, columns=2, zero=False)
    demand_wins = (sd["high-low"] - sd["low-high"]).iloc[:8].mean() > 0
    peaks = sd["low-high"][real[:2]].idxmax()
    findings = {
        "uncertainty is highest when both preference and TFP volatility are high": (
            values[-1] >= values
        ).all(),
        "preference volatility drives uncertainty about inflation and the funds rate": demand_wins[
            nominal[:2]
        ].all(),
        "preference volatility drives uncertainty about the yield curve's slope": demand_wins["slope"],
        "TFP volatility drives uncertainty about real growth": not demand_wins[real].any(),
        "uncertainty about GDP and consumption is hump-shaped under high TFP volatility": peaks.between(
            2, horizon - 1
        ).all(),
    }
    notes = "Conditional s.d. of each variable, by the current regime, allowing for later changes."
    return Figure(figure, _tidy(sd, "regime", "sd"), notes, _scores(findings))


def figure7(changes: Changes, horizon: int, draws: Sequence[Changes] = ()) -> Figure:
    """With posterior ``draws``, their medians and bands."""
    names = [*_REAL, "inflation", "funds_rate", "slope", "term_premium", "real_term_premium", "real_slope"]
    responses, bands = _regime_responses(changes, names, horizon), {}
    notes = f"{_REGIME_CHANGE} Credible bands need `parameters: estimated`."
    if draws:
        drawn = [_regime_responses(draw, names, horizon) for draw in draws]
        for chain in _CHAINS:
            by_horizon = pd.concat([each[chain] for each in drawn]).groupby(level=0)
            responses[chain], bands[chain] = (
                by_horizon.median(),
                [by_horizon.quantile(q) for q in (0.05, 0.95)],
            )
        notes = f"{_REGIME_CHANGE} Medians and 90% credible bands from {len(draws):,} posterior draws."
    figure, panels = _grid({label: responses[chain] for chain, label in _CHAINS.items()})
    data = _tidy(responses, "uncertainty")
    for number, (low, high) in enumerate(bands.values()):
        for axes, name in zip(panels, names, strict=True):
            style.band(axes, low.index, low[name], high[name], number)
    for side, column in enumerate(("q05", "q95") if bands else ()):
        data[column] = _tidy({chain: pair[side] for chain, pair in bands.items()}, "uncertainty")["response"]

    supply, demand = responses["supply"], responses["demand"]
    premia = ["term_premium", "real_term_premium"]
    findings = {
        "both demand and supply uncertainty lower consumption, investment and GDP for two years": all(
            (each[_REAL].iloc[:8] < 0).all(axis=None) for each in (supply, demand)
        ),
        "both demand and supply uncertainty raise nominal and real term premia on impact": all(
            (e.loc[0, premia] > 0).all() for e in (supply, demand)
        ),
        "supply uncertainty causes a deeper recession than demand uncertainty": (
            supply[_REAL].min() < demand[_REAL].min()
        ).all(),
        "supply uncertainty lowers inflation more than demand uncertainty does": supply["inflation"].min()
        < demand["inflation"].min(),
        "demand uncertainty raises the nominal term premium more than supply uncertainty does": demand.loc[
            0, premia[0]
        ]
        > supply.loc[0, premia[0]],
    }
    return Figure(figure, data, notes, _scores(findings))


def figure8(changes: Changes, horizon: int) -> Figure:
    names = [*_REAL, "inflation", "funds_rate"]
    parts = _wedge_responses(changes, horizon, names)
    lines = {
        chain: {
            **{wedge: each[wedge] for wedge in ("total", *_MAIN_WEDGES)},
            "other three wedges": sum(each[wedge] for wedge in _OTHER_WEDGES),
        }
        for chain, each in parts.items()
    }
    demand, supply = (
        pd.DataFrame({w: f.iloc[:4].mean() for w, f in parts[c].items()}) for c in ("demand", "supply")
    )
    saving, pricing = _MAIN_WEDGES
    findings = {
        "in the first year of high uncertainty, precautionary savings lower real activity and inflation": all(
            (each.loc[[*_REAL, "inflation"], saving] < 0).all() for each in (demand, supply)
        ),
        "under demand uncertainty the pricing bias raises inflation and deepens the recession": (
            demand.loc["inflation", pricing] > 0 > demand.loc[_REAL, pricing].max()
        ),
        "under demand uncertainty the pricing bias offsets most of the deflation": (
            demand.loc["inflation", pricing] > -demand.loc["inflation", saving] / 2
        ),
        "under supply uncertainty the pricing bias hardly moves inflation": (
            abs(supply.loc["inflation", pricing]) < abs(supply.loc["inflation", saving]) / 4
        ),
    }
    return _wedge_figure(lines, names, findings)


def figure9(changes: Changes, horizon: int) -> Figure:
    parts = _wedge_responses(changes, horizon, ["investment"])
    demand, supply = (
        pd.DataFrame({w: f["investment"] for w, f in parts[c].items()}) for c in ("demand", "supply")
    )
    premium = "investment risk premium"
    findings = {
        "the investment risk premium deepens the fall in investment under supply uncertainty": (
            supply[premium].iloc[:4] < 0
        ).all(),
        "under supply uncertainty the investment risk premium at times outweighs precautionary savings": (
            (supply[premium] < supply["precautionary savings"]) & (supply["precautionary savings"] < 0)
        ).any(),
        "the investment risk premium cushions investment under demand uncertainty": (
            demand[premium].iloc[:4] > 0
        ).all(),
        "the inflation risk premium adds little to uncertainty's effect on investment": all(
            each["inflation risk premium"].abs().max() < each["total"].abs().max() / 5
            for each in (demand, supply)
        ),
    }
    return _wedge_figure(parts, ["investment"], findings)


def figure10(changes: Changes, horizon: int) -> Figure:
    names = ["consumption", "investment", "inflation", "M", "q", "investment_return"]
    patience, growth = (
        _level_response(changes, horizon, "preference", names),
        -_level_response(changes, horizon, "technology", names),
    )
    growth[names[:2]] = growth[names[:2]].sub(
        _level_response(changes, horizon, "technology", ["z"])["z"].cumsum(), axis=0
    )
    figure, _ = _grid({"Lower TFP growth": growth, "Less patience": patience})
    findings = {
        "capital hedges preference shocks": patience.loc[0, "M"] * patience.loc[0, "investment_return"] > 0,
        "capital loses value when a TFP shock raises marginal utility": growth.loc[0, "M"]
        * growth.loc[0, "investment_return"]
        < 0,
        "preference shocks move inflation far more than TFP shocks": patience["inflation"].abs().sum()
        > 3 * growth["inflation"].abs().sum(),
    }
    notes = "Responses to adverse shocks of one s.d., averaged over regimes. Quantities include their trend."
    return Figure(
        figure, _tidy({"technology": growth, "preference": patience}, "shock"), notes, _scores(findings)
    )


def figure11(changes: Changes, horizon: int) -> Figure:
    names = [
        "discount",
        "M",
        "consumption",
        "gdp",
        "inflation",
        "real_rate",
        "real_price_20",
        "nominal_price_20",
    ]
    response = _level_response(changes, horizon, "preference", names)
    # With a unit elasticity of substitution, wealth over the period's utility flow is 1/(1 - beta_t).
    response.insert(1, "wealth_ratio", response["discount"] / (1 - {**MODEL.parameters, **changes}["beta"]))
    impact = response.loc[0]
    findings = {
        "a fall in patience raises marginal utility, and inflation for five years": impact["M"] > 0
        and (response["inflation"].iloc[:20] > 0).all(),
        "after a fall in patience nominal bonds lose more than real bonds": impact["nominal_price_20"]
        < impact["real_price_20"]
        < 0,
    }
    lower = np.flatnonzero(response["real_rate"].iloc[:20] <= 0)
    rate = Score(
        "a fall in patience raises the real rate throughout the next five years",
        not len(lower),
        note=f"It is lower in quarters {', '.join(map(str, lower))}." if len(lower) else "",
    )
    notes = "Responses to a fall in patience of one s.d., averaged over regimes."
    return Figure(
        _grid({"": response})[0], _tidy({"preference": response}, "shock"), notes, [*_scores(findings), rate]
    )


def _regime_responses(changes: Changes, names: list[str], horizon: int) -> dict[str, pd.DataFrame]:
    equilibrium = solved(changes)
    rule = rule_for(equilibrium, names)
    paths = {chain: rule.regime_response(uncertainty_shock(equilibrium, chain), horizon) for chain in _CHAINS}
    return {chain: pd.DataFrame(path[:, : len(names)], columns=names) for chain, path in paths.items()}


def _wedge_responses(changes: Changes, horizon: int, names: list[str]) -> dict[str, dict[str, pd.DataFrame]]:
    equilibrium = solved(changes)
    by_wedge = {"total": equilibrium.rule.constants, **equilibrium.constants_by_wedge()}

    def response(chain: str, wedge: str) -> pd.DataFrame:
        rule = replace(equilibrium.rule, constants=by_wedge[wedge])
        path = rule.regime_response(uncertainty_shock(equilibrium, chain), horizon)
        return pd.DataFrame(path[:, equilibrium.rows(names)], columns=names)

    wedges = ["total", *_MAIN_WEDGES, *_OTHER_WEDGES]
    return {chain: {wedge: response(chain, wedge) for wedge in wedges} for chain in ("demand", "supply")}


def _level_response(changes: Changes, horizon: int, shock: str, names: list[str]) -> pd.DataFrame:
    rule = rule_for(solved(changes), names)
    path = rule.shock_response(list(MODEL.shocks).index(shock), horizon)
    return pd.DataFrame(path[:, : len(names)] * [_PANELS[name][2] for name in names], columns=names)


def _wedge_figure(
    lines: Mapping[str, Mapping[str, Any]], names: list[str], findings: dict[str, Any]
) -> Figure:
    figure, panels = style.panels(len(names), 2, sharex=True, sharey="row", squeeze=False)
    for column, (chain, wedges) in enumerate(lines.items()):
        panels[0, column].set_title(_CHAINS[chain])
        panels[-1, column].set_xlabel("Quarters")
        for axes, name in zip(panels[:, column], names, strict=True):
            for wedge, frame in wedges.items():
                axes.plot(frame[name], label=wedge.capitalize(), linewidth=2.2 if wedge == "total" else 1.3)
            style.zero_line(axes)
    for axes, name in zip(panels[:, 0], names, strict=True):
        axes.set_ylabel(f"{_PANELS[name][0]}\n({_PANELS[name][1].lower()})")
    figure.align_ylabels()
    style.legend(figure, 3 if len(names) == 1 else 4)
    data = pd.concat(_tidy(wedges, "wedge").assign(uncertainty=chain) for chain, wedges in lines.items())
    return Figure(figure, data, f"{_REGIME_CHANGE} The wedges add up to the total.", _scores(findings))


def _grid(
    lines: Mapping[str, pd.DataFrame], columns: int | None = None, zero: bool = True
) -> tuple[Any, Any]:
    """A panel for each variable, three to a row, and a line for each frame. `columns` are the legend's."""
    names = list(next(iter(lines.values())))
    figure, panels = style.panels(len(names) // 3, 3, sharex=True)
    for axes, name in zip(panels.flat, names, strict=True):
        for label, frame in lines.items():
            axes.plot(frame[name], label=label)
        axes.set(title=_PANELS[name][0], ylabel=_PANELS[name][1])
        if zero:
            style.zero_line(axes)
    for axes in panels[-1]:
        axes.set_xlabel("Quarters")
    if len(lines) > 1:
        style.legend(figure, columns)
    return figure, np.ravel(panels)


def _tidy(frames: Mapping[str, pd.DataFrame], key: str, value: str = "response") -> pd.DataFrame:
    stacked = pd.concat(frames, names=[key, "horizon"]).rename_axis(columns="variable").stack()
    return stacked.rename(value).reset_index()


def _scores(findings: Mapping[str, Any]) -> list[Score]:
    return [Score(claim, bool(holds)) for claim, holds in findings.items()]
