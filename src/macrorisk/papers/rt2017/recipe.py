"""The scores of Figures 2, 3 and 7 again, from a solution by the paper's own recipe.

That is plain time iteration with direct quadrature over linearly interpolated policies. It takes minutes
where the default solver takes a tenth of a second, so it belongs to the estimation target.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from macrorisk.papers.rt2017.accuracy import figure7
from macrorisk.papers.rt2017.decomposition import figure2_scores
from macrorisk.papers.rt2017.history import decompose_runs, filter_runs
from macrorisk.papers.rt2017.responses import figure3
from macrorisk.papers.rt2017.terms import Terms
from macrorisk.reporting.exhibits import Table
from macrorisk.solvers.global_solver.solution import GlobalSolution


def recipe(
    solution: GlobalSolution, twin: GlobalSolution, data: pd.DataFrame, sizes: Mapping[str, Any], seed: int
) -> Table:
    """Each score is named ``exhibit: item``. ``twin`` is the economy without a ZLB."""
    medians = filter_runs(solution, data, **sizes["filter"], seed=seed)
    terms, free = (
        Terms(decompose_runs(economy, medians, sizes["decomposition_paths"], seed, filtered_by=solution))
        for economy in (solution, twin)
    )
    by_exhibit = {
        "figure2": figure2_scores(terms, free),
        "figure3": figure3(solution, medians, terms, sizes["response_paths"], seed).scores,
        "figure7": figure7(solution, sizes["error_points"], seed).scores,
    }
    scores = [(exhibit, score) for exhibit, own in by_exhibit.items() for score in own]
    tidy = pd.DataFrame(
        [(exhibit, score.item, float(score.value), score.se) for exhibit, score in scores],
        columns=["exhibit", "item", "value", "se"],
    )
    axes = zip(solution.space.axes, solution.space.shape, strict=True)
    return Table(
        tidy,
        display=tidy.rename(columns={"exhibit": "panel"}).set_index(["panel", "item"]),
        digits=4,
        notes="Not in the paper. The model is solved by direct quadrature over linearly interpolated "
        f"policies, with these points on each axis: {', '.join(f'{axis} {count}' for axis, count in axes)}. "
        "The twin without a ZLB has no kink, and keeps the default solver. A finding is 1 if it holds.",
        scores=[replace(score, item=f"{exhibit}: {score.item}") for exhibit, score in scores],
    )
