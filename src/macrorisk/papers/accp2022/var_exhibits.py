"""The exhibits of section 2: Tables 1 and 2, Figures 1 and 2, and the robustness checks.

``settings`` are those under ``var``, and ``found`` comes from `evidence.with_bands`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.data.store import DataStore
from macrorisk.papers.accp2022 import evidence
from macrorisk.papers.accp2022.data import OPTIONAL_SOURCES, VARIABLES, sources_apart_from
from macrorisk.papers.accp2022.plots import REAL_ACTIVITY, ResponsePlot, gap_is_significant, title_of, unit_of
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score, Table
from macrorisk.seeds import seed_for
from macrorisk.var.identification import structural_shock
from macrorisk.var.interacted import likelihood_ratio_test, without_interaction

_STATISTICS = {"mean": "Mean", "sd": "S.d.", "skewness": "Skew.", "kurtosis": "Kurt."}
_SOURCES = {"data": "Data", "linear VAR": "Linear VAR", "IVAR": "Interacted VAR"}
_FINANCIAL = "financial-uncertainty-2018"
_LEHMAN = "2008Q4"


def table1(
    series: pd.DataFrame, settings: Mapping[str, Any], simulations: int, test_draws: int, seed: int
) -> Table:
    var, rng = evidence.fit(series, settings, {}), np.random.default_rng(seed_for(seed, "table1"))
    linear, interacted = (each.resample(simulations, rng) for each in (without_interaction(var), var))
    rows = []
    for source, samples in zip(
        _SOURCES, (var.data.to_numpy()[None], linear.values, interacted.values), strict=True
    ):
        for name in REAL_ACTIVITY:
            for statistic, values in _growth_moments(samples[:, :, var.position(name)]).items():
                se = values.std(ddof=1) / np.sqrt(len(values)) if len(values) > 1 else None
                rows.append((source, name, statistic, values.mean(), se))
    tidy = pd.DataFrame(rows, columns=["source", "variable", "statistic", "value", "se"])
    wide = tidy.pivot_table("value", "variable", ["source", "statistic"], sort=False)
    test = likelihood_ratio_test(var, test_draws, rng)
    gain = wide["IVAR"] - wide["linear VAR"]
    scores = [
        *(Score(f"{source} {statistic} {name}", value, se) for source, name, statistic, value, se in rows),
        Score("p-value of the likelihood-ratio test", test.p_value, test.p_value_se),
        Score("the linear VAR is rejected against the interacted VAR at the 5% level", test.p_value < 0.05),
        Score(
            "growth has more negative skewness and kurtosis in the interacted VAR than in a linear one",
            bool(gain["skewness"].mean() < 0 < gain["kurtosis"].mean()),
        ),
    ]
    scores = [replace(score, ignores=sources_apart_from()) for score in scores]
    notes = (
        f"Quarterly growth per head, in percent. The VARs' moments are means over {simulations} "
        f"simulated data sets; {linear.explosive + interacted.explosive} explosive ones were replaced. The "
        f"likelihood ratio of the two is {test.statistic:.1f}, with a bootstrapped p-value of "
        f"{test.p_value:.3f}."
    )
    display = wide.rename(index=title_of, columns=_SOURCES | _STATISTICS).rename_axis(index=None)
    return Table(tidy, display, 2, notes, scores)


def table2(series: pd.DataFrame, settings: Mapping[str, Any], found: Mapping[str, np.ndarray]) -> Table:
    restrictions = evidence.restrictions_for(series, settings)
    var = evidence.fit(series, settings, {})
    shocks = pd.concat([structural_shock(var, rotation) for rotation in found["repeated_rotations"]], axis=1)
    rows = [("Events", date, f"shock ≥ percentile {p}") for date, p in restrictions["events"].items()]
    for name, bound in restrictions["correlations"].items():
        side = "≥" if bound["side"] == "above" else "≤"
        rows.append(("Correlations", name, f"correlation {side} percentile {bound.get('percentile', 50)}"))
    rows += [
        ("Signs", name, f"impact {'≥' if sign > 0 else '≤'} 0")
        for name, sign in restrictions["signs"].items()
    ]
    tidy = pd.DataFrame(rows, columns=["panel", "restriction", "condition"])
    tidy = tidy.assign(bound=found["bounds"], remaining=found["remaining"])
    tidy["median_target"] = tidy["restriction"].map(shocks[0].rename(str))
    correlations = tidy[tidy["panel"] == "Correlations"]
    scores = [
        Score(f"median correlation with {row.restriction}", row.bound) for row in correlations.itertuples()
    ]
    scores += [
        Score(f"median correlation with {name}", np.nan, uninformative="the series is not at hand.")
        for name in settings["restrictions"]["correlations"].keys() - restrictions["correlations"].keys()
    ]
    if _LEHMAN in shocks.index:
        scores.append(_across_repeats(f"shock in {_LEHMAN}", shocks.loc[_LEHMAN].to_numpy()))
    labels = tidy["restriction"].map(lambda name: name if name[0].isdigit() else title_of(name))
    display = tidy.assign(restriction=labels).rename(
        columns=lambda name: title_of(name) if name != "panel" else name
    )
    notes = (
        f"Percentiles are over all {settings['rotations']:,} rotations, and the rotations remaining are "
        "those that meet the restrictions down to that row. The last column is the median target's shock, "
        "in standard deviations."
    )
    display = display.set_index(["panel", "Restriction"])
    return Table(tidy.rename(columns={"panel": "kind"}), display, 2, notes, scores)


def figure1(series: pd.DataFrame, store: DataStore, event_dates: Sequence[str]) -> Figure:
    start, end = series.index[[0, -1]]
    levels = pd.DataFrame({"volatility": np.exp(series["vxo"] / 100)})
    if store.can_supply(_FINANCIAL):
        levels["financial_uncertainty"] = store.quarterly(_FINANCIAL, "h=1", start=start, end=end)
    shown = (levels - levels.mean()) / levels.std()
    events = shown.index.astype(str).isin(event_dates)
    figure, axes = style.panels()
    years = style.years(shown.index)
    if "financial_uncertainty" in shown:
        axes.plot(years, shown["financial_uncertainty"], label="Financial uncertainty, one month ahead")
    axes.plot(years, shown["volatility"], label="VXO (realized volatility before 1986)", linewidth=1.1)
    axes.vlines(
        years[events],
        0,
        1,
        "0.45",
        "-",
        "Events",
        transform=axes.get_xaxis_transform(),
        linewidth=0.6,
        zorder=0,
    )
    axes.set(ylabel="Standard deviations from the mean")
    style.legend(figure)
    raised = (shown > shown.rolling(4).mean().shift()).any(axis=1)
    finding = Score(
        "stock volatility or financial uncertainty is raised in every event that identifies the shock",
        bool(raised[events].all()),
        ignores=[*sources_apart_from(), "shadow-rate"],
    )
    notes = "Quarterly means. Financial uncertainty is that of Ludvigson, Ma and Ng (2021)."
    return Figure(figure, shown.assign(event=events).rename_axis("quarter"), notes, [finding])


def figure2(found: Mapping[str, np.ndarray]) -> Figure:
    responses, draws, repeats, members = (
        dict(zip(VARIABLES, np.moveaxis(found[key], -1, 0), strict=True))
        for key in ("responses", "bootstrap_responses", "repeated_responses", "set")
    )
    plot = ResponsePlot(len(VARIABLES), 2, sharex=True, height=9.4)
    for row, name in enumerate(VARIABLES):
        plot.states(plot.panel(2 * row, title_of(name), unit_of(name)), responses[name])
        plot.gap(plot.panel(2 * row + 1, f"{title_of(name)}: difference"), responses[name], draws[name])

    def deeper(values: np.ndarray) -> bool:
        return bool((values[..., 0, :].min(axis=-1) < values[..., 1, :].min(axis=-1)).all())

    prices = responses["prices"].mean(axis=1)
    findings = {
        "in the VAR, uncertainty lowers real activity more in recessions than in expansions": all(
            deeper(responses[name]) for name in REAL_ACTIVITY
        ),
        "in every admissible rotation of the VAR, uncertainty lowers real activity more in recessions": all(
            deeper(members[name]) for name in REAL_ACTIVITY
        ),
        "in the VAR, uncertainty lowers the policy rate more in recessions": deeper(responses["policy_rate"]),
        "in the VAR, uncertainty lowers prices in recessions and raises them in expansions": bool(
            prices[0] < 0 < prices[1]
        ),
        "the VAR's responses of real activity differ between recessions and expansions at the 68% level": all(
            gap_is_significant(draws[name], 68) for name in REAL_ACTIVITY
        ),
    }
    for name in ("investment", "hours", "prices", "policy_rate"):
        claim = f"the VAR's response of {name} differs between recessions and expansions at the 90% level"
        findings[claim.replace("policy_rate", "the policy rate")] = gap_is_significant(draws[name], 90)
    scores = [Score(item, holds) for item, holds in findings.items()] + [
        _across_repeats(f"trough of {name} in {state}s", repeats[name][:, column].min(axis=1))
        for name in ("output", "investment", "hours")
        for column, state in enumerate(("recession", "expansion"))
    ]
    notes = (
        f"Median target of {len(found['set'])} admissible rotations, for a shock of one standard deviation. "
        f"The bands come from {len(draws['vxo']):,} bootstrap data sets; {found['explosive_samples']} "
        f"explosive ones were replaced, and {found['explosive_paths']} explosive paths were left out of the "
        "responses."
    )
    return plot.finish(notes, scores, legend_columns=5)


def robustness(
    series: pd.DataFrame, settings: Mapping[str, Any], checks: Mapping[str, Mapping[str, Any]], seed: int
) -> Figure:
    claim = "in a variant of the VAR, uncertainty lowers output, investment and hours more in recessions"
    lacking = OPTIONAL_SOURCES.keys() - set(series)
    left_out = [title for title, change in checks.items() if lacking & set(change.get("add", ()))]
    checks = {title: change for title, change in checks.items() if title not in left_out}
    plot = ResponsePlot(len(checks), 3, sharex=True, height=0.6 + 1.15 * len(checks))
    scores = [
        Score(f"{claim}: {title}", np.nan, uninformative="its series is not at hand.") for title in left_out
    ]
    kept = []
    for row, (title, change) in enumerate(checks.items()):
        found = evidence.estimate(series, settings, seed_for(seed, "rotations", 0), change)
        deeper = []
        for column, name in enumerate(("output", "investment", "hours")):
            responses = found.responses[found.target, :, :, found.var.position(name)]
            axes = plot.panel(3 * row + column, f"{title}: {name}", "" if column else "Percent")
            plot.states(axes, responses)
            axes.set_title("")
            axes.set_title(title_of(name) if row == 0 else "", loc="right", fontstyle="italic")
            axes.set_title("" if column else title, loc="left")
            deeper.append(responses[0].min() < responses[1].min())
        unused = sources_apart_from("market_return", "gold_return", *change.get("add", ()))
        scores.append(Score(f"{claim}: {title}", all(deeper), ignores=unused))
        kept.append(str(len(found.responses)))
    notes = (
        f"Median targets. Admissible rotations, from the top: {', '.join(kept)}. The 10-year yield is the "
        "constant-maturity par yield, since the zero-coupon one starts in 1971."
        + (f" Left out for want of data: {'; '.join(left_out)}." if left_out else "")
    )
    return plot.finish(notes, scores)


def _growth_moments(levels: np.ndarray) -> dict[str, np.ndarray]:
    """Four moments of the growth rate in each row of ``levels``."""
    growth = np.diff(levels, axis=1)
    standardized = (growth - growth.mean(axis=1, keepdims=True)) / growth.std(axis=1, keepdims=True)
    shape = ((standardized**power).mean(axis=1) for power in (3, 4))
    return dict(zip(_STATISTICS, (growth.mean(axis=1), growth.std(axis=1, ddof=1), *shape), strict=True))


def _across_repeats(item: str, values: np.ndarray) -> Score:
    """The mean of ``values`` from independent sets of rotations, of which the exhibit shows the first."""
    note = (
        f"The mean over {len(values)} sets of rotations, which give {values.min():.2f} to "
        f"{values.max():.2f}; the exhibit's set gives {values[0]:.2f}."
    )
    return Score(item, values.mean(), values.std(ddof=1) / np.sqrt(len(values)), note)
