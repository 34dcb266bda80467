"""How the headline numbers move with the grid. Every grid sees the same random numbers."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.papers.rt2017.accuracy import log_errors
from macrorisk.papers.rt2017.economies import ergodic_samples, solve_economy
from macrorisk.papers.rt2017.history import decompose_runs, filter_runs
from macrorisk.papers.rt2017.terms import GREAT_RECESSION, Terms, estimate
from macrorisk.reporting.exhibits import Score, Table
from macrorisk.seeds import seed_for

_UNCERTAINTY = "consumption uncertainty"
_QUARTERS = 400


def on_grid(
    grid: str, data: pd.DataFrame, parameters: Mapping[str, float], settings: Mapping[str, Any], seed: int
) -> pd.DataFrame:
    """Solve, simulate, filter and decompose on one of the grids in the ``sensitivity`` settings."""
    solution = solve_economy("baseline", parameters, settings["grids"][grid])
    rate, at_bound = ergodic_samples(
        solution, ["interest_rate", "at_bound"], _QUARTERS, settings["simulations"], seed_for(seed, "samples")
    ).swapaxes(0, 1)
    medians = filter_runs(solution, data, **settings["filter"], seed=seed)
    terms = Terms(decompose_runs(solution, medians, settings["decomposition_paths"], seed, iterated=True))
    printed, iterated = terms.runs(), terms.runs(form="iterated")
    errors = {
        where: log_errors(solution, where, settings["error_points"], seed_for(seed, where))
        for where in ("nodes", "between")
    }
    rows = {
        ("Solution", "Nodes"): (solution.space.nodes, math.nan),
        ("Solution", "Log Euler error on the nodes"): _mean(errors["nodes"]["euler"]),
        ("Solution", "Log Euler error between them"): _mean(errors["between"]["euler"]),
        ("Solution", "Log-likelihood"): _mean(medians.groupby("run")["log_likelihood"].first()),
        ("Ergodic moments, percent", "Mean interest rate"): _mean(rate.mean(axis=0)),
        ("Ergodic moments, percent", "Time at the ZLB"): _mean(100 * at_bound.mean(axis=0)),
    } | {
        ("Effect on consumption over 24 quarters, percent", label): estimate(statistic, runs)
        for label, statistic, runs in (
            ("Consumption uncertainty, mean", lambda x: x[_UNCERTAINTY].mean(), printed),
            ("Consumption uncertainty, peak", lambda x: x[_UNCERTAINTY][GREAT_RECESSION].min(), printed),
            ("Consumption uncertainty iterated, mean", lambda x: x[_UNCERTAINTY].mean(), iterated),
            ("Remainder as printed, mean", lambda x: x["remainder"].mean(), printed),
            ("Remainder iterated, mean", lambda x: x["remainder"].mean(), iterated),
        )
    }
    table = pd.DataFrame(rows, index=["value", "se"]).T.rename_axis(["panel", "statistic"])
    points = ", ".join(
        f"{axis} {count}" for axis, count in zip(solution.space.axes, solution.space.shape, strict=True)
    )
    return table.reset_index().assign(grid=grid, points=f"{points}, degree {solution.space.grid.degree}")


def grid_sensitivity(by_grid: Sequence[pd.DataFrame]) -> Table:
    tidy = pd.concat(by_grid, ignore_index=True)
    cells = tidy.set_index(["panel", "statistic", "grid"]).apply(
        lambda row: _cell(row["value"], row["se"]), axis=1
    )
    grids = "; ".join(f"{row.grid} has {row.points}" for row in tidy.drop_duplicates("grid").itertuples())
    return Table(
        tidy,
        display=cells.unstack(sort=False).rename_axis(index=["panel", None], columns=None),
        notes="Not in the paper. Standard errors of the last digits are in parentheses. Points on each axis, "
        f"and the degree of the polynomials that interpolate expectations: {grids}.",
        scores=_findings(tidy),
    )


def _findings(tidy: pd.DataFrame) -> list[Score]:
    """What the default grids show. Settings that leave one of them out leave these untested."""
    if not {"paper", "linear", "finest"} <= set(tidy["grid"]):
        return []
    value, se = (tidy.pivot(index="statistic", columns="grid", values=column) for column in ("value", "se"))
    change = value.div(value["paper"], axis=0) - 1
    mean, peak = "Consumption uncertainty, mean", "Consumption uncertainty, peak"
    adds_up = value["finest"].abs() < 3 * se["finest"]
    findings = {
        "the finest grid moves the mean and the peak by under 5%": (
            change.loc[[mean, peak], "finest"].abs().max() < 0.05
        ),
        "linear interpolation raises the peak by over a fifth": change.loc[peak, "linear"] > 0.2,
        "on the finest grid only the iterated form adds up, within three standard errors": (
            adds_up["Remainder iterated, mean"] and not adds_up["Remainder as printed, mean"]
        ),
    }
    return [Score(claim, bool(holds)) for claim, holds in findings.items()]


def _mean(draws: np.ndarray | pd.Series) -> tuple[float, float]:
    return float(draws.mean()), float(pd.Series(draws).sem())


def _cell(value: float, se: float) -> str:
    """A value to the first digit of its standard error, and at most four decimals."""
    if math.isnan(se):
        return f"{value:,.0f}"
    decimals = min(4, max(0, -math.floor(math.log10(max(se, 1e-9)))))
    return f"{value:z.{decimals}f} ({math.ceil(se * 10**decimals)})"
