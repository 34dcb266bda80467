"""The one figure style. Lines differ in dash and lightness as well as hue, so they survive greyscale."""

import io
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

COLORS = ("#12305c", "#c8452c", "#2f9c8f", "#000000", "#d99a1b", "#8a6bb8", "#7a7a7a")
DASHES = ("-", (0, (5, 2)), (0, (5, 1.5, 1, 1.5)), (0, (1, 1.3)), (0, (9, 2)), (0, (3, 1, 1, 1, 1, 1)), "-")
PAGE_WIDTH = 7.0

# The NBER's business-cycle peaks and troughs, by quarter.
RECESSIONS = (
    ("1948Q4", "1949Q4"),
    ("1953Q2", "1954Q2"),
    ("1957Q3", "1958Q2"),
    ("1960Q2", "1961Q1"),
    ("1969Q4", "1970Q4"),
    ("1973Q4", "1975Q1"),
    ("1980Q1", "1980Q3"),
    ("1981Q3", "1982Q4"),
    ("1990Q3", "1991Q1"),
    ("2001Q1", "2001Q4"),
    ("2007Q4", "2009Q2"),
    ("2019Q4", "2020Q2"),
)

_STYLE: Any = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.labelsize": 9.5,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "legend.fontsize": 9.5,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "lines.linewidth": 1.4,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.xmargin": 0,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=COLORS, linestyle=DASHES),
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "pdf.fonttype": 42,
}


class _NotebookFigure(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=110)
        return picture.getvalue()


def panels(
    rows: int = 1, columns: int = 1, *, height: float | None = None, **options: Any
) -> tuple[Figure, Any]:
    """A page-wide figure, ``height`` inches tall, and its axes as ``Figure.subplots(**options)`` gives them.

    This puts the style into force for the process.
    """
    matplotlib.rcParams.update(_STYLE)
    row_height = 3.0 if rows == 1 else min(2.2, 8.6 / rows)
    figure = _NotebookFigure(figsize=(PAGE_WIDTH, height or 0.3 + rows * row_height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def line(number: int) -> dict[str, Any]:
    """The colour and dash of the ``number``-th series, as keywords for ``plot``."""
    return {"color": COLORS[number % len(COLORS)], "linestyle": DASHES[number % len(DASHES)]}


def band(axes: Axes, x: Any, low: Any, high: Any, number: int = 0, label: str | None = None) -> None:
    """Shade an interval in the colour of the ``number``-th series."""
    axes.fill_between(x, low, high, color=line(number)["color"], alpha=0.17, linewidth=0, label=label)


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color="0.55", linewidth=0.6, linestyle="-", zorder=1)


def legend(figure: Figure, columns: int | None = None) -> None:
    """One legend under the panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=columns or min(len(entries), 4)
    )


def years(quarters: Any) -> np.ndarray:
    """Quarters (periods, or text such as ``1986Q1``) as decimal years, the x axis of every time series."""
    index = pd.PeriodIndex(quarters, freq="Q")
    return np.asarray(index.year + (index.quarter - 1) / 4)


def shade_recessions(axes: Axes) -> None:
    """Shade NBER recessions from peak to trough. Call it after plotting against `years`."""
    limits = axes.get_xlim()
    for peak, trough in map(years, map(list, RECESSIONS)):
        if peak < limits[1] and trough > limits[0]:
            axes.axvspan(peak, trough, color="0.88", linewidth=0, zorder=0)
    axes.set_xlim(limits)
