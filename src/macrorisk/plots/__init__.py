"""Pictures of results. `plot` tells a table's kind by its columns, so one that was saved as CSV works too."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from macrorisk.errors import InputError
from macrorisk.estimation.posterior import Posterior
from macrorisk.plots import bars, densities, lines, summaries
from macrorisk.solvers.solution import Solution
from macrorisk.storage import atomic_write

FIGURE_SUFFIXES = (".png", ".pdf", ".svg")
#: The columns that tell each kind of table, and what draws it. The first that fits is taken.
_KINDS: dict[str, Callable[[pd.DataFrame], Figure]] = {
    "variable horizon response": lambda table: lines.responses({"": table}),
    "variable shock horizon share": bars.variance_shares,
    "variable mean sd autocorr": lambda table: summaries.moments({"": table}),
    "quarter kind name mean q05 q95": lines.smoothed,
    "quarter variable source contribution": bars.history,
    "quarter variable actual counterfactual": lines.counterfactual,
    "quarter variable mean q05 q50 q95": lines.forecast,
    "quarter": lines.simulated,
}


def plot(result: Any, path: str | os.PathLike[str] | None = None) -> Figure:
    """Draw a result in the project's style.

    Args:
        result: A table from `girf`, `fevd`, `moments`, `simulate`, `smooth`, `history`, `counterfactual` or
            `forecast`; a mapping from labels to several tables of responses or of moments, to compare them;
            a `Posterior`, which is shown against its prior; or a `Solution`.
        path: If given, the figure is also saved there, as its suffix says: PNG, PDF or SVG.

    Returns:
        A Matplotlib figure, which a notebook shows.
    """
    figure = _figure(result)
    if path is not None:
        save(figure, path)
    return figure


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in FIGURE_SUFFIXES:
        raise InputError(f"a figure's file ends in .png, .pdf or .svg, unlike {os.fspath(path)!r}.")
    with atomic_write(path) as temporary:
        figure.savefig(temporary, dpi=150)


def _figure(result: Any) -> Figure:
    if isinstance(result, Posterior):
        return densities.prior_and_posterior(result)
    if isinstance(result, Solution):
        return summaries.impacts(result)
    if isinstance(result, pd.DataFrame) and not result.empty:
        table = result.reset_index() if "quarter" in result.index.names else result
        for columns, draw in _KINDS.items():
            if set(columns.split()) <= set(table.columns):
                return draw(table)
    if isinstance(result, Mapping) and result:
        for column, compare in (("response", lines.responses), ("autocorr", summaries.moments)):
            if all(isinstance(table, pd.DataFrame) and column in table for table in result.values()):
                return compare(result)
    raise InputError(
        f"plot cannot draw this {type(result).__name__}. It takes the tables of the analyses, with some rows "
        "and all their columns, a posterior or a solution."
    )
