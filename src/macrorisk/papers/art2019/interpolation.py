"""An experiment on main Figure 3: how far the true model's recession moves with the interpolation."""

import pandas as pd

from macrorisk.papers.art2019.designs import RESPONDING, RESPONSE_QUARTERS
from macrorisk.papers.art2019.model import recession_shocks
from macrorisk.reporting.exhibits import Score, Table
from macrorisk.solvers.solution import Solution


def interpolation_table(medium: Solution, refined: Solution) -> Table:
    """The recession under the generator's linear interpolation, and under quadratic interpolation."""
    linear, quadratic = _recession(medium), _recession(refined)
    scores = [
        _between(f"true {variable} quarter {quarter}", value, quadratic[variable][quarter])
        for variable in RESPONDING
        for quarter, value in enumerate(linear[variable])
    ]
    spells = (float((path["notional_rate"] <= 0).sum()) for path in (linear, quadratic))
    scores.append(_between("true quarters at the bound", *spells))
    both = pd.concat({"linear": linear, "quadratic": quadratic}, names=["interpolation", "quarter"])
    return Table(
        both.reset_index(),
        display=pd.concat({"Linear": linear, "Quadratic": quadratic}, axis=1).rename_axis("Quarter"),
        digits=2,
        notes="Annualized percent in the medium-scale model, after four risk-premium shocks of 1.5 s.d.",
        scores=scores,
    )


def _recession(solution: Solution) -> pd.DataFrame:
    shocks = recession_shocks(solution, RESPONSE_QUARTERS)
    paths, _ = solution.paths(solution.steady_state, shocks, RESPONDING)
    return pd.DataFrame(paths[:, :, 0], columns=list(RESPONDING))


def _between(item: str, one: float, other: float) -> Score:
    """A score that matches whatever lies between two values: three standard errors reach to either."""
    return Score(f"main-figure3: {item}", (one + other) / 2, abs(one - other) / 6)
