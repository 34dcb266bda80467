"""Other readings of the paper, whose printed calibration does not produce all of its printed results.

None of them earns a match. Their scores test the causes that the scorecard gives for its differences.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from macrorisk.errors import NoEquilibriumError
from macrorisk.model.grid import Uniform
from macrorisk.papers.nig2018 import experiments
from macrorisk.papers.nig2018.experiments import TARGETS, Methods, solved
from macrorisk.papers.nig2018.model import NIG
from macrorisk.papers.nig2018.share_tables import STATES, share_scores, technology_shares
from macrorisk.reporting.exhibits import Score, Table
from macrorisk.solvers.global_solver.solution import GlobalSolution
from macrorisk.solvers.global_solver.space import StateSpace

QUOTED_SIZES = {"sigma_a": 0.0057, "sigma_beta": 0.0025}  # Section 3.5.2.
# Inferred from how the paper's Delta shares fall with the horizon.
MISMATCHED_PROCESS = QUOTED_SIZES | {"rho_a": 0.8}
PERCENT_AT_BOUND = 17.0  # Section 3.3.
_BISECTIONS = 9
_STATISTICS = {
    "percent at the bound": ("Ergodic", "Percent of quarters at the bound"),
    "sd of gdp_growth": ("Ergodic", "S.d. of GDP growth"),
    "sd of inflation": ("Ergodic", "S.d. of inflation"),
    **{
        f"{state} {key}": (STATES[state], label)
        for state in TARGETS
        for key, label in (
            ("technology", "Technology, percent"),
            ("preference", "Discount factor, percent"),
            ("inflation", "Inflation, percent a year"),
            ("median spell", "Median spell, quarters"),
        )
    },
}


def mismatched(points: Mapping[str, int]) -> GlobalSolution:
    """The policy functions of Table 1's economy, driven by a shock process that its agents do not expect."""
    assert NIG.grid is not None
    # Wide enough for the larger shocks, and the same for both processes.
    widths = {"a": 0.05, "b": 0.022}
    axes = {
        name: replace(axis, half_width=widths[name], below=None)
        for name, axis in NIG.grid.axes.items()
        if isinstance(axis, Uniform)
    }
    model = replace(NIG, grid=replace(NIG.grid, axes=axes))
    expected = solved(points, model)
    point = model.local.steady_point(model.parameter_vector(MISMATCHED_PROCESS))
    return GlobalSolution(StateSpace(model, expected.space.grid, point), expected.policies)


def nearest_to_frequency(
    points: Mapping[str, int], simulation: Mapping[str, int], seed: int
) -> GlobalSolution:
    """Raise sigma_beta until the bound binds as often as the paper says, or no equilibrium is found."""
    best = solved(points)
    low, high = best.parameters["sigma_beta"], QUOTED_SIZES["sigma_beta"]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        try:
            trial = solved(points, sigma_beta=middle)
        except NoEquilibriumError:
            trial = None
        if (
            trial is None
            or _statistics(trial, simulation, seed)["value"]["percent at the bound"] > PERCENT_AT_BOUND
        ):
            high = middle
        else:
            low, best = middle, trial
    return best


def sensitivity(points: Mapping[str, int], fevd: Methods, simulation: Mapping[str, int], seed: int) -> Table:
    readings: dict[str, Callable[[], GlobalSolution]] = {
        "Table 1": lambda: solved(points),
        "Finer grid": lambda: solved({axis: 2 * count - 1 for axis, count in points.items()}),
        "Text's rule": lambda: solved(points, phi_y=0.25),
        "Toward 17%": lambda: nearest_to_frequency(points, simulation, seed),
        "Quoted sizes": lambda: solved(points, NIG, **QUOTED_SIZES),
        "Quoted, 2% target": lambda: solved(points, NIG, pi_bar=1.005, **QUOTED_SIZES),
        "Mismatched": lambda: mismatched(points),
    }
    rows, unsolved = [], []
    for reading, solve in readings.items():
        try:
            rows += [(reading, *row) for row in _summary(solve(), fevd, simulation, seed)]
        except NoEquilibriumError:
            unsolved.append(reading)
    tidy = pd.DataFrame(rows, columns=["reading", "panel", "statistic", "value", "se"])
    display = tidy.pivot_table("value", ["panel", "statistic"], "reading", sort=False)
    return Table(
        tidy,
        display.rename_axis(["panel", None]),
        notes="Not in the paper. Shares are technology's, by total variance. Text's rule: phi_y = 0.25. "
        "Toward 17%: sigma_beta rises until the bound binds that often or no equilibrium is found. Quoted: "
        "the shock sizes of section 3.5.2. Mismatched: Table 1's policy functions, driven by the quoted "
        "sizes with rho_a = 0.8."
        + (f" No equilibrium was found for: {'; '.join(unsolved)}." if unsolved else ""),
        scores=_sensitivity_scores(tidy, unsolved),
    )


def mismatched_shares(points: Mapping[str, int], fevd: Methods, seed: int) -> Table:
    shares = experiments.shares(mismatched(points), list(STATES), fevd, seed)
    return Table(
        shares,
        technology_shares(shares),
        digits=4,
        notes="Not in the paper. Technology's share when Table 1's policy functions are driven by shocks of "
        "0.57 and 0.25 percent, as section 3.5.2 quotes, with rho_a = 0.8, as the Delta column implies. "
        "This is no equilibrium, since agents expect other shocks. LN is Lanne and Nyberg's method.",
        scores=[score for state, own in shares.groupby("state") for score in share_scores(own, f"{state} ")],
    )


def _sensitivity_scores(tidy: pd.DataFrame, unsolved: list[str]) -> list[Score]:
    impact = tidy[tidy["statistic"] == "Share of GDP, h = 1"].pivot(
        index="reading", columns="panel", values="value"
    )
    normal = impact.pop(STATES["steady-state"])
    return [
        Score("no equilibrium at the quoted sizes", "Quoted sizes" in unsolved),
        Score(
            "the share halves at the ZLB under every reading", bool((2 * impact.max(axis=1) < normal).all())
        ),
        *(
            Score(f"{row.reading}, {row.panel}: {row.statistic}", row.value, row.se if row.se > 0 else None)
            for row in tidy.itertuples()
        ),
    ]


def _statistics(solution: GlobalSolution, simulation: Mapping[str, int], seed: int) -> pd.DataFrame:
    return experiments.statistics(solution, simulation, seed).set_index("statistic")


def _summary(
    solution: GlobalSolution, fevd: Methods, simulation: Mapping[str, int], seed: int
) -> list[tuple[Any, ...]]:
    rows: list[tuple[Any, ...]] = [
        ("Shocks", f"100 {name}", 100 * solution.parameters[name], None) for name in QUOTED_SIZES
    ]
    statistics = _statistics(solution, simulation, seed)
    rows += [(*labels, *statistics.loc[key]) for key, labels in _STATISTICS.items()]
    method = {"total-variance": fevd["total-variance"]}
    shares = experiments.shares(solution, list(STATES), method, seed)
    for row in shares.query("shock == 'technology' and horizon in (1, 20)").itertuples():
        variable = "GDP" if row.variable == "gdp" else row.variable
        rows.append((STATES[row.state], f"Share of {variable}, h = {row.horizon}", row.share, row.se))
    return sorted(rows, key=lambda row: ["Shocks", "Ergodic", *STATES.values()].index(row[0]))
