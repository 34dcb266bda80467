"""Pictures of results that are no paths: moments, a solution's shape, and a table as it is."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from macrorisk.plots.layout import finish, panels, text
from macrorisk.reporting import style
from macrorisk.solvers.solution import Solution

_MARKERS = "osD^v"
_SHOCK_SIZES = np.linspace(-4, 4, 81)


def moments(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """A row for each variable and a marker for each labelled table, with its posterior band if it has one."""
    names = list(dict.fromkeys(name for table in tables.values() for name in table["variable"]))
    titles = {"mean": "Mean", "sd": "Standard deviation", "autocorr": "Autocorrelation"}
    figure, grid = style.panels(1, 3, height=1.2 + 0.12 * len(names) * (1 + len(tables)), sharey=True)
    for axes, (column, title) in zip(grid, titles.items(), strict=True):
        for number, (label, table) in enumerate(tables.items()):
            y = table["variable"].map(names.index) + 0.2 * (number - (len(tables) - 1) / 2)
            color = style.line(number)["color"]
            axes.scatter(
                table[column], y, 18, color, marker=_MARKERS[number % len(_MARKERS)], label=text(label)
            )
            if f"{column}_q05" in table:
                axes.hlines(y, table[f"{column}_q05"], table[f"{column}_q95"], color, linewidth=1)
        axes.axvline(0, color="0.55", linewidth=0.6, linestyle="-")
        axes.set(title=title, xmargin=0.08, ylim=(len(names) - 0.5, -0.5))
    grid[0].set_yticks(range(len(names)), [text(name) for name in names])
    return finish(figure)


def impacts(solution: Solution, variables: Sequence[str] | None = None) -> Figure:
    """Each variable against the size of each shock, at the steady state. Bounds and risk bend the lines."""
    names = solution.reported(variables)
    figure, by_name = panels(names)
    for number, shock in enumerate(solution.shock_names):
        shocks = np.zeros((1, len(solution.shock_names), len(_SHOCK_SIZES)))
        shocks[0, number] = _SHOCK_SIZES
        values = solution.paths(solution.steady_state, shocks, names, strict=False)[0][0]
        for name, axes in by_name.items():
            axes.plot(_SHOCK_SIZES, values[names.index(name)], label=text(shock), **style.line(number))
    return finish(figure, "Shock, in s.d.")


def as_picture(table: str) -> Figure:
    """Lines of aligned text, for a listing that has nothing to draw."""
    rows = table.splitlines()
    figure = Figure(figsize=(0.4 + 0.0755 * max(map(len, rows)), 0.4 + 0.16 * len(rows)))
    figure.text(
        0.5, 0.5, text("\n".join(rows)), family="monospace", size=9, ha="center", va="center", ma="left"
    )
    return figure
