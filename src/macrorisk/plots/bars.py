"""Parts of a whole as stacked bars: variance shares and historical decompositions."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from macrorisk.plots.layout import finish, panels, text, times
from macrorisk.reporting import style

# Black is left to the line of the total, and greys to the two sources that are no shocks.
_COLORS = (*(style.COLORS[k] for k in (0, 1, 2, 4, 5)), "#8fc1e8", "#7a4a21", "#f0a6c0", "#9bbb3c")
_REMAINDERS = {"initial": "0.8", "interaction": "0.45"}


def variance_shares(table: pd.DataFrame) -> Figure:
    figure, by_name = panels(table["variable"])
    colors = _colors(table["shock"])
    for name, axes in by_name.items():
        shares = table[table["variable"] == name].pivot_table("share", "horizon", "shock", sort=False)
        tops = shares.cumsum(axis=1)
        for shock, share in shares.items():
            axes.bar(
                range(len(shares)), share, bottom=tops[shock] - share, color=colors[shock], label=text(shock)
            )
        every = -(-len(shares) // 8)
        axes.set_xticks(range(0, len(shares), every), [f"{horizon:g}" for horizon in shares.index[::every]])
        axes.set_ylim(0, 1)
    return finish(figure, "Horizon")


def history(table: pd.DataFrame) -> Figure:
    """Positive parts are stacked above zero and negative ones below. The line is their sum."""
    figure, by_name = panels(table["variable"], 1 if table["variable"].nunique() <= 7 else 2)
    shown = table.groupby("source", sort=False)["contribution"].transform("any")
    table = table[shown | ~table["source"].isin(_REMAINDERS)]
    colors = _colors(table["source"][~table["source"].isin(_REMAINDERS)]) | _REMAINDERS
    halo = [withStroke(linewidth=2.2, foreground="white")]
    for name, axes in by_name.items():
        parts = table[table["variable"] == name].pivot_table("contribution", "quarter", "source", sort=False)
        x, quarter = times(parts.index.to_series())
        edges = np.r_[x, x[-1] + quarter] - quarter / 2
        for side in (parts.clip(lower=0), parts.clip(upper=0)):
            for source, end in side.cumsum(axis=1).items():
                base = (end - side[source]).to_numpy()
                axes.stairs(end, edges, baseline=base, fill=True, color=colors[source], label=text(source))
        axes.use_sticky_edges = False
        style.zero_line(axes)
        axes.plot(
            x,
            parts.sum(axis=1),
            color="black",
            linestyle="-",
            linewidth=1.0,
            label="Total",
            path_effects=halo,
        )
    return finish(figure, "Quarter" if quarter == 1 else "")


def _colors(names: pd.Series) -> dict[str, Any]:
    distinct = list(dict.fromkeys(names))
    palette = (
        _COLORS if len(distinct) <= len(_COLORS) else colormaps["turbo"](np.linspace(0, 1, len(distinct)))
    )
    return dict(zip(distinct, palette, strict=False))
