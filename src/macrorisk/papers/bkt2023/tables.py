"""Tables 2 to 5, and what the choices that the article leaves open do to them."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.papers.bkt2023 import statistics
from macrorisk.papers.bkt2023.model import MODEL
from macrorisk.papers.bkt2023.statistics import Changes
from macrorisk.reporting.exhibits import Score, Table
from macrorisk.seeds import seed_for

_QUANTILES = {"median": 0.5, "5%": 0.05, "95%": 0.95}
# Table 4's headings: the published mode of the two parameters, which is all that the article gives of it.
PUBLISHED_MODE = {"gamma": 19.76, "kappa_R": 0.000769}
_ALTERNATIVES = {
    "As used": {},
    "Markup shock as printed": {"markup_as_printed": 1.0},
    "Liquidity shock as printed": {"liquidity_as_printed": 1.0},
    "R* equal to steady-state R": {"rate_follows_target": 0.0},
    "Steady-state labor 1/3": {"labor_ss": 1 / 3},
    "ρ_g = 0.90": {"rho_g": 0.90},
    "ρ_g = 0.99": {"rho_g": 0.99},
    "Υ = 1": {"Upsilon": 1.0},
    "Υ = 1.008": {"Upsilon": 1.008},
}


def table2(changes: Changes) -> Table:
    premia = statistics.term_premia(changes)
    inflation = premia.loc["inflation risk premium"]
    real = premia.loc["real term premium"]
    findings = {
        "both demand and supply uncertainty raise the nominal term premium": premia.iloc[0].idxmin()
        == "low-low"
        and premia.iloc[0].idxmax() == "high-high",
        "demand uncertainty drives the inflation risk premium": inflation["high-low"] - inflation["low-low"]
        > 3 * abs(inflation["low-high"] - inflation["low-low"]),
        "supply uncertainty raises the real term premium more than demand uncertainty does": real["low-high"]
        > real["high-low"],
    }
    headings = [(f"Preference {name.split('-')[0]}", f"TFP {name.split('-')[1]}") for name in premia]
    return Table(
        _tidy(premia, "premium", "regime"),
        premia.rename(index=str.capitalize).set_axis(pd.MultiIndex.from_tuples(headings), axis=1),
        digits=2,
        notes="Percent a year, by the volatility of preference and TFP shocks. A term premium is the "
        "five-year yield less the expected mean of the one-quarter rate. The first three rows leave out "
        "liquidity, as the published ones seem to: they average to Table 5's risk part, not to its total.",
        scores=[*_cells(premia), *_findings(findings)],
    )


def table3(changes: Changes, settings: Mapping[str, Any], seed: int) -> Table:
    """``settings`` are those under ``cycle``, here and in Table 4."""
    shares = statistics.variance_shares(changes)
    summary, errors = _cycle_summary(changes, settings["band"], settings, seed)
    wider = _cycle_summary(changes, settings["wider_band"], settings, seed)[0][["median"]]
    printed = shares[["preference", "technology", "monetary", "markup", "uncertainty"]]
    combined = shares[["preference", "technology", "uncertainty"]].sum(axis=1)
    panels = {
        "Share of variance": printed.assign(other=100 - printed.sum(axis=1)),
        _band_name(settings["band"]): summary,
        _band_name(settings["wider_band"]): wider,
    }
    scores = [*_cells(printed), *_cells(summary, errors, "cycle ")]
    scores += [
        Score(f"{name} preference, technology and uncertainty", value) for name, value in combined.items()
    ]
    sizable = (summary["median"][["GDP", "Consumption", "Investment"]] > 20).all()
    scores += _findings(
        {"uncertainty alone makes real cycles over a fifth as large as all shocks do": sizable}
    )
    return Table(
        pd.concat(_tidy(part, "variable", "statistic").assign(measure=name) for name, part in panels.items()),
        pd.concat({name: part.rename(columns=str.capitalize) for name, part in panels.items()}, axis=1),
        digits=1,
        notes="Percent. Variance shares are exact, and for growth rates of GDP, investment and consumption. "
        "The other columns give the s.d. of the band-passed series (in log levels) with uncertainty shocks "
        f"alone, relative to that with all shocks, over {settings['simulations']:,} simulations of "
        f"{settings['quarters']} quarters. The article does not state its band; the first is the usual one.",
        scores=scores,
    )


def counterfactuals(changes: Changes) -> dict[str, dict[str, float]]:
    """The parameters of Table 4's columns."""
    base = {**PUBLISHED_MODE, **changes}
    flexible = {"kappa_R": 10 * base["kappa_R"]}
    return {
        "benchmark": base,
        "log utility": {**base, "gamma": 1 + 1e-6},  # the certainty equivalent's equation is 1 = 1 at one
        "gamma 10": {**base, "gamma": 10.0},
        "gamma 10, flexible": {**base, **flexible, "gamma": 10.0},
        "flexible": {**base, **flexible},
    }


def table4(changes: Changes, settings: Mapping[str, Any], seed: int) -> Table:
    cases = counterfactuals(changes)
    bands = [settings[name] for name in ("band", "wider_band")]
    results = [
        {case: _cycle_summary(values, band, settings, seed) for case, values in cases.items()}
        for band in bands
    ]
    (medians, errors), (wider, _) = (
        [pd.DataFrame({case: pair[part]["median"] for case, pair in each.items()}) for part in (0, 1)]
        for each in results
    )
    real = medians.loc[["GDP", "Investment", "Consumption"]]
    findings = {
        "with log utility, uncertainty hardly matters for business cycles": (
            medians["log utility"] < medians["benchmark"] / 10
        ).all(),
        "more flexible prices reduce the real effects of uncertainty": (
            real["flexible"] < real["benchmark"]
        ).all(),
    }
    panels = dict(zip(map(_band_name, bands), (medians, wider), strict=True))
    headings = pd.MultiIndex.from_tuples(
        [(f"100κ = {100 * case['kappa_R']:.4f}", f"γ = {case['gamma']:.2f}") for case in cases.values()]
    )
    return Table(
        pd.concat(_tidy(part, "variable", "case").assign(measure=name) for name, part in panels.items()),
        pd.concat(panels, names=["panel", None]).set_axis(headings, axis=1),
        digits=2,
        notes="Median s.d. of business cycles with uncertainty shocks alone, in percent of that with all "
        "shocks, as in Table 3. κ is the Phillips curve's slope. Other parameters are posterior means.",
        scores=[*_cells(medians, errors), *_findings(findings)],
    )


def table5(changes: Changes) -> Table:
    curves = statistics.yield_curves(changes)
    nominal, real = curves.loc["nominal"], curves.loc["real"]
    findings = {
        "the nominal and the real yield curve slope up on average": (curves["total slope"] > 0).all(),
        "risk, not liquidity, makes most of the nominal yield curve's slope": nominal["risk"]
        > nominal["liquidity"],
        "preference shocks steepen the nominal yield curve more than TFP shocks do": nominal[
            "only preference"
        ]
        > nominal["only technology"],
        "TFP shocks steepen the real yield curve more than preference shocks do": real["only technology"]
        > real["only preference"],
    }
    headings = [
        ("Yield", name) if name[0].isdigit() else ("Slope", name.removesuffix(" slope").capitalize())
        for name in curves
    ]
    return Table(
        _tidy(curves, "curve", "statistic"),
        curves.rename(index=str.capitalize).set_axis(pd.MultiIndex.from_tuples(headings), axis=1),
        digits=2,
        notes="Unconditional means, in percent a year. The slope is the five-year less one-quarter yield; "
        "in the last two columns all other shocks are off.",
        scores=[*_cells(curves), *_findings(findings)],
    )


def choices(changes: Changes) -> Table:
    """The statistics that each open choice bears on, under other readings."""
    kappa_pi = {**MODEL.parameters, **changes}["kappa_pi"]
    alternatives = {**_ALTERNATIVES, "κ_π weights past inflation": {"kappa_pi": 1 - kappa_pi}}
    rows = {}
    for name, alternative in alternatives.items():
        values = {**changes, **alternative}
        equilibrium, shares = statistics.solved(values), statistics.variance_shares(values)
        other = shares[["investment-price", "government", "liquidity"]].sum(axis=1)
        curve = statistics.yield_curves(values).loc["nominal"]
        rows[name] = {
            ("Mean", "Inflation"): equilibrium.mean("inflation"),
            ("Mean", "Investment premium"): equilibrium.mean("investment_return")
            - equilibrium.mean("real_rate"),
            ("Slope", "Total"): curve["total slope"],
            ("Slope", "Liquidity"): curve["liquidity"],
            ("Markup share", "Inflation"): shares.loc["Inflation", "markup"],
            ("Other shocks' share", "Consumption"): other["Consumption"],
            ("Other shocks' share", "Slope"): other["Slope"],
        }
    display = pd.DataFrame(rows).T
    return Table(
        _tidy(display.set_axis([": ".join(pair) for pair in display], axis=1), "reading", "statistic"),
        display,
        digits=2,
        notes="Not in the article. Means and slopes are in percent a year, and shares in percent of the "
        "variance. Other shocks are those to the price of investment, government spending and liquidity.",
    )


def _cycle_summary(
    changes: Changes, band: list[int], settings: Mapping[str, Any], seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Quantiles of the business-cycle ratios, and their standard errors from nearby order statistics."""
    cycle = statistics.band_pass(settings["quarters"], band)
    ratios = statistics.cycle_ratios(changes, cycle, settings["simulations"], seed_for(seed, "cycle"))
    values, errors = {}, {}
    for name, level in _QUANTILES.items():
        spread = np.sqrt(level * (1 - level) / len(ratios))
        values[name] = ratios.quantile(level)
        errors[name] = (ratios.quantile(min(level + spread, 1)) - ratios.quantile(max(level - spread, 0))) / 2
    return pd.DataFrame(values), pd.DataFrame(errors)


def _band_name(band: list[int]) -> str:
    return f"Cycles of {band[0]}–{band[1]} quarters"


def _tidy(wide: pd.DataFrame, rows: str, columns: str) -> pd.DataFrame:
    return wide.rename_axis(index=rows, columns=columns).stack().rename("value").reset_index()


def _cells(values: pd.DataFrame, errors: pd.DataFrame | None = None, prefix: str = "") -> Iterator[Score]:
    for (row, column), value in values.stack().items():
        yield Score(
            f"{row} {prefix}{column}", float(value), None if errors is None else errors.loc[row, column]
        )


def _findings(claims: dict[str, bool]) -> list[Score]:
    return [Score(claim, bool(holds)) for claim, holds in claims.items()]
